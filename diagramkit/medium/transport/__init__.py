"""This package solves the transport equations of a medium on grids, for atoms at rest and any saturation.

The equations sum the paper's ladder and crossed diagrams to all orders, and are our generalisation of it. A theory of
this kind is published by Binninger, Shatokhin, Buchleitner and Wellens, Phys. Rev. A 100, 033816. Ours was derived
apart from it, and has not been compared with it.

Start reading at `solver`. These words are used throughout:

    site        A point in space at which an atom is dressed.
    dressing    The change of an atom's blocks by the diffuse light of all the other atoms.
    speckle     The elastic diffuse light, which is a static random field.
    noise       The inelastic diffuse light, which fluctuates while an atom responds.
    background  The laser and the diffuse light that the dressed atoms make. Its detected part is the ladder.
    flight      The propagation of light from one scattering to the next.
    component   One of the three polarisations of a field. Scalar light has one.
    grid        Any approximation whose size the solver chooses, in space or not.
    level       How often a grid has been refined.
    detail      The sizes of the grids that describe an atom: its frequencies, its speckle and its noise.
    reading     A named number or array that one solution gives, such as `ladder.elastic`.
    base        The solution on coarse grids, to which corrections are added.
    move        Such a correction: the change of the readings when one grid is refined by one level.
    budget      The errors of the readings, listed by their sources.
    tip         The exact backward direction, where the cone has its peak.
"""
