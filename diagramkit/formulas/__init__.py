"""Closed forms for two-level atoms, in exact arithmetic. It shares no code with the numerical methods.

Start with `hierarchy`, which has the equations. `series` and `saturation` are the two ways to solve them.
"""
