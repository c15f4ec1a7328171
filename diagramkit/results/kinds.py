"""How a kind of result is declared. Its files, tables, datasets, checkpoints and reports follow from that."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, NamedTuple


class Reading(NamedTuple):
    """A number of a result, or an array `along` some axes. `path` leads to it in the record and in JSON.

    An `optional` number may be None, with its error. A `phrase` is text in place of a number. Files have the reading
    `since` that format version.
    """

    path: str
    words: str
    along: tuple[str, ...] = ()
    units: str = "1"
    optional: bool = False
    phrase: bool = False
    since: int = 2

    @property
    def name(self) -> str:
        """That of its column or variable."""
        return self.path.replace(".", "_")

    @property
    def error(self) -> "Reading":
        return self._replace(path=f"{self.path}_error", words=f"error of the {self.words}", along=())


@dataclass(frozen=True, eq=False, kw_only=True)
class ResultKind:
    """A result and its sweep.

    Attributes:
        family: "spectra", whose readings come by topology, or "media", which declare theirs.
        formats: The names under which a `point` and a `sweep` are stored, in format `version`.
        scheme_version: The format version of a result with a scheme, if it can have one.
        laboratory_version: The first in which it can have a species.
        totals_version: That of a result with totals in place of topologies. It states every key of its setup.
        parameters: What was asked of a point, apart from its laser, its thickness, `rtol`, `nu` and the setup. The
            points of a sweep share each, unless it is one of their axes.
        defaults: The values of those parameters that files before the `laboratory_version` lack.
        axes: The axes within a point, by their names.
        measured: The readings that have an absolute error.
        estimates: Those that say how far to trust them.
        power: What the readings of power are called, those that add up, and their sum if that is not 1.
    """

    name: str
    family: str
    point: Any
    sweep: Any
    formats: tuple[str, str]
    version: int
    scheme_version: int | None = None
    laboratory_version: int
    totals_version: int | None = None
    conventions: dict[str, str]
    parameters: tuple[str, ...] = ()
    defaults: dict[str, Any] = field(default_factory=dict)
    axes: dict[str, Reading] = field(default_factory=dict)
    measured: tuple[Reading, ...] = ()
    estimates: tuple[Reading, ...] = ()
    power: tuple[str, tuple[str, ...], str | None] = ("", (), None)

    @property
    def latest_version(self) -> int:
        return self.totals_version or self.version

    def implied(self, version: object) -> dict[str, Any]:
        """The parameters that a file of this format version does not state."""
        return self.defaults if isinstance(version, int | float) and version < self.laboratory_version else {}

    @cached_property
    def readings(self) -> tuple[Reading, ...]:
        return (*self.measured, *self.estimates, *(reading.error for reading in self.measured))

    def point_of(self, values: Mapping[str, Any]) -> Any:
        """From its values by their paths."""
        types: dict[str, Any] = {entry.name: entry.type for entry in fields(self.point)}
        parts = nested(values).items()
        return self.point(**{key: types[key](**part) if isinstance(part, dict) else part for key, part in parts})


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """Values by their paths, in a dict for each group."""
    groups: dict[str, Any] = {}
    for path, value in values.items():
        group, _, key = path.rpartition(".")
        (groups.setdefault(group, {}) if group else groups)[key] = value
    return groups
