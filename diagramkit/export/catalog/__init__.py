"""This package makes catalogs of diagrams, writes them in each format, and loads them."""
