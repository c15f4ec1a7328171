"""This module takes one step up a tree, from the messages that an atom receives to the light that it sends.

    C(z) = Laplace transform of <σ+(t) σ-(0)> - <σ+><σ->

is sampled along z = iω and shortened to a cascade. The product of means is the tone.
"""

from typing import NamedTuple

import numpy as np

from diagramkit.evaluate.methods.contraction.grids import grid
from diagramkit.evaluate.methods.contraction.joint import Joint
from diagramkit.evaluate.methods.contraction.rational import (
    NO_POLES,
    SAMPLES_PER_MODE,
    Cascade,
    fit_together,
    nodes,
    through,
)
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site, exponent_of
from diagramkit.evaluate.methods.contraction.stages import TreeMessage
from diagramkit.physics.equations import Array

FEW_FREQUENCIES, _CHEAP = 64, 30_000
"""The detected light is evaluated where it is asked for, if there are few such ν or few stages in all."""


class DetectedLight(NamedTuple):
    """The detector sees this of a tree, in units of 2**exponent. `largest` is the scale of the spectrum's error."""

    elastic: float
    inelastic: float
    spectrum: Array
    exponent: int
    largest: float


def is_direct(site: Site, nu: Array) -> bool:
    """Return whether the detected spectrum is cheaper to evaluate at each ν than to fit."""
    return len(nu) <= FEW_FREQUENCIES or len(nu) * site.stages <= _CHEAP


def sample_points(site: Site, accuracy: Accuracy, *, nested: bool = False) -> Array:
    """Return the ω at which a site's light is sampled.

    A `nested` message starts with the known poles, and so needs more.
    """
    if site.is_simple:
        return nodes(site.atom.eigenvalues)
    least = int(SAMPLES_PER_MODE * (8 + max(map(len, site.known_poles.values()), default=0))) if nested else 0
    # Each link raises the order of the poles.
    return grid(site.poles(accuracy), accuracy.density * (1 + site.links / 12), site.broadest, least)


def emitted_light(site: Site, omega: Array, detected: bool) -> Array:
    """Return the tone, the fluctuation at t = 0, and C(iω), on the axes (solid polarisation, dashed one, these)."""
    joint, polarisations = Joint(site.branches), [site.atom.detected] if detected else site.atom.polarisations
    values = np.zeros((len(polarisations), len(polarisations), 2 + len(omega)), complex)

    def read(state: Array) -> Array:
        return np.array([joint.last_emission(dashed, state)[0, 0] for dashed in polarisations])

    for of_solid, solid in zip(values, polarisations, strict=True):
        fluctuation, of_means = joint.emission(solid)
        of_solid[:, :1], of_solid[:, 1:2] = read(of_means), read(fluctuation)
        if not fluctuation.any():
            continue
        for samples in site.batches(len(omega), 1):
            of_solid[:, 2:][:, samples] = read(joint.propagate(fluctuation, 1j * omega[samples]))
    return values


def tree_message(site: Site, omega: Array, light: Array, accuracy: Accuracy) -> TreeMessage:
    """Return the sampled light as the message that drives the next atom."""
    arriving = np.einsum("abcd,bds->acs", site.atom.link, light)
    pairs = [(a, c) for a, c in np.argwhere(arriving[..., 2:].any(axis=-1)).tolist()]
    known = [site.known_poles.get(pair, NO_POLES) for pair in pairs]
    cascades = _shortened(site, omega, [arriving[pair][2:] for pair in pairs], accuracy, known)
    exponent = exponent_of(arriving[..., 0], *(cascade.weights for cascade in cascades))
    unit = 2.0**-exponent
    scaled = {pair: cascade.times(unit) for pair, cascade in zip(pairs, cascades, strict=True)}
    return TreeMessage(unit * arriving[..., 0], scaled, site.exponent + exponent, site.is_simple, site.atoms)


def detected_light(site: Site, omega: Array, light: Array, accuracy: Accuracy, nu: Array) -> DetectedLight:
    """Return the sampled light as the detector sees it at the frequencies `nu`."""
    (elastic, inelastic), sampled = light[0, 0, :2].real, light[0, 0, 2:]
    values = sampled if omega is nu else _shortened(site, omega, [sampled], accuracy, [NO_POLES])[0](1j * nu)
    return DetectedLight(elastic, inelastic, values.real / np.pi, site.exponent, abs(sampled).max(initial=0) / np.pi)


def _shortened(
    site: Site, omega: Array, functions: list[Array], accuracy: Accuracy, known: list[Array]
) -> list[Cascade]:
    """Return a short cascade for the samples of each function."""
    if site.is_simple:
        return [through(site.atom.eigenvalues, omega, values) for values in functions]
    return fit_together(omega, functions, accuracy.tolerance, 24, known)
