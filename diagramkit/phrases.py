"""These are the names of the models of an atom, in the words that every report, plot and file uses.

They stand below all packages, since formulas and fits name their atoms too. `export.model` builds sentences from them.
"""

TWO_LEVEL_ATOMS = "scalar two-level atoms"
"""These are the atoms of the paper, whose light has no polarisation."""
SCHEME_ATOMS = "scalar atoms in their steady state"
"""These are the atoms of a level scheme."""
OPTICALLY_PUMPED = "the atoms are optically pumped into their steady state"
"""Single orders of scattering assume this of a degenerate ground level."""
