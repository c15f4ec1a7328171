"""All orders of scattering in a medium. Atoms, shapes, equations and refinement are apart, and `solver` joins them."""
