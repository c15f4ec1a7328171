"""The physics arguments, read once."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, cast

import numpy as np

from diagramkit.errors import InputError, LimitError
from diagramkit.evaluate.default_grid import default_grid
from diagramkit.graph.topology import Topology
from diagramkit.options.laboratory import Atoms, check_closed_line, fields, species_of, with_given_constants
from diagramkit.options.schemes import Schemes, Varied, chosen_scheme, with_numbers
from diagramkit.parsing.arguments import ROUNDING, Numbers, numbers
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

Transitions = str | tuple[float, float] | None
"""Text such as `3-4` or `1/2->3/2`, or the two angular momenta."""
Channels = str | Iterable[Iterable[complex]] | None
"""A name such as `h-par`, or the Jones vectors of the laser and of the detector."""


@dataclass(frozen=True)
class Settings:
    """The physics as it was given. A list is an axis in a sweep, and otherwise has a value for each atom.

    `values` are those of the `drive`, which is "rabi" or "saturation". `swept` has the numbers of a scheme for which
    several values were given.
    """

    drive: str
    values: tuple[float, ...]
    detuning: tuple[float, ...]
    nu: tuple[float, ...] | None
    setup: Setup
    swept: Swept = ()

    @classmethod
    def parse(
        cls,
        rabi: Numbers | None = None,
        saturation: Numbers | None = None,
        detuning: Numbers = 0.0,
        nu: Numbers | None = None,
        transition: Transitions = None,
        channel: Channels = None,
        larmor: Numbers | None = None,
        link: Numbers | None = None,
        linewidth: float | str | None = None,
        scheme: Schemes = None,
        dephasing: Numbers | None = None,
        pump: Numbers | None = None,
        vary: Varied = None,
        *,
        atom: Atoms = None,
        wavelength: float | str | None = None,
        field: Numbers | None = None,
        closed_line: bool = True,
    ) -> "Settings":
        """An `atom` stands for its closed line, unless a medium takes it whole, together with its field.

        A `linewidth` or a `wavelength` that is given replaces that of the atom.
        """
        width, species = line_width(linewidth), species_of(atom)
        if species:
            _refuse_beside(species, transition=transition, larmor=larmor, scheme=scheme, dephasing=dephasing, pump=pump)
            species = with_given_constants(species, width, length("wavelength", wavelength, "461nm"))
            transition, width = species.line, species.linewidth
        if field is not None:
            gauss, *others = fields(field, species)
            if others:
                raise InputError("field: one value is needed. Only a sweep of media goes through a list.")
            larmor = cast(Species, species).larmor(gauss)
        own = chosen_scheme(scheme, dephasing, pump, width)
        width = same_line_width(width, own.linewidth if own else None)
        own, swept = with_numbers(own, {"dephasing": dephasing, "pump": pump}, vary, width)
        if own and saturation is not None:
            raise InputError(
                "saturation: it is defined by the two rates of the paper's atom, and so not for a scheme, a dephasing "
                "or a pump. Give `rabi`."
            )
        if own and rabi is None:
            raise InputError("rabi: the Rabi frequency is needed. It is 0 for an atom that is only pumped.")

        def bounded(name: str, given: Any, most: float) -> tuple[float, ...]:
            values = frequencies(name, given, width)
            if abs(worst := max(values, key=abs)) > most * (1 + ROUNDING):
                raise LimitError(f"{name}: {worst:.13g} gamma is past the limit of ±{most:g}.")
            return tuple(values)

        if (rabi is None) == (saturation is None):
            raise InputError(f"rabi and saturation: one of them is needed, got {'none' if rabi is None else 'both'}.")
        drive = "rabi" if saturation is None else "saturation"
        values = frequencies(drive, rabi, width) if saturation is None else numbers(drive, saturation)
        if isinstance(larmor, str) and ":" in larmor:
            raise InputError("larmor: two shifts G,E are needed. The field takes no grid, so run once for each.")
        shifts = None if larmor is None else bounded("larmor", larmor, MAX_DETUNING)
        setup = Setup.checked(transition, channel, shifts, None if link is None else numbers("link", link), width, own)
        setup = replace(setup, species=species)
        settings = cls(
            drive,
            not_negative(drive, values),
            bounded("detuning", detuning, MAX_DETUNING),
            None if nu is None else bounded("nu", nu, MAX_NU),
            as_closed_line(setup) if closed_line else setup,
            swept,
        )
        if species and closed_line:
            farthest, strongest = max(map(abs, settings.detuning)), max(settings.values)
            rabi = strongest if drive == "rabi" else float(rabi_of(strongest, farthest))
            zeeman = abs(shifts[1] * cast(Transition, setup.atom).excited) if shifts else 0.0
            check_closed_line(species, {drive: rabi, "detuning": farthest, "field": zeeman})
        return settings

    @property
    def per_atom(self) -> bool:
        return len(self.values) > 1 or len(self.detuning) > 1

    def experiment(self, topologies: Sequence[Topology]) -> Experiment:
        if self.per_atom and len(topologies) != 1:
            raise InputError(
                f"rabi, saturation and detuning: a list gives each atom its own value and needs one `topology`, "
                f"got {len(topologies)}. `sweep` goes through a list of settings."
            )
        rabi, detuning = self.for_atoms(topologies[0].order if self.per_atom else 1)
        if self.per_atom:
            alone = self._experiment(rabi, detuning, self.setup, self.values * (len(rabi) // len(self.values)))
        else:
            alone = self._experiment(rabi[0], detuning[0], self.setup, self.values[0])
        return self._on_one_grid([alone])[0]

    def for_atoms(self, atoms: int) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The Rabi frequency and the detuning of each atom, from one value for all or one for each."""
        for name, values in self.swept:
            raise InputError(
                f"{name}: one value is needed, got {len(values)}. `sweep` goes through a list of settings."
            )
        for key, values in ((self.drive, self.values), ("detuning", self.detuning)):
            if len(values) not in (1, atoms):
                raise InputError(
                    f"{key}: one value, or one for each of the {atoms} atoms, is needed, got {len(values)}. "
                    "`sweep` goes through a list of settings."
                )
        drives, detunings = (values * (atoms // len(values)) for values in (self.values, self.detuning))
        return tuple(map(self._rabi, drives, detunings)), detunings

    def points(self, *, spectra: bool) -> list[Experiment]:
        """Those of a sweep, on one grid, with the detuning running fastest."""
        found = [
            self._experiment(self._rabi(value, detuning), detuning, setup, value)
            for setup, value, detuning in product(self._setups(), self.values, self.detuning)
        ]
        return self._on_one_grid(found) if spectra or self.nu is not None else found

    def _setups(self) -> list[Setup]:
        if not (scheme := self.setup.scheme):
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


def _refuse_beside(species: Species, **others: Any) -> None:
    for name, given in others.items():
        if given is not None:
            instead = "Give the `field`" if name == "larmor" else "Leave out this or the `atom`"
            raise InputError(f"{name}: {species} has its own levels. {instead}.")


def not_negative(name: str, values: list[float]) -> tuple[float, ...]:
    """A grid that was stepped down to zero misses it by its rounding, and that is a zero."""
    rounding = 2 * len(values) * sys.float_info.epsilon * max(values)
    least = min(rounding, _LEAST_RABI) if name == "rabi" else 0
    values = [0.0 if -rounding <= value < least else value for value in values]
    if min(values) < 0:
        raise InputError(f"{name}: a number of at least 0 is needed, got {min(values):g}.")
    return tuple(values)
