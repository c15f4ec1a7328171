"""This package has the sites, the rays and the flights of a slab and of a cloud. A shape knows no atom.

`shape` declares all that the equations see of them. A slab is built from `depths` and `ordinates`, and a cloud from
`sites` and `chords`.
"""
