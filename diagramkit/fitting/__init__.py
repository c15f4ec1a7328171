"""Fitting a cloud to a measured cone. The model comes in as a function, so this knows no medium."""
