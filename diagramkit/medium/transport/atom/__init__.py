"""This package describes one atom in the light of all the others. It knows no shape.

`dressing` joins the parts. `speckle` averages over the elastic diffuse light, and `noise`, `hierarchy` and `reduction`
put the inelastic light into the atom's equations. `dressed` and `blocks` then give the responses to probes. In weak
light `scatterer` is all that is needed.
"""
