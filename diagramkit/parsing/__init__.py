"""Numbers, grids and units as users type them."""
