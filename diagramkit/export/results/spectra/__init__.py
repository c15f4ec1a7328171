"""Spectra and their sweeps in files. Their readings come by topology."""
