"""The limits of a medium of two-level atoms that have closed forms, by the paths of their results.

They need no grids of the solver's, so they see what all of those miss.
"""

import numpy as np
from scipy.integrate import quad
from scipy.interpolate import RectBivariateSpline
from scipy.special import erfcx, i0e

import diagramkit as dk


def thin_cloud(thickness, saturation, detuning=0, waist=None):
    """Single atoms, each in its own part of the beam. It is off by a share of about the optical thickness."""

    def mean(of_intensity):
        # The atoms are distributed as exp(-x), with x = rho²/2, and the laser's intensity as exp(-4x/waist²).
        fall = 4 / waist**2 if waist else 0
        over_atoms = quad(lambda x: np.exp(-x) * of_intensity(np.exp(-fall * x)), 0, 40, points=[0.1, 1], epsabs=0)
        return thickness / (1 + detuning**2) * over_atoms[0]

    elastic, extinction = mean(lambda i: i / (1 + saturation * i) ** 2), mean(lambda i: i / (1 + saturation * i))
    inelastic = mean(lambda i: saturation * i**2 / (1 + saturation * i) ** 2)
    powers = dict.fromkeys(("single", "extinction", "scattered"), extinction)
    return {"ladder.elastic": elastic, "ladder.inelastic": inelastic} | powers


def cone_of_a_thin_cloud(thickness, angles, aspect=1, waist=None):
    """Double scattering of weak light: the mean of J0(q rho)/r² over two points, each weighted by the laser's field."""
    variance = 1 / (1 + 2 / waist**2) if waist else 1

    def along(polar, q):
        width = np.sin(polar) ** 2 / variance + np.cos(polar) ** 2 / aspect**2
        return np.sin(polar) * i0e((q * np.sin(polar)) ** 2 / (2 * width)) / np.sqrt(width)

    means = [quad(along, 0, np.pi / 2, (q,), points=np.minimum([1, 10], q + 1) / (q + 1), epsabs=0)[0] for q in angles]
    return thickness**2 * variance / (4 * aspect) * np.array(means)


def tip_of_a_thin_cloud(thickness, saturation, detuning, aspect, waist):
    """The engine's double scattering in the mean over two points with their own drives. Weak light sets the scale."""
    rabi, radii = np.sqrt(2 * saturation * (1 + detuning**2)), np.linspace(0, 3.2 * waist, 22)

    def pair(first, second, detuning):
        (part,) = dk.spectrum(topology="o-o", rabi=[first, second], detuning=detuning, nu=0, method="master").topologies
        return np.real([part.elastic, part.inelastic]) / (first * second)

    drives = np.maximum(rabi * np.exp(-((radii / waist) ** 2)), 1e-3)
    table = np.array([[pair(a, b, detuning) for b in drives] for a in drives]) / pair(1e-4, 1.001e-4, 0)[0]
    # The two points are at centre ± apart/2 across the laser, and 1/r² is averaged along it in closed form.
    x, weights = np.polynomial.legendre.leggauss(48)
    centre, apart, turn = np.meshgrid(*((x + 1) / 2 * end for end in (3 * waist, 6 * waist, np.pi)), indexing="ij")
    first, second = (abs(centre + side * apart / 2 * np.exp(1j * turn)) for side in (1, -1))
    density = np.einsum("i,j,k->ijk", weights, weights, weights) * centre * erfcx(apart / (2 * aspect))
    density *= np.exp(-(first**2 + second**2) * (1 / 2 + 1 / waist**2))
    weak = cone_of_a_thin_cloud(thickness, [0], aspect, waist)[0]
    return {
        f"crossed.{name}": weak * np.average(RectBivariateSpline(radii, radii, part).ev(first, second), weights=density)
        for name, part in zip(("elastic", "inelastic"), table.transpose(2, 0, 1), strict=True)
    }


def tip_of_a_thin_slab(thickness):
    """Double scattering of weak light: the integral of E1(|z - z'|)/2 over both depths."""
    return thickness**2 / 2 * (np.log(1 / thickness) + 1.5 - np.euler_gamma)


def wing_of_a_slab(thickness, angles, detuning=0):
    """Weak light, scattered by close pairs. It is off by a share of about 1/q, in free paths or thicknesses."""
    path = 1 + detuning**2
    return -np.pi * np.expm1(-2 * thickness / path) / (4 * path * np.asarray(angles))
