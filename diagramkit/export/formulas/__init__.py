"""Formulas as files."""
