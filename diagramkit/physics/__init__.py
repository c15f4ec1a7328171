"""One atom: its levels, its matrices, its response functions, and the light that it is in."""
