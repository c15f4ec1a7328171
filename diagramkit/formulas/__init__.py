"""This package derives closed forms for any atom in exact arithmetic, with no code of the numerical methods.

The paper, which `diagramkit.combiner` cites in full, gives those of three two-level atoms to the fourth power of the
drive, in Eqs. (40) and (42). Any atom, any order, any power and any saturation are our generalisation.

Start with `hierarchy`, which has the equations. `series` and `saturation` are the two ways to solve them.

    models, surds, polarisation         an atom's operators and its light, in exact numbers
    atom, matrices                      its equations, and their blocks
    steady, selection_rules             whether it has a steady state, and which of its operators an arrow reaches
    networks, hierarchy, green          the arrows between atoms, the equations of all, and the solution of one system
    series, saturation, expansions      their solutions as a series and at any drive, and the limits of the second
    blocks, arithmetics                 the solution for a circle or a box
    conditions, request, derivation     from what is asked to its formulas
    parts, intensities, strong_drive    many diagrams at once: their sum, the intensity of each, and its leading term
    outline, cost, growth               the time that this will take
    variables, ratios                   polynomials and rational functions
    writing, syntax, latex, evaluation  their text, and how that is read, typeset and given numbers
    expression, records                 what users get
    names, wording                      the names of circles, boxes and symbols, and the words for the atoms
"""
