"""This package samples photon paths by Monte Carlo: weak light among atoms that move, in any magnetic field.

In weak light the only diagrams left are the ladder and the crossed chains. Summing them for moving atoms with many
levels is our generalisation of the paper. The amplitude A of a path is the product of its flights and its scatterings.
The reversed path has the same atoms, velocities and transitions in the opposite order. With ρ the distance across the
laser from the first atom to the last,

    L = Σ |A|²        C(q) = Σ Re(A_reversed conj(A) exp(i q·ρ))

Start reading at `photons`, which follows one photon. It and `chords`, `flights`, `scattering` and `detection` are
compiled by numba, and read only the flat records of `tables` and `gas`. These words are used throughout:

    column   The atoms along a stretch of a ray, in mean free paths of weak resonant light.
    flight   The propagation of light from one scattering to the next.
    channel  A pair of ground states, before and after a scattering. It is not the detector's channel.
    cell     An interval of frequency in which detected light is counted.
    tally    The sums of what photons have sent to the detector.
    group    A fixed number of photons. Groups are independent, and their scatter gives the errors.
    reading  A named number or array that one group gives, such as `ladder.elastic`.
"""
