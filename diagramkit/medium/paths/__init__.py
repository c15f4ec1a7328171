"""Monte Carlo sampling of photon paths: weak light among atoms that move, in any magnetic field."""
