"""Errors from comparing grids. It knows no physics."""
