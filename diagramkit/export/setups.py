"""A setup as the flat keys that results, checkpoints and catalogs share."""

from typing import Any

from pydantic import StrictFloat

from diagramkit.errors import InputError
from diagramkit.export.schemes import SchemeRecord, scheme_document
from diagramkit.files.records import Record, named
from diagramkit.physics.setup import Setup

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


def setup_document(setup: Setup) -> dict[str, Any]:
    values = {key: getattr(setup, key) for key in SETUP_KEYS}
    document = {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}
    if setup.scheme:
        document["scheme"] = scheme_document(setup.scheme)
    if isinstance(setup.channel, tuple):
        document["channel"] = [[[part.real, part.imag] for part in vector] for vector in setup.channel]
    return document
