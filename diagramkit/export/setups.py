"""A setup as the flat keys that results, checkpoints and catalogs share."""

from dataclasses import asdict, replace
from typing import Any

from pydantic import StrictBool, StrictFloat, StrictStr

from diagramkit.errors import InputError
from diagramkit.export.schemes import SchemeRecord, scheme_document
from diagramkit.files.records import Record, named
from diagramkit.physics.setup import Setup, oriented
from diagramkit.physics.species import FineLevel, Species
from diagramkit.results.kinds import ResultKind

Complex = tuple[StrictFloat, StrictFloat]
"""[re, im]."""


class SetupRecord(Record):
    """All are null for two-level atoms without a line width, and absent in format version 1.

    Only a file with a `scheme` has that key. Its format version is one higher, so that earlier releases refuse it.
    """

    transition: str | None = None
    channel: str | tuple[tuple[Complex, Complex], tuple[Complex, Complex]] | None = None
    larmor: tuple[StrictFloat, StrictFloat] | None = None
    link: tuple[StrictFloat, StrictFloat, StrictFloat] | None = None
    linewidth: StrictFloat | None = None
    scheme: SchemeRecord | None = None

    def setup(self, format_version: int, scheme_version: int | None) -> Setup:
        """A key that was lost must not pass for its default."""
        if format_version > 1 and (lost := [key for key in SETUP_KEYS if key not in self.model_fields_set]):
            raise InputError(f"{lost[0]}: this key is needed, if only as null.")
        if (self.scheme is None) == (format_version == scheme_version):
            problem = "has none" if self.scheme else "needs this key"
            raise InputError(f"scheme: a file of format version {format_version} {problem}.")
        with named("scheme"):
            scheme = self.scheme.restored() if self.scheme else None
        channel: Any = self.channel
        if isinstance(channel, tuple):
            channel = [[complex(*pair) for pair in vector] for vector in channel]
        return Setup.checked(self.transition, channel, self.larmor, self.link, self.linewidth, scheme)


SETUP_KEYS = tuple(key for key in SetupRecord.model_fields if key != "scheme")


class _LevelRecord(Record):
    j: StrictFloat
    g: StrictFloat
    a: StrictFloat
    b: StrictFloat


class _SpeciesRecord(Record):
    """In Hz, metres and atomic mass units."""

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
        return Species(**{key: FineLevel(**dict(value)) if isinstance(value, Record) else value for key, value in self})  # type: ignore[arg-type]


class LaboratoryRecord(SetupRecord):
    """The further keys of results. A medium has them all, and a spectrum all or none."""

    atom: _SpeciesRecord | None = None
    closed_line: StrictBool | None = None
    field_direction: tuple[StrictFloat, StrictFloat, StrictFloat] | None = None
    populations: tuple[StrictFloat, ...] | None = None

    def setup_of(self, kind: ResultKind, version: int) -> Setup:
        stated = self.model_fields_set & {*LABORATORY_KEYS}
        if stated and version < kind.laboratory_version:
            raise InputError(f"{min(stated)}: a file of format version {version} has none.")
        needed, scheme_version = {*LABORATORY_KEYS}, None if self.atom else kind.scheme_version
        if version == kind.totals_version:
            needed, scheme_version = {*needed, "scheme"}, version if self.scheme and not self.atom else None
        is_complete = version == kind.totals_version or version == kind.laboratory_version == kind.version
        if (stated or is_complete) and (lost := needed - self.model_fields_set):
            raise InputError(f"{min(lost)}: this key is needed, if only as null.")
        setup = self.setup(version, scheme_version)
        with named("atom"):
            species = self.atom.restored() if self.atom else None
            if species and (species.line, species.linewidth) != (setup.transition, setup.linewidth):
                raise InputError("its line and linewidth are not those of the result.")
        if (self.closed_line is None) != (species is None):
            raise InputError("atom and closed_line are both given, or both null.")
        setup = replace(setup, species=species, closed_line=bool(self.closed_line))
        return oriented(setup, self.field_direction, self.populations)


LABORATORY_KEYS = tuple(key for key in LaboratoryRecord.model_fields if key not in SetupRecord.model_fields)


def laboratory_document(setup: Setup) -> dict[str, Any]:
    return {
        "atom": setup.species and asdict(setup.species),
        "closed_line": setup.species and setup.closed_line,
        "field_direction": setup.field_direction and list(setup.field_direction),
        "populations": setup.populations and list(setup.populations),
    }


def setup_document(setup: Setup) -> dict[str, Any]:
    values = {key: getattr(setup, key) for key in SETUP_KEYS}
    document = {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}
    if setup.scheme:
        document["scheme"] = scheme_document(setup.scheme)
    if isinstance(setup.channel, tuple):
        document["channel"] = [[[part.real, part.imag] for part in vector] for vector in setup.channel]
    return document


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
