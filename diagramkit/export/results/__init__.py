"""Spectra, slabs and their sweeps in files."""
