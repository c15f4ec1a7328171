"""This package describes one atom: its levels, its equations, its response functions, and the light that it is in.

It knows no diagrams. For two levels it follows Sec. V and App. A of the paper, which `diagramkit.combiner` cites in
full. Zeeman levels, hyperfine levels and level schemes are our generalisation. Frequencies are in units of gamma, which
is half the decay rate, as in Eq. (1) of the paper.

Start with `bloch` for the paper's atom, and with `probes` for its circles and boxes.

    atoms, species, schemes, setup      what the atom and its light are, as data
    scheme_parts, photons               the checks of a scheme, and the photons that it counts
    scheme_files, species_files         their TOML formats
    equations                           all that the methods know of an atom
    bloch, zeeman, lindblad             those equations for two levels, for a transition and for a scheme
    levels, polarisation, states        Zeeman and hyperfine states, and the light that couples them
    multilevel, triangular, multisets   the linear algebra of larger systems
    experiment                          the physics of one calculation, which joins the data to the equations
    probes, responses, matrices         the response functions, and `Atom`, through which users call them
"""
