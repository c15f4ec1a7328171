"""One atom: its matrices and its response functions."""
