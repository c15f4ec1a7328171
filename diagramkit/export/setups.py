"""A setup as the five flat keys that results, checkpoints and catalogs share."""

from typing import Any

from pydantic import StrictFloat

from diagramkit.errors import InputError
from diagramkit.files.records import Record
from diagramkit.physics.setup import Setup

Complex = tuple[StrictFloat, StrictFloat]
"""[re, im]."""


class SetupRecord(Record):
    """All are null for two-level atoms without a line width, and absent in format version 1."""

    transition: str | None = None
    channel: str | tuple[tuple[Complex, Complex], tuple[Complex, Complex]] | None = None
    larmor: tuple[StrictFloat, StrictFloat] | None = None
    link: tuple[StrictFloat, StrictFloat, StrictFloat] | None = None
    linewidth: StrictFloat | None = None

    def setup(self, format_version: int) -> Setup:
        """A key that was lost must not pass for its default."""
        if format_version > 1 and (lost := [key for key in SETUP_KEYS if key not in self.model_fields_set]):
            raise InputError(f"{lost[0]}: this key is needed, if only as null.")
        channel: Any = self.channel
        if isinstance(channel, tuple):
            channel = [[complex(*pair) for pair in vector] for vector in channel]
        return Setup.checked(self.transition, channel, self.larmor, self.link, self.linewidth)


SETUP_KEYS = tuple(SetupRecord.model_fields)


def setup_document(setup: Setup) -> dict[str, Any]:
    document = {key: list(value) if isinstance(value, tuple) else value for key, value in vars(setup).items()}
    if isinstance(setup.channel, tuple):
        document["channel"] = [[[part.real, part.imag] for part in vector] for vector in setup.channel]
    return document
