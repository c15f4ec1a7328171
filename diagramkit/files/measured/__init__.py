"""This package reads a measured cone from a table as a laboratory saves it, or from arrays."""
