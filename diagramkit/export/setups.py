"""Results, checkpoints and catalogs store the setup of their atoms under the same flat keys."""

from dataclasses import asdict, replace
from typing import Any

from pydantic import StrictBool, StrictFloat, StrictStr

from diagramkit.errors import InputError
from diagramkit.export.schemes import SchemeRecord, scheme_document
from diagramkit.files.records import Record, named
from diagramkit.physics.setup import Setup, oriented
from diagramkit.physics.species import FineLevel, Species

Complex = tuple[StrictFloat, StrictFloat]
"""A complex number is stored as [re, im]."""


class _LevelRecord(Record):
    """A fine-structure level has an angular momentum, a Landé factor and two hyperfine constants."""

    j: StrictFloat
    g: StrictFloat
    a: StrictFloat
    b: StrictFloat


class _SpeciesRecord(Record):
    """These constants of a species are in Hz, metres and atomic mass units."""

    name: StrictStr
    source: StrictStr
    linewidth: StrictFloat
    wavelength: StrictFloat
    mass: StrictFloat
    nuclear_spin: StrictFloat
    nuclear_g: StrictFloat
    ground: _LevelRecord
    excited: _LevelRecord
    line: StrictStr

    def restored(self) -> Species:
        levels = {"ground": FineLevel(**dict(self.ground)), "excited": FineLevel(**dict(self.excited))}
        constants: dict[str, Any] = dict(self) | levels
        return Species(**constants)


class StoredSetup(Record):
    """These keys say which atoms scatter the light, and in which channel. Each is needed, if only as null."""

    transition: str | None
    channel: str | tuple[tuple[Complex, Complex], tuple[Complex, Complex]] | None
    larmor: tuple[StrictFloat, StrictFloat] | None
    link: tuple[StrictFloat, StrictFloat, StrictFloat] | None
    linewidth: StrictFloat | None
    scheme: SchemeRecord | None
    atom: _SpeciesRecord | None
    closed_line: StrictBool | None
    field_direction: tuple[StrictFloat, StrictFloat, StrictFloat] | None
    populations: tuple[StrictFloat, ...] | None

    def restored(self) -> Setup:
        """Return the setup, or raise an InputError if the keys contradict each other."""
        with named("scheme"):
            scheme = self.scheme.restored() if self.scheme else None
        channel: Any = self.channel
        if isinstance(channel, tuple):
            channel = [[complex(*pair) for pair in vector] for vector in channel]
        setup = Setup.checked(self.transition, channel, self.larmor, self.link, self.linewidth, scheme)
        with named("atom"):
            species = self.atom.restored() if self.atom else None
            if species and (species.line, species.linewidth) != (setup.transition, setup.linewidth):
                raise InputError("its line and linewidth are not those of the result.")
        if (self.closed_line is None) != (species is None):
            raise InputError("atom and closed_line are both given, or both null.")
        setup = replace(setup, species=species, closed_line=bool(self.closed_line))
        return oriented(setup, self.field_direction, self.populations)


def stored_setup(setup: Setup) -> dict[str, Any]:
    """Return all the keys of `StoredSetup` as plain data for JSON."""
    document = {key: getattr(setup, key) for key in StoredSetup.model_fields if key != "atom"}
    if isinstance(setup.channel, tuple):
        document["channel"] = [[[part.real, part.imag] for part in vector] for vector in setup.channel]
    if setup.scheme:
        document["scheme"] = scheme_document(setup.scheme)
    if setup.species:
        document["atom"] = asdict(setup.species)
    else:
        document["atom"] = document["closed_line"] = None
    values = {key: document[key] for key in StoredSetup.model_fields}
    return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}
