"""This package writes formulas to files, and loads them."""
