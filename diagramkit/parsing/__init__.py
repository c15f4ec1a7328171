"""Numbers, grids and units are read here from the forms in which users type them."""
