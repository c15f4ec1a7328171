"""The background as a fixed point: the atoms make the light that they are dressed in.

light = Background(light).light()
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from diagramkit.errors import LimitError
from diagramkit.evaluate.parallel.workers import Workers
from diagramkit.evaluate.slab.background import Background, Light, saturating
from diagramkit.evaluate.slab.grids import Resolution
from diagramkit.evaluate.slab.hierarchy import OpenLinks, open_links
from diagramkit.evaluate.slab.noise import balanced_modes
from diagramkit.evaluate.slab.speckle import speckle
from diagramkit.physics.equations import Array, AtomEquations

_MOST_STEPS = 100
_HISTORY = 20


def first_guess(atom: AtomEquations, resolution: Resolution) -> Light:
    """A laser that is absorbed as at the entrance, and no diffuse light."""
    z = resolution.depths.z
    laser = atom.rabi * np.exp(-z / (saturating(atom) + atom.rabi**2) + 0j)
    return Light(laser, np.zeros((len(z), len(resolution.frequencies.w) + 1)))


def dressed_in(atom: AtomEquations, resolution: Resolution, light: Light) -> Background:
    """One step, with modes that are made for `light`. Such steps are safe far from the solution."""
    links = [_links_for(atom, resolution, *local) for local in zip(*light, strict=True)]
    return Background(atom, resolution, links, light)


def solve_background(
    atom: AtomEquations, resolution: Resolution, light: Light, tolerance: float, workers: Workers
) -> Background:
    """The self-consistent background near `light`. The noise keeps the modes of `light`, so steps are smooth."""
    tasks = [(atom, resolution, *local) for local in zip(*light, strict=True)]
    links = workers.map(_links_for, tasks, "Reducing the noise")
    pack, unpack = _packing(atom.rabi, light)
    point, images, residuals = pack(light), list[Array](), list[Array]()
    milestones = np.geomspace(0.1, tolerance, 10)
    for _ in range(_MOST_STEPS):
        background = Background(atom, resolution, links, unpack(point))
        image = pack(background.light())
        if not np.isfinite(image).all():
            break
        images, residuals = [*images[-_HISTORY:], image], [*residuals[-_HISTORY:], image - point]
        met = abs(residuals[-1]).max() <= milestones
        workers.report("Converging the background", int(met.sum()), len(met))
        if met[-1]:
            return background
        # Anderson mixing: the combination of the last steps that has the smallest residual.
        mix = np.linalg.lstsq(np.diff(residuals, axis=0).T, residuals[-1], rcond=1e-10)[0]
        point = image - mix @ np.diff(images, axis=0)
    raise LimitError("the light in the slab did not settle. Try a thinner slab or a lower saturation.")


def _links_for(atom: AtomEquations, resolution: Resolution, laser: complex, diffuse: Array) -> OpenLinks:
    modes = balanced_modes(resolution.frequencies, diffuse[:-1], resolution.exponentials)
    typical = [replace(atom, rabi=field) for field in speckle(laser, diffuse[-1], saturating(atom), 2).fields]
    return open_links(modes, typical, resolution.links, resolution.combinations)


def _packing(rabi: float, typical: Light) -> tuple[Callable[[Light], Array], Callable[[Array], Light]]:
    """To and from one real vector. The tone and the inelastic light are each measured against their typical size."""
    depths = len(typical.laser)
    size = np.full(typical.diffuse.shape[1], max(typical.diffuse[:, :-1].max(), np.finfo(float).tiny))
    size[-1] = typical.diffuse[:, -1].max()

    def pack(light: Light) -> Array:
        logarithm = np.log(light.laser / rabi)
        return np.concatenate([logarithm.real, np.unwrap(logarithm.imag), (light.diffuse / size).ravel()])

    def unpack(vector: Array) -> Light:
        modulus, phase, diffuse = np.split(vector, [depths, 2 * depths])
        laser = rabi * np.exp(np.minimum(modulus, 0) + 1j * phase)
        return Light(laser, np.maximum(diffuse.reshape(depths, -1), 0) * size)

    return pack, unpack
