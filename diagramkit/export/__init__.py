"""Catalogs, drawings, plots and stored results."""
