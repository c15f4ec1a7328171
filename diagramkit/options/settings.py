"""The options on the atoms and the laser are read here, once, into numbers over gamma."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, cast

import numpy as np

from diagramkit.errors import InputError, LimitError
from diagramkit.evaluate.default_grid import default_grid
from diagramkit.graph.topology import Topology
from diagramkit.options.groups import AnyAtom, OwnAtom, Physics
from diagramkit.options.laboratory import check_closed_line, fields, species_of, with_given_constants
from diagramkit.options.schemes import chosen_scheme, with_numbers
from diagramkit.options.types import Number, Varied
from diagramkit.parsing.arguments import ROUNDING, numbers
from diagramkit.parsing.units import frequencies, length, line_width, same_line_width
from diagramkit.physics.atoms import Transition
from diagramkit.physics.experiment import Experiment, PerAtom, rabi_of
from diagramkit.physics.setup import Setup, as_closed_line
from diagramkit.physics.species import Species
from diagramkit.results.grids import Swept

MIN_RABI = 1e-12
MAX_RABI = 1e4
MAX_DETUNING = 1e4
MAX_NU = 1e9
_LEAST_RABI = MIN_RABI * (1 - ROUNDING)
_USE_A_SWEEP = "`sweep` goes through a list of settings."


@dataclass(frozen=True)
class Settings:
    """It holds the physics as it was given, in units of gamma.

    A list is an axis in a sweep, and otherwise has a value for each atom.
    `values` are those of the `drive`, which is "rabi" or "saturation". `swept` has the numbers of a scheme for which
    several values were given.
    """

    drive: str
    values: tuple[float, ...]
    detuning: tuple[float, ...]
    nu: tuple[float, ...] | None
    setup: Setup
    swept: Swept = ()

    @property
    def per_atom(self) -> bool:
        return len(self.values) > 1 or len(self.detuning) > 1

    def experiment(self, topologies: Sequence[Topology]) -> Experiment:
        """Return the one experiment that these topologies share."""
        if self.per_atom and len(topologies) != 1:
            raise InputError(
                f"rabi, saturation and detuning: a list gives each atom its own value and needs one `topology`, "
                f"got {len(topologies)}. {_USE_A_SWEEP}"
            )
        if self.per_atom:
            rabi, detuning = self.for_atoms(topologies[0].order)
            alone = self._experiment(rabi, detuning, self.setup, _for_each(self.values, len(rabi)))
        else:
            rabi, detuning = self.for_atoms(1)
            alone = self._experiment(rabi[0], detuning[0], self.setup, self.values[0])
        return self._on_one_grid([alone])[0]

    def for_atoms(self, atoms: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Return the Rabi frequency and the detuning of each atom, from one value for all or one for each."""
        _refuse_a_grid(self.swept)
        for name, values in ((self.drive, self.values), ("detuning", self.detuning)):
            if len(values) not in (1, atoms):
                raise InputError(
                    f"{name}: one value, or one for each of the {atoms} atoms, is needed, got {len(values)}. "
                    f"{_USE_A_SWEEP}"
                )
        detunings = _for_each(self.detuning, atoms)
        return tuple(map(self._rabi, _for_each(self.values, atoms), detunings)), detunings

    def points(self, *, spectra: bool) -> list[Experiment]:
        """Return the experiments of a sweep, on one grid of frequencies and with the detuning running fastest."""
        found = [
            self._experiment(self._rabi(value, detuning), detuning, setup, value)
            for setup, value, detuning in product(self._setups(), self.values, self.detuning)
        ]
        return self._on_one_grid(found) if spectra or self.nu is not None else found

    def _setups(self) -> list[Setup]:
        scheme = self.setup.scheme
        if not scheme:
            return [self.setup]
        grids = dict(self.swept)
        nodes = (dict(zip(grids, node, strict=True)) for node in product(*grids.values()))
        return [replace(self.setup, scheme=scheme.at(node)) for node in nodes]

    def _experiment(self, rabi: PerAtom, detuning: PerAtom, setup: Setup, typed: PerAtom) -> Experiment:
        return Experiment(rabi, detuning, setup=setup, given_saturation=typed if self.drive == "saturation" else None)

    def _rabi(self, value: float, detuning: float) -> float:
        rabi = value if self.drive == "rabi" else rabi_of(value, detuning)
        if rabi and not _LEAST_RABI <= rabi <= MAX_RABI * (1 + ROUNDING):
            raise LimitError(
                f"{self.drive}: the Rabi frequency is {rabi:.13g}. The limits are 0, or {MIN_RABI:g} to {MAX_RABI:g}."
            )
        return rabi

    def _on_one_grid(self, experiments: list[Experiment]) -> list[Experiment]:
        nu = default_grid(experiments) if self.nu is None else np.array(self.nu)
        return [replace(experiment, nu=nu) for experiment in experiments]


def _refuse_a_grid(swept: Swept) -> None:
    if swept:
        name, values = swept[0]
        raise InputError(f"{name}: one value is needed, got {len(values)}. {_USE_A_SWEEP}")


def _for_each(values: tuple[float, ...], atoms: int) -> tuple[float, ...]:
    return values * atoms if len(values) == 1 else values


def read_physics(physics: Physics, vary: Varied | None = None) -> Settings:
    """Read the physics of single orders, in which an `atom` stands for its closed line."""
    settings = read_whole_atoms(physics, vary=vary)
    settings = replace(settings, setup=_closed_line_in_the_field(settings.setup, physics))
    if settings.setup.species:
        check_closed_line(settings.setup.species, _greatest_shifts(settings))
    return settings


