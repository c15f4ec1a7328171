"""This package solves the master equation of all atoms at once."""
