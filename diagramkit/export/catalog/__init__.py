"""Catalogs of diagrams in files."""