def read_atoms(atoms: AnyAtom, vary: Varied | None = None) -> Setup:
    """Read the atoms of single orders where there is no laser. An `atom` stands for its closed line."""
    setup, swept = _read_setup(atoms, vary, None)
    _refuse_a_grid(swept)
    setup = _closed_line_in_the_field(setup, atoms)
    if setup.species:
        check_closed_line(setup.species, {"field": _zeeman_shift(setup)})
    return setup


def _closed_line_in_the_field(setup: Setup, atoms: AnyAtom) -> Setup:
    """Return the setup in which a species stands for its closed line, with the shifts of any `field`."""
    if atoms.field is not None:
        gauss, *others = fields(atoms.field, setup.species)
        if others:
            raise InputError("field: one value is needed. The field can be swept only in a medium, with `thickness`.")
        ground, excited = _bounded("larmor", cast(Species, setup.species).larmor(gauss), MAX_DETUNING, None)
        setup = replace(setup, larmor=(ground, excited))
    return as_closed_line(setup)


def read_whole_atoms(physics: Physics, *, vary: Varied | None = None, wavelength: Number | None = None) -> Settings:
    """Read all the physics but the `field`, and leave an `atom` all its hyperfine levels, as a medium needs."""
    setup, swept = _read_setup(physics, vary, wavelength)
    drive, values = _read_drive(physics, setup)
    detuning = 0.0 if physics.detuning is None else physics.detuning
    return Settings(
        drive,
        not_negative(drive, values),
        _bounded("detuning", detuning, MAX_DETUNING, setup.linewidth),
        None if physics.nu is None else _bounded("nu", physics.nu, MAX_NU, setup.linewidth),
        setup,
        swept,
    )


def _read_setup(physics: AnyAtom, vary: Varied | None, wavelength: Number | None) -> tuple[Setup, Swept]:
    """Return the atoms, and the numbers of their scheme that have several values."""
    transition: Any = physics.transition
    width = line_width(physics.linewidth)
    species = species_of(physics.atom)
    if species:
        own_levels = f"{species} has its own levels."
        reasons = dict.fromkeys(("transition", *OwnAtom.DECLARED), f"{own_levels} Leave out this or the `atom`.")
        physics.refuse(reasons | {"larmor": f"{own_levels} Give the `field`."})
        species = with_given_constants(species, width, length("wavelength", wavelength, "461nm"))
        transition, width = species.line, species.linewidth

    scheme = chosen_scheme(physics, width)
    width = same_line_width(width, scheme.linewidth if scheme else None)
    scheme, swept = with_numbers(scheme, physics, vary, width)

    if isinstance(physics.larmor, str) and ":" in physics.larmor:
        raise InputError("larmor: two shifts G,E are needed. The field takes no grid, so run once for each.")
    larmor = None if physics.larmor is None else _bounded("larmor", physics.larmor, MAX_DETUNING, width)
    link = None if physics.link is None else numbers("link", physics.link)
    setup = Setup.checked(transition, physics.channel, larmor, link, width, scheme)
    return replace(setup, species=species), swept


def _read_drive(physics: Physics, setup: Setup) -> tuple[str, list[float]]:
    """Return whether the laser's strength is given as "rabi" or as "saturation", and its values."""
    if setup.scheme and physics.saturation is not None:
        raise InputError(
            "saturation: it is defined by the two rates of the paper's atom, and so not for a scheme, a dephasing "
            "or a pump. Give `rabi`."
        )
    if setup.scheme and physics.rabi is None:
        raise InputError("rabi: the Rabi frequency is needed. It is 0 for an atom that is only pumped.")
    if (physics.rabi is None) == (physics.saturation is None):
        given = "none. In a medium, `saturation=0` is weak light" if physics.rabi is None else "both"
        raise InputError(f"rabi and saturation: one of them is needed, got {given}.")
    if physics.rabi is None:
        return "saturation", numbers("saturation", physics.saturation)
    return "rabi", frequencies("rabi", physics.rabi, setup.linewidth)


def _bounded(name: str, given: Any, most: float, linewidth: float | None) -> tuple[float, ...]:
    values = frequencies(name, given, linewidth)
    greatest = max(values, key=abs)
    if abs(greatest) > most * (1 + ROUNDING):
        raise LimitError(f"{name}: {greatest:.13g} gamma is past the limit of ±{most:g}.")
    return tuple(values)


def _greatest_shifts(settings: Settings) -> dict[str, float]:
    """Return how far the laser, its detuning and the field each move the levels at most."""
    farthest, strongest = max(map(abs, settings.detuning)), max(settings.values)
    rabi = strongest if settings.drive == "rabi" else rabi_of(strongest, farthest)
    return {settings.drive: rabi, "detuning": farthest, "field": _zeeman_shift(settings.setup)}


def _zeeman_shift(setup: Setup) -> float:
    """Return how far the field moves the outermost excited states of a transition."""
    _, of_excited = setup.larmor or (0.0, 0.0)
    return abs(of_excited * cast(Transition, setup.atom).excited)


def not_negative(name: str, values: list[float]) -> tuple[float, ...]:
    """Refuse negative values. A grid that was stepped down to zero misses it by its rounding, and that is a zero."""
    rounding = 2 * len(values) * sys.float_info.epsilon * max(values)
    least = min(rounding, _LEAST_RABI) if name == "rabi" else 0
    values = [0.0 if -rounding <= value < least else value for value in values]
    if min(values) < 0:
        raise InputError(f"{name}: a number of at least 0 is needed, got {min(values):g}.")
    return tuple(values)
