"""This module declares the TOML format of a species, and reads a user's file or a shipped one."""

import re
from pathlib import Path
from typing import Literal

from pydantic import StrictFloat, StrictStr

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.files.reading import PathLike, as_path, read_text, shipped_folder
from diagramkit.files.records import Record, named, validated
from diagramkit.files.toml import parse_toml
from diagramkit.files.upgrades import upgraded
from diagramkit.parsing.units import HERTZ, METRES, in_units
from diagramkit.physics.atoms import parse_transition
from diagramkit.physics.species import FineLevel, Species

FORMAT_VERSION = 1
MAX_BYTES = 100_000

Measure = StrictFloat | StrictStr
"""A measure is text with a unit. A bare number is refused, unless it is 0."""
Momentum = StrictFloat | StrictStr
"""An angular momentum is a number, or text such as "5/2"."""


class LevelRecord(Record):
    """A level has its angular momentum, its Landé factor and its hyperfine constants."""

    j: Momentum
    g: StrictFloat
    a: Measure = 0.0
    b: Measure = 0.0

    def level(self, nuclear_spin: float) -> FineLevel:
        """Return the level with its constants in Hz.

        A hyperfine constant without a nuclear spin is refused, and so is the reverse, since a key was then forgotten.
        """
        j = _momentum("j", self.j)
        a = in_units("a", str(self.a), HERTZ, "25MHz")
        b = in_units("b", str(self.b), HERTZ, "25MHz")
        if a and not nuclear_spin:
            raise InputError("a: a hyperfine constant needs the atom's nuclear_spin, which is missing or 0.")
        if j and nuclear_spin and "a" not in self.model_fields_set:
            raise InputError("a: with a nuclear spin the hyperfine constant is needed. Write a = 0 for no splitting.")
        return FineLevel(j, self.g, a, b)


class SpeciesFile(Record):
    """A species file gives the constants of one optical line."""

    format_version: Literal[1]
    name: StrictStr | None = None
    source: StrictStr = ""
    line: StrictStr | None = None
    linewidth: Measure
    wavelength: Measure
    mass: StrictFloat
    nuclear_spin: Momentum = 0.0
    nuclear_g: StrictFloat = 0.0
    ground: LevelRecord
    excited: LevelRecord


def read_species(source: PathLike) -> Species:
    """Read a species by the name of a shipped one, in any usual spelling, or by the path of a file."""
    path = _path_of(source)
    data = parse_toml(read_text(path, MAX_BYTES), str(path), 'name = "⁸⁷Rb"')
    with named(str(path)):
        data = upgraded(data, {}, FORMAT_VERSION)
    record = validated(SpeciesFile, data, str(path))
    with named(str(path)):
        spin = _momentum("nuclear_spin", record.nuclear_spin)
        with named("ground"):
            ground = record.ground.level(spin)
        with named("excited"):
            excited = record.excited.level(spin)
        with named("j"):
            parse_transition((ground.j, excited.j))
        with named("line" if record.line else "nuclear_spin"):
            line = parse_transition(record.line or (ground.j + spin, excited.j + spin))
        return Species(
            name=" ".join((record.name or path.stem).split()),
            source=" ".join(record.source.split()),
            linewidth=in_units("linewidth", str(record.linewidth), HERTZ, "6MHz"),
            wavelength=in_units("wavelength", str(record.wavelength), METRES, "780nm"),
            mass=record.mass,
            nuclear_spin=spin,
            nuclear_g=record.nuclear_g,
            ground=ground,
            excited=excited,
            line=str(line),
        )


def _path_of(source: PathLike) -> Path:
    """Return the file of a shipped species such as "Rb85" or "85-rb", or else the path that was given."""
    shipped = {path.stem: path for path in sorted(shipped_folder("species").glob("*.toml"))}
    if isinstance(source, str):
        spelled = re.sub(r"^([0-9]+)([a-z]+)$", r"\2\1", re.sub(r"[-_ ]", "", source.lower()))
        for name, path in shipped.items():
            if name.lower() == spelled:
                return path
    with named("atom"):
        path = as_path(source)
    if not path.suffix and not path.exists():
        raise InputError(
            f"atom: one of {', '.join(shipped)}, or a file, is needed, got {quoted(str(source))}."
            f"{did_you_mean(str(source), shipped)}"
        )
    return path


def _momentum(name: str, given: Momentum) -> float:
    """Return an angular momentum as a float."""
    if isinstance(given, str):
        match = re.fullmatch(r"\s*([0-9]{1,3}(?:\.[05])?)\s*(/\s*2\s*)?", given)
        if not match:
            raise InputError(f'{name}: a number such as 2.5 or "5/2" is needed, got {quoted(given)}.')
        return float(match[1]) / (2 if match[2] else 1)
    return given
