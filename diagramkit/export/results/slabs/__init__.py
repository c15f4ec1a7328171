"""Slabs and their sweeps in files. Tables and datasets treat one slab as a sweep of one point."""
