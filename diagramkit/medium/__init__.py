"""This package sums all orders of scattering in a slab or a cloud.

The paper (Shatokhin and Wellens, arXiv:1208.2172) stops at three atoms, so media are our generalisation. Two methods
share no physics: `transport` solves equations on grids at any saturation, and `paths` samples photons in weak light.
Both take a `MediumProblem`, and `choice` picks one of them.
"""
