"""This package finds errors by comparing solutions on different grids. It knows no physics."""
