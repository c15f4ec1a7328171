"""This package has the three methods, what they share, and their comparison."""
