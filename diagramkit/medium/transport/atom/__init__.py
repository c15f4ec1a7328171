"""One atom in the light of all the others. It knows no shape."""
