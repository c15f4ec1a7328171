"""This package derives closed forms for two-level atoms in exact arithmetic, with no code of the numerical methods.

The paper, which `diagramkit.combiner` cites in full, gives those of three atoms to the fourth power of the drive, in
Eqs. (40) and (42). Any order, any power and any saturation are our generalisation.

Start with `hierarchy`, which has the equations. `series` and `saturation` are the two ways to solve them.

    atom, networks, hierarchy           the equations of one atom, the arrows between atoms, and the equations of all
    series, saturation, blocks          their solutions as a series, at any drive, and for a circle or a box
    request, derivation                 from what is asked to its formulas
    parts, intensities                  many diagrams at once: their sum, and the intensity of each
    outline, cost                       the time that this will take
    ratios, writing, syntax, latex      rational functions, their text, and how that is read and typeset
    expression, records, names          what users get, and the names by which they ask for a circle or a box
"""
