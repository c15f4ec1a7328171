"""All orders of scattering in a slab of atoms: the dressed atom, the background and the crossed line."""
