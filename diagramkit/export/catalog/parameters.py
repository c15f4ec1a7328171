"""This module holds the parameters at which the diagrams of a catalog have their values."""

from typing import NamedTuple

from diagramkit.export.model import model_of_atoms
from diagramkit.export.setups import stored_setup
from diagramkit.physics.setup import Setup


class Physics(NamedTuple):
    """These are the laser and the detected frequencies of a catalog's values, in units of gamma.

    `rabi` and `detuning` are tuples if each atom has its own.
    """

    rabi: float | tuple[float, ...]
    detuning: float | tuple[float, ...]
    nu: tuple[float, ...]


def laser_in_words(physics: Physics) -> str:
    """Name the laser to six digits. Where each atom has its own, its values stand in brackets."""

    def written(value: float | tuple[float, ...]) -> str:
        return f"({', '.join(map(written, value))})" if isinstance(value, tuple) else f"{value:g}"

    return f"rabi {written(physics.rabi)} and detuning {written(physics.detuning)}"


def model_in_words(physics: Physics, setup: Setup) -> str:
    """Name the atoms and the units of values that stand beside their integrands."""
    return str(model_of_atoms(setup, physics.rabi, physics.detuning, with_integrands=True))


def physics_document(physics: Physics, setup: Setup) -> dict[str, object]:
    """Return what a stored catalog has under `physics`."""
    return physics._asdict() | stored_setup(setup) | {"model": model_in_words(physics, setup)}
