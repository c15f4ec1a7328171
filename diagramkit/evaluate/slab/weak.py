"""The exact limit of weak light, in which all light is elastic and the medium is uniform.

With kappa = 2 Im chi(0) and scattering = 4 |chi(0)|², the ladder's source is scattering exp(-kappa z).
The crossed light at the angle q is the same but for single scattering, with flights that carry the phase exp(-i q·r).
Their mean over directions is again a sum of plain flights:

    mean of exp(-kappa r - i q·r)/mu = mean of (m/mu)² exp(-kappa |z|/m)/m,        m = mu/√(1 + (mu q/kappa)²)
"""

from dataclasses import replace
from functools import partial

import numpy as np

from diagramkit.evaluate.slab.dressed import DressedAtom
from diagramkit.evaluate.slab.grids import Depths, Directions, directions
from diagramkit.evaluate.slab.light import Readings, SlabLight, Solution, profile_depths
from diagramkit.evaluate.slab.refinement import STEP, Levels, refine
from diagramkit.evaluate.slab.sampling import sample_angles
from diagramkit.evaluate.slab.speckle import speckle
from diagramkit.evaluate.slab.transport import Medium
from diagramkit.physics.equations import Array, AtomEquations

FINEST = {"directions": 6, "depths": 6}


def weak_slab(atom: AtomEquations, thickness: float, nu: Array, angles: Array, rtol: float) -> SlabLight:
    solve = partial(_solve, replace(atom, rabi=0.0), thickness, nu, angles)
    levels, errors = refine(solve, solve(dict.fromkeys(FINEST, 0)), FINEST, rtol)
    solution = solve(levels)
    return SlabLight(
        thickness, nu, angles, profile_depths(thickness), solution.values, errors, solution.relative(errors)
    )


def _solve(atom: AtomEquations, thickness: float, nu: Array, angles: Array, levels: Levels) -> Solution:
    undriven = DressedAtom(atom, atom.generator[None], speckle(0, 0, 1, 1))
    chi = undriven.susceptibility(np.zeros(1)).item()
    kappa, scattering = 2 * chi.imag, 4 * abs(chi) ** 2
    optical, finer = kappa * thickness, {name: STEP**level for name, level in levels.items()}
    depths = Depths(thickness, round((8 + 3 * np.log1p(optical)) * finer["depths"]), 0.3 / kappa)
    rule = directions(round(10 * finer["directions"]), np.clip(optical, 1e-4, 1) / 10)
    sampled = sample_angles(angles, min(kappa, 2 / thickness), 3 * finer["directions"])

    uniform = np.ones((1, depths.number))
    medium = Medium(depths, kappa * uniform, scattering * uniform, scattering * np.exp(-kappa * depths.z[None]))
    single = medium.backscattered(medium.source).item()
    each = [medium.emission(_with_phase(rule, angle / kappa)) for angle in sampled.nodes]
    crossed = np.array([medium.backscattered(emission - medium.source).item() for emission in each])
    ladder, cone, z = single + crossed[0], sampled.interpolation @ crossed, profile_depths(thickness)
    reflected, transmitted = medium.fluxes(rule, medium.intensity(rule, each[0]))
    values = Readings(
        ladder_elastic=ladder,
        ladder_inelastic=0.0,
        ladder_spectrum=np.zeros(len(nu)),
        crossed_elastic=crossed[0],
        crossed_inelastic=0.0,
        crossed_spectrum=np.zeros(len(nu)),
        single=single,
        reflected=reflected.item(),
        transmitted=transmitted.item(),
        coherent=np.exp(-optical),
        cone=cone,
        enhancement=1 + crossed[0] / ladder,
        cone_enhancement=1 + cone / ladder,
        laser=np.exp(-kappa * z),
        diffuse_elastic=medium.profile(rule, each[0], z)[0],
        diffuse_inelastic=np.zeros(len(z)),
    )
    return Solution(values, 0.0)


def _with_phase(rule: Directions, angle: float) -> Directions:
    shortened = 1 / np.hypot(1, rule.mu * angle)
    return Directions(rule.mu * shortened, rule.shares * shortened**2)
