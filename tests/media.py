"""The solver of media, without the records and files around it."""

import numpy as np

from diagramkit.medium import solver
from diagramkit.medium.atom.dressing import Species
from diagramkit.medium.polarisation import Polarisation
from diagramkit.parallel.workers import Workers
from diagramkit.physics.experiment import Experiment, equations_of, rabi_of
from diagramkit.physics.setup import Setup

KINDS = ("ladder", "crossed")


def experiment(saturation, detuning, nu=(), transition=None, channel=None, larmor=None):
    setup = Setup.checked(transition, channel, larmor)
    return Experiment(rabi_of(saturation, detuning), detuning, np.array(nu, float), setup)


def species(saturation, detuning, channel=None, larmor=None):
    """Two-level atoms, or with a channel those of the transition 0-1."""
    setup = Setup.checked(channel and "0-1", channel, larmor)
    atom = equations_of(rabi_of(saturation, detuning), detuning, setup, along_z=True)
    return Species(atom, Polarisation.of(setup, saturating=True))


def attempt(shape, thickness, saturation=0.0, detuning=0.0, *, nu=(), angles=(), rtol=1e-2, jobs=1, **others):
    """The results by their paths, whatever their error."""
    atoms = {key: others.pop(key) for key in ("transition", "channel", "larmor") if key in others}
    with Workers(jobs) as workers:
        return getattr(solver, f"solve_{shape}")(
            thickness, experiment(saturation, detuning, nu, **atoms), np.array(angles, float), rtol, workers, **others
        )


def solved(*arguments, rtol=1e-2, **options):
    light = attempt(*arguments, rtol=rtol, **options)
    assert light["error"] <= rtol
    return light


def total(light, kind="ladder"):
    return light[f"{kind}.elastic"] + light[f"{kind}.inelastic"]


def measured(light):
    """The names of the readings that have an error."""
    return [key for key in light if light.get(f"{key}_error") is not None and key != "flattest"]


def misses(rough, fine):
    """For each reading, the distance between two solutions over the sum of their errors."""
    distances = {key: np.max(abs(rough[key] - fine[key]), initial=0) for key in measured(rough)}
    rounding = {key: 1e-12 * np.max(abs(rough[key]), initial=1e-9) for key in distances}
    return {key: own / (rough[f"{key}_error"] + fine[f"{key}_error"] + rounding[key]) for key, own in distances.items()}
