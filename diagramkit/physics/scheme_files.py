"""This module declares the TOML format of level schemes, and builds the operators that a file stands for."""

import math
import re
import unicodedata
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field, StrictFloat, StrictStr, field_validator, model_validator

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.files.reading import read_text
from diagramkit.files.records import Record, named, validated
from diagramkit.files.toml import parse_toml
from diagramkit.files.upgrades import upgraded
from diagramkit.parsing.units import OF_GAMMA, frequency, line_width, same_line_width, value_and_unit
from diagramkit.physics.equations import Array
from diagramkit.physics.scheme_parts import check_size, checked_levels
from diagramkit.physics.schemes import Scheme

FORMAT_VERSION = 1
MAX_BYTES = 1_000_000


def _clean(name: str) -> str:
    """Return a name with composed accents and single spaces."""
    return " ".join(unicodedata.normalize("NFC", name).split())


Name = Annotated[StrictStr, AfterValidator(_clean)]
Frequency = StrictFloat | StrictStr
"""A frequency is a number in units of gamma, or text with a unit."""


class Transition(Record):
    """A transition joins two levels, and its `strength` is its element of the lowering operator."""

    lower: Name
    upper: Name
    strength: StrictFloat = 1.0


class Driven(Record):
    """This says what one laser drives. The keys of a single transition may stand in place of the list."""

    lower: Name | None = None
    upper: Name | None = None
    strength: StrictFloat | None = None
    transitions: Annotated[list[Transition], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _one_form(self) -> "Driven":
        given = [key for key in Driven.model_fields if getattr(self, key) is not None]
        if given not in (["lower", "upper"], ["lower", "upper", "strength"], ["transitions"]):
            raise ValueError(f"either lower and upper, or transitions, is needed, got {', '.join(given) or 'neither'}.")
        return self

    @property
    def listed(self) -> list[Transition]:
        """These are the transitions, in whichever form they were given."""
        return self.transitions or [
            Transition(**self.model_dump(include={*Transition.model_fields}, exclude_none=True))
        ]


class OtherLaser(Driven):
    """A laser other than the probe has its Rabi frequency and its detuning in the file."""

    rabi: Frequency
    detuning: Frequency = 0.0


class Transfer(Record):
    """A transfer is a decay or a pump, which takes the atom from one level to another at a rate."""

    start: Name = Field(alias="from")
    to: Name
    rate: Frequency


class SchemeFile(Record):
    """A scheme file lists the levels, and the lasers and rates between them."""

    format_version: Literal[1]
    name: Name | None = None
    linewidth: Frequency | None = None
    levels: Annotated[list[Name], Field(min_length=2)]
    shifts: dict[str, Frequency] = Field(default_factory=dict)
    probe: Driven
    lasers: dict[str, OtherLaser] = Field(default_factory=dict)
    decays: list[Transfer] = Field(default_factory=list)
    pumps: list[Transfer] = Field(default_factory=list)
    dephasing: dict[str, Frequency] = Field(default_factory=dict)

    @field_validator("lasers", mode="before")
    @classmethod
    def _by_name(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not all(isinstance(laser, dict) for laser in given.values()):
            raise ValueError("each laser needs a heading with its name, such as [lasers.control].")
        return given

    @field_validator("shifts", "dephasing", mode="before")
    @classmethod
    def _by_level(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            raise ValueError(f"a number for each of some levels is needed, as in {{ e = 0.5 }}, got {quoted(given)}.")
        return given


def read_scheme(path: Path, linewidth: float | None) -> Scheme:
    """Read a scheme from a file. `linewidth` converts the frequencies in Hz of a file that has none of its own."""
    data = parse_toml(read_text(path, MAX_BYTES), str(path), '"5P₁" = 0.1')
    with named(str(path)):
        data = upgraded(data, {}, FORMAT_VERSION)
    record = validated(SchemeFile, data, str(path))
    with named(str(path)):
        return _Builder(record, linewidth).scheme()


class _Builder:
    """The builder turns the names and numbers of a scheme file into operators."""

    def __init__(self, record: SchemeFile, linewidth: float | None) -> None:
        check_size(len(record.levels))
        self._record, self._levels = record, checked_levels(record.levels, len(record.levels))
        self._own_width = line_width(record.linewidth)
        self._width = same_line_width(linewidth, self._own_width)
        self._units: dict[str, str] = {}
        """This holds the unit of each number that is not zero, by its place in the file."""

    def scheme(self) -> Scheme:
        record = self._record
        lasers = {
            name: (
                self._lowering(f"lasers.{name}", laser),
                self._frequency(f"lasers.{name}.rabi", laser.rabi),
                self._frequency(f"lasers.{name}.detuning", laser.detuning),
            )
            for name, laser in record.lasers.items()
        }
        rates = self._transfers("decay", record.decays) | self._transfers("pump", record.pumps)
        # The jump √(2r) |k><k| damps each coherence of the level k at the rate r.
        rates |= self._of_levels("dephasing", "dephasing", math.sqrt(2))
        shifts = self._of_levels("shifts", "shift", 1)
        self._check_units()
        return Scheme(
            np.zeros((len(self._levels),) * 2),
            [],
            self._lowering("probe", record.probe),
            lasers=lasers,
            shifts=shifts,
            rates=rates,
            levels=self._levels,
            name=record.name or None,
            linewidth=self._own_width,
        )

    def _check_units(self) -> None:
        """Refuse a bare number among frequencies in Hz, since it has probably lost its unit."""
        bare = [place for place, unit in self._units.items() if not unit]
        in_hertz = [place for place, unit in self._units.items() if unit not in OF_GAMMA]
        if bare and in_hertz:
            raise InputError(
                f"{bare[0]} has no unit, so it would be in gamma, unlike {in_hertz[0]}. Give it one, as in "
                '"2 MHz" or "2 gamma".'
            )

    def _frequency(self, place: str, given: float | str) -> float:
        """Return a frequency in units of gamma, and note the unit in which it was given."""
        if re.match(r"\W*2\W*(pi|π)", str(given), re.IGNORECASE):
            raise InputError(f'{place}: leave out the 2π of {quoted(given)}. "6 MHz" stands for 2π × 6 MHz.')
        value = frequency(place, given, self._width)
        if value:
            self._units[place] = value_and_unit(place, given)[1]
        return value

    def _lowering(self, place: str, driven: Driven) -> Array:
        """Return the lowering operator of the transitions that one laser drives."""
        total, seen = np.zeros((len(self._levels),) * 2), set()
        for step in driven.listed:
            total += step.strength * self._transition(place, step.upper, step.lower)
            if (step.lower, step.upper) in seen:
                raise InputError(f"{place}: the transition from {step.lower!r} to {step.upper!r} stands twice.")
            seen.add((step.lower, step.upper))
        return total

    def _transfers(self, word: str, transfers: list[Transfer]) -> dict[str, Any]:
        """Return the jump operator and the rate of each decay or pump, by a name such as "decay.e.g"."""
        found = {}
        for number, step in enumerate(transfers, 1):
            place = f"{word}s.{number}"
            operator = self._transition(place, step.start, step.to)
            name = f"{word}.{self._tag(step.start)}.{self._tag(step.to)}"
            if name in found:
                raise InputError(f"{place}: the {word} from {step.start!r} to {step.to!r} stands twice. Add the rates.")
            found[name] = operator, self._frequency(f"{place}.rate", step.rate)
        return found

    def _of_levels(self, key: str, word: str, factor: float) -> dict[str, Any]:
        """Return `factor` times the projector, and the frequency, of each level in the table `key`."""
        found = {}
        for typed, given in getattr(self._record, key).items():
            level = _clean(typed)
            state = self._state(key, level)
            name = f"{word}.{self._tag(level)}"
            if name in found:
                raise InputError(f"{key}: the level {level!r} stands twice.")
            found[name] = factor * np.diag(state), self._frequency(f"{key}.{level}", given)
        return found

    def _transition(self, place: str, start: str, end: str) -> Array:
        """Return the operator |end><start|."""
        operator = np.outer(self._state(place, end), self._state(place, start))
        if start == end:
            raise InputError(f"{place}: two different levels are needed, got {start!r} twice.")
        return operator

    def _state(self, place: str, level: str) -> Array:
        """Return the unit vector of a level."""
        if level not in self._levels:
            raise InputError(
                f"{place}: the level {quoted(level)} is unknown. The levels are {', '.join(map(repr, self._levels))}."
                + did_you_mean(level, self._levels)
            )
        return np.array([float(name == level) for name in self._levels])

    def _tag(self, level: str) -> str:
        """Spell a level for the name of a number: in plain characters, or by its place from 1 if two are then alike."""
        plain, place = [re.sub("[^A-Za-z0-9]", "_", name) for name in self._levels], self._levels.index(level)
        return plain[place] if len({name.lower() for name in plain}) == len(plain) else str(1 + place)
