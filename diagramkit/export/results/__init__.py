"""Spectra and sweeps in files."""
