"""This module makes the background self-consistent, so that the atoms make the light that they are dressed in.

    light = Background(light).light()

Each guess for that fixed point is the best combination of the last few steps, which is Anderson's mixing (J. ACM 12,
547 (1965)). The background has settled when a step no longer changes its light.
"""

from collections.abc import Callable

import numpy as np

from diagramkit.medium.transport import failures
from diagramkit.medium.transport.atom.dressing import Dressing
from diagramkit.medium.transport.equations.background import Background, GriddedMedium, LocalLight
from diagramkit.medium.transport.frequencies import ELASTIC
from diagramkit.parallel.workers import Workers
from diagramkit.physics.equations import Array

_MOST_STEPS, _HISTORY = 60, 20
"""The mixing gives up after so many steps, and combines so many of the last ones."""


def first_guess(medium: GriddedMedium) -> LocalLight:
    """Return a laser that is absorbed everywhere as it is at the entrance, and no diffuse light."""
    emitter, shape = medium.emitter, medium.shape
    entering = emitter.rabi * shape.envelope
    laser = entering * np.exp(-shape.integration.sum(axis=1) / (emitter.saturating + entering**2) + 0j)
    return LocalLight(laser, np.zeros((len(laser), len(medium.detail.frequencies.w) + 1, emitter.polarisation.size)))


def dressed_in(medium: GriddedMedium, light: LocalLight, workers: Workers | None = None) -> Background:
    """Take one plain step, with dressings that are made for `light`. Such steps are safe far from the solution."""
    return Background(medium, _dressings(medium, light, workers), light)


def self_consistent(
    medium: GriddedMedium, light: LocalLight, tolerance: float, workers: Workers | None = None
) -> Background:
    """Return the settled background near `light`, or report a failure.

    If the dressings of that light do not suit the solution, they are made anew once.
    """
    for _ in range(2):
        background, settled = _mixed(medium, _dressings(medium, light, workers), light, tolerance)
        if settled or failures.any_reported():
            break
        light = background.given
    if not settled:
        failures.report("a background that did not settle")
    return background


def _mixed(
    medium: GriddedMedium, dressings: list[Dressing], light: LocalLight, tolerance: float
) -> tuple[Background, bool]:
    """Return the best step of the mixing, and whether it has settled. All steps share the `dressings`, to be smooth."""
    pack, unpack = _packing(medium, light)
    point = pack(light)
    images: list[Array] = []  # These are the lights that the atoms made in the last steps.
    residuals: list[Array] = []  # These are their differences from the lights that the atoms were dressed in.
    best, least = Background(medium, dressings, light), np.inf
    for step in range(_MOST_STEPS):
        background = Background(medium, dressings, unpack(point)) if step else best
        image = pack(background.light())
        failures.require_finite(image)
        images, residuals = [*images[-_HISTORY:], image], [*residuals[-_HISTORY:], image - point]
        residual = abs(residuals[-1]).max()
        if residual < least:
            best, least = background, residual
        if least <= tolerance or failures.any_reported():
            break
        # The combination of the last steps that has the smallest residual.
        mix = np.linalg.lstsq(np.diff(residuals, axis=0).T, residuals[-1], rcond=1e-10)[0]
        point = image - mix @ np.diff(images, axis=0)
    return best, least <= tolerance


def _dressings(medium: GriddedMedium, light: LocalLight, workers: Workers | None) -> list[Dressing]:
    """Return the dressing of each site for this light."""
    tasks = [(medium.emitter, medium.detail, laser, diffuse) for laser, diffuse in zip(*light, strict=True)]
    return failures.mapped(workers or Workers(), Dressing, tasks, "Dressing the atoms")


def _packing(
    medium: GriddedMedium, typical: LocalLight
) -> tuple[Callable[[LocalLight], Array], Callable[[Array], LocalLight]]:
    """Return two functions, which turn light into one real vector and back.

    Each kind of light is measured against its typical size, and each site is weighted by the root of its share of the
    atoms.
    """
    shape, sites = medium.shape, len(typical.laser)
    entering, weights = medium.emitter.rabi * shape.envelope, np.sqrt(shape.weights / shape.weights.max())
    weighted = typical.diffuse * weights[:, None, None]
    brightest = np.maximum(weighted[:, :ELASTIC].max(axis=(0, 1)), np.finfo(float).tiny ** 0.5)
    size = np.tile(brightest, (weighted.shape[1], 1))  # The axes are (frequency, component).
    size /= min(medium.emitter.saturation, 1)  # So small is the part that the inelastic light plays.
    size[ELASTIC] = weighted[:, ELASTIC].max(axis=0)
    size = np.maximum(size, 1e-4 * size.max(axis=1, keepdims=True))  # A component may have no light at all.
    sizes = size / weights[:, None, None]

    def pack(light: LocalLight) -> Array:
        logarithm = np.log(light.laser / typical.laser) * weights
        return np.concatenate([logarithm.real, logarithm.imag, (light.diffuse / sizes).ravel()])

    def unpack(vector: Array) -> LocalLight:
        modulus, phase, diffuse = np.split(vector, [sites, 2 * sites])
        # A wild step gets no laser above twice the entering one, and no negative intensity.
        growth = np.minimum(modulus / weights, np.log(2 * entering / abs(typical.laser)))
        laser = typical.laser * np.exp(growth + 1j * phase / weights)
        return LocalLight(laser, np.maximum(diffuse.reshape(sizes.shape), 0) * sizes)

    return pack, unpack
