"""This module holds the parameters at which the diagrams of a catalog have their values."""

from typing import NamedTuple

from diagramkit.export.model import model_of_atoms, polarisations_of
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


def model_in_words(physics: Physics | None, setup: Setup) -> str | None:
    """Name the atoms and the units of a catalog, unless it has neither values nor an atom of its own."""
    if physics is None and setup == Setup():
        return None
    rabi, detuning = (physics.rabi, physics.detuning) if physics else (0, 0)
    return str(model_of_atoms(setup, rabi, detuning, with_integrands=True))


def physics_document(physics: Physics | None, setup: Setup) -> dict[str, object] | None:
    """Return what a stored catalog has under `physics`. Without values, the keys of the laser are null."""
    model, polarisations = model_in_words(physics, setup), polarisations_of(setup)
    if model is None:
        return None
    laser: dict[str, object] = physics._asdict() if physics else dict.fromkeys(Physics._fields)
    return laser | stored_setup(setup) | {"model": model, "legend": polarisations.legend() if polarisations else None}
