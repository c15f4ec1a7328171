"""From the physics arguments to a laser, a grid and a tolerance."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from diagramkit.api.arguments import Numbers, function, integer, number, numbers
from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.evaluate.methods import Laser
from diagramkit.evaluate.results import rabi_of
from diagramkit.evaluate.workers import Progress, Workers
from diagramkit.graph.topology import Topology
from diagramkit.physics.bloch import Array

MIN_RABI = 1e-12
MAX_RABI = 1e4
MAX_DETUNING = 1e4
MAX_NU = 1e9
MAX_JOBS = 1024


def drive_values(rabi: Numbers | None, saturation: Numbers | None) -> tuple[str, list[float]]:
    """Which of the two is given, and its values."""
    if (rabi is None) == (saturation is None):
        raise InputError(f"rabi and saturation: one of them is needed, got {'none' if rabi is None else 'both'}.")
    name = "rabi" if saturation is None else "saturation"
    values = numbers(name, rabi if saturation is None else saturation)
    if min(values) < 0:
        raise InputError(f"{name}: a number of at least 0 is needed, got {min(values):g}.")
    return name, values


def detuning_values(detuning: Numbers) -> list[float]:
    return _bounded("detuning", numbers("detuning", detuning), MAX_DETUNING)


def check_rabi(name: str, rabi: float) -> float:
    if rabi and not MIN_RABI <= rabi <= MAX_RABI:
        raise LimitError(f"{name}: the Rabi frequency is {rabi:g}. The limits are 0, or {MIN_RABI:g} to {MAX_RABI:g}.")
    return rabi


def per_atom_values(
    rabi: Numbers | None, saturation: Numbers | None, detuning: Numbers, atoms: int
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The Rabi frequency and the detuning of each atom, from one value for all or one for each."""
    name, drives = drive_values(rabi, saturation)
    detunings = detuning_values(detuning)
    for key, values in ((name, drives), ("detuning", detunings)):
        if len(values) not in (1, atoms):
            raise InputError(
                f"{key}: one value, or one for each of the {atoms} atoms, is needed, got {len(values)}. "
                "`sweep` goes through a list of settings."
            )
        values *= atoms // len(values)
    rabis = drives if name == "rabi" else map(rabi_of, drives, detunings)
    return tuple(check_rabi(name, value) for value in rabis), tuple(detunings)


def laser_for(
    topologies: Sequence[Topology], rabi: Numbers | None, saturation: Numbers | None, detuning: Numbers
) -> Laser:
    if not is_per_atom(rabi, saturation, detuning):
        (one_rabi,), (one_detuning,) = per_atom_values(rabi, saturation, detuning, 1)
        return Laser(one_rabi, one_detuning)
    if len(topologies) != 1:
        raise InputError(
            f"rabi, saturation and detuning: a list gives each atom its own value and needs one --topology, "
            f"got {len(topologies)}. `sweep` goes through a list of settings."
        )
    return Laser(*per_atom_values(rabi, saturation, detuning, topologies[0].order))


def is_per_atom(rabi: Numbers | None, saturation: Numbers | None, detuning: Numbers) -> bool:
    return len(drive_values(rabi, saturation)[1]) > 1 or len(detuning_values(detuning)) > 1


def reusable(*given: Any) -> list[Any]:
    """The arguments, with each iterator among them as a list that can be read twice."""
    return [numbers("physics", value) if hasattr(value, "__next__") else value for value in given]


def frequencies(nu: Numbers | None, laser: Laser) -> Array:
    """Without `nu`: a grid that covers the sidebands and resolves their lines."""
    if nu is not None:
        return nu_values(nu)
    reach = math.ceil(1.5 * sideband(laser) + 4)
    half = min(max(100, 4 * reach), 1000)
    return np.arange(-half, half + 1) * reach / half


def nu_values(nu: Numbers) -> Array:
    return np.array(_bounded("nu", numbers("nu", nu), MAX_NU))


def sideband(laser: Laser) -> float:
    return float(np.max(np.hypot(laser.rabi, laser.detuning)))


def tolerance(rtol: Any) -> float:
    value = number("rtol", rtol)
    if not 0 < value < 1:
        raise InputError(f"rtol: a number between 0 and 1 is needed, got {quoted(rtol)}.")
    return value


def workers_for(jobs: Any, progress: Progress | None, executor: Executor | None = None) -> Workers:
    number = None if jobs is None else integer("jobs", jobs, least=1)
    if number is not None and number > MAX_JOBS:
        raise LimitError(f"jobs: {number:,} is past the limit of {MAX_JOBS:,}. Use --scheduler for a cluster.")
    return Workers(number, executor, function("progress", progress))


def _bounded(name: str, values: list[float], most: float) -> list[float]:
    if abs(worst := max(values, key=abs)) > most:
        raise LimitError(f"{name}: {worst:g} is past the limit of ±{most:g}.")
    return values
