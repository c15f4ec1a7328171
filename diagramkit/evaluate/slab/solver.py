"""The way in: the limits of the slab, and its solution to a tolerance."""

from dataclasses import replace

import numpy as np

from diagramkit.errors import LimitError
from diagramkit.evaluate.parallel.workers import Workers, one_core
from diagramkit.evaluate.slab.background import saturating
from diagramkit.evaluate.slab.light import SlabLight, profile_depths
from diagramkit.evaluate.slab.saturated import saturated_slab
from diagramkit.evaluate.slab.weak import weak_slab
from diagramkit.physics.equations import Array, AtomEquations

MAX_THICKNESS, MAX_SATURATION, MAX_DETUNING = 10, 20, 5
MAX_WEAK_THICKNESS = 1000
"""In mean free paths at the laser's frequency."""

MIN_RTOL = 1e-4
"""At a saturation above 0, for thin slabs and narrow spectra."""

_THINNEST, _WEAKEST = 1e-9, 1e-6
"""Below this thickness or saturation the results are linear in it, and rounding would spoil a direct solution."""


def check_cost(atom: AtomEquations, thickness: float, rtol: float) -> None:
    """Raise a LimitError if the slab is past the range in which the solver is known to finish."""
    if atom.rabi == 0:
        if thickness > MAX_WEAK_THICKNESS * saturating(atom) / 2:
            raise LimitError(f"thickness: {thickness:g} is past the limit of {MAX_WEAK_THICKNESS} mean free paths.")
        return
    for name, value, limit in (
        ("thickness", thickness, MAX_THICKNESS),
        ("detuning", abs(atom.detuning), MAX_DETUNING),
        ("saturation", atom.rabi**2 / saturating(atom), MAX_SATURATION),
    ):
        if value > limit * (1 + 1e-9):
            raise LimitError(f"{name}: {value:g} is past the limit of {limit} for a slab with a saturation above 0.")
    # Wide spectra and thick slabs need more frequencies and more open links for the same accuracy.
    size = max(float(np.hypot(atom.rabi, atom.detuning)), thickness, 3)
    if rtol < (least := float(f"{MIN_RTOL * (size / 3) ** 2:.0e}")):
        raise LimitError(f"rtol: {rtol:g} is past the limit of {least:g} for this slab.")


def solve_slab(
    atom: AtomEquations, thickness: float, nu: Array, angles: Array, rtol: float, workers: Workers
) -> SlabLight:
    """The light of a slab of such atoms, in a laser of Rabi frequency `atom.rabi` at its entrance.

    `thickness` is in mean free paths of weak resonant light, and `angles` are q = k l0 theta. Either grid may be empty.
    If `rtol` cannot be met, the result has the error that was reached.
    """
    check_cost(atom, thickness, rtol)
    nu, angles = np.asarray(nu, dtype=float), np.asarray(angles, dtype=float)
    solved, atom = max(thickness, _THINNEST), replace(atom, rabi=atom.rabi if thickness else 0.0, phase=0.0)
    with one_core():
        light = _solve(atom, solved, nu, angles, rtol, workers)
    if solved == thickness:
        return replace(light, values=light.values.plain(), errors=light.errors.plain())
    nothing = light.values.zeros()
    empty = nothing._replace(
        coherent=1.0, enhancement=1.0, cone_enhancement=nothing.cone_enhancement + 1, laser=nothing.laser + 1
    )
    share = thickness / solved
    return replace(
        light,
        thickness=thickness,
        depths=profile_depths(thickness),
        values=empty.towards(light.values, share).plain(),
        errors=nothing.towards(light.errors, share).plain(),
        error=light.error if thickness else 0.0,
    )


def _solve(atom: AtomEquations, thickness: float, nu: Array, angles: Array, rtol: float, workers: Workers) -> SlabLight:
    saturation = atom.rabi**2 / saturating(atom)
    if saturation == 0:
        return weak_slab(atom, thickness, nu, angles, rtol)
    if saturation >= _WEAKEST:
        return saturated_slab(atom, thickness, nu, angles, rtol, workers)
    low = weak_slab(atom, thickness, nu, angles, rtol)
    weakest = replace(atom, rabi=(_WEAKEST * saturating(atom)) ** 0.5)
    high = saturated_slab(weakest, thickness, nu, angles, rtol, workers)
    share = saturation / _WEAKEST
    values, errors = low.values.towards(high.values, share), low.errors.towards(high.errors, share)
    return replace(high, values=values, errors=errors, error=max(low.error, high.error))
