"""Stored results: `documents`, `tables` and `datasets` do what is the same for every kind, and `families` the rest."""
