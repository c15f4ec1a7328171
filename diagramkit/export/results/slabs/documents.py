"""Slabs as JSON documents, and the flat names that their results have in tables and datasets."""

from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from diagramkit.evaluate.results import Slab, SlabSweep
from diagramkit.evaluate.results.slabs import CONVENTIONS
from diagramkit.export.results.documents import KINDS, Document, plain, preamble

SLAB, SLAB_SWEEP = "diagramkit-slab", "diagramkit-slab-sweep"
SETTINGS = ("thickness", "rabi", "detuning", "saturation")
CURVES = {"angle": "cone.angle", "nu": "nu", "depth": "profile.depth"}
"""The axes within a point, and their paths."""


class Quantity(NamedTuple):
    """A result of a slab: its `path` in the record and in the document, and the axis that it runs along, if any."""

    path: str
    words: str
    along: tuple[str, ...] = ()
    units: str = "1"

    def of(self, slab: Slab) -> Any:
        return plain(attrgetter(self.path)(slab))


_MEASURED = (
    Quantity("enhancement", "enhancement factor"),
    *(Quantity(f"{kind}.{key}", f"{key} intensity, {kind}") for kind in KINDS for key in ("elastic", "inelastic")),
    Quantity("single", "single scattering"),
    Quantity("reflected", "reflected share of the power"),
    Quantity("transmitted", "diffusely transmitted share of the power"),
    Quantity("coherent", "share of the power that is left in the laser"),
    Quantity("cone.crossed", "crossed intensity in the cone", ("angle",)),
    Quantity("cone.enhancement", "enhancement factor in the cone", ("angle",)),
    *(Quantity(f"{kind}.spectrum", f"inelastic spectrum, {kind}", ("nu",), "1/gamma") for kind in KINDS),
    Quantity("profile.laser", "intensity of the laser", ("depth",)),
    *(Quantity(f"profile.{key}", f"{key} diffuse intensity", ("depth",)) for key in ("elastic", "inelastic")),
)
_OF_THE_WHOLE = (
    Quantity("error", "relative error"),
    Quantity("flattest", "least cosine of a flight"),
    Quantity("flattest_error", "relative change if flattest is doubled"),
)
_ERRORS = (Quantity(f"{own.path}_error", f"error of the {own.words}", (), own.units) for own in _MEASURED)
QUANTITIES = {own.path.replace(".", "_"): own for own in (*_MEASURED, *_OF_THE_WHOLE, *_ERRORS)}


def nested(values: Mapping[str, Any]) -> Document:
    """A document from its values by their paths."""
    document: Document = {}
    for path, value in values.items():
        group, _, key = path.rpartition(".")
        (document.setdefault(group, {}) if group else document)[key] = value
    return document


def _point(slab: Slab) -> Document:
    paths = (*SETTINGS, "converged", "cone.angle", "profile.depth", *(own.path for own in QUANTITIES.values()))
    return nested({path: plain(attrgetter(path)(slab)) for path in paths})


def points_of(result: Slab | SlabSweep) -> Sequence[Slab]:
    return (result,) if isinstance(result, Slab) else result.points


def grid_of(result: Slab | SlabSweep) -> dict[str, list[float]]:
    """The axes of the points."""
    axes = {key: (getattr(result, key),) for key in SETTINGS[:3]} if isinstance(result, Slab) else result.axes
    return {name: list(axis) for name, axis in axes.items()}


def curves_of(result: Slab | SlabSweep) -> dict[str, list[float]]:
    """The axes within each point, if they are not empty."""
    return {name: axis for name, path in CURVES.items() if (axis := plain(attrgetter(path)(points_of(result)[0])))}


def held(curves: Collection[str]) -> dict[str, Quantity]:
    """The quantities that a table or a dataset with these axes has. A curve without points goes, with its error."""
    measured = {name: QUANTITIES.get(name.removesuffix("_error"), own) for name, own in QUANTITIES.items()}
    return {name: QUANTITIES[name] for name, own in measured.items() if set(own.along) <= set(curves)}


def header(result: Slab | SlabSweep) -> Document:
    return preamble(SLAB if isinstance(result, Slab) else SLAB_SWEEP, CONVENTIONS, points_of(result)[0])


def _grid_keys(grid: Mapping[str, Sequence[float]]) -> Document:
    drive = "rabi" if "rabi" in grid else "saturation"
    return {"thickness": grid["thickness"], "drive": drive, "values": grid[drive], "detuning": grid["detuning"]}


def to_document(result: Slab | SlabSweep) -> Document:
    if isinstance(result, Slab):
        return header(result) | _point(result)
    return header(result) | _grid_keys(grid_of(result)) | {"points": [_point(point) for point in result.points]}


def from_columns(
    notes: Document, grid: Mapping[str, Sequence[float]], curves: Document, columns: Mapping[str, Sequence[Any]]
) -> Document:
    """The document of a table or a dataset. `columns` has the settings and each held quantity for every point."""
    absent: Document = {own.path: [] if own.along else 0.0 for own in QUANTITIES.values()}
    shared = absent | {path: curves.get(name, []) for name, path in CURVES.items() if name != "nu"}
    paths = [QUANTITIES[name].path if name in QUANTITIES else name for name in columns]
    points = [nested(shared | dict(zip(paths, row, strict=True))) for row in zip(*columns.values(), strict=True)]
    body = points[0] if notes["format"] == SLAB else _grid_keys(grid) | {"points": points}
    return notes | {"nu": curves.get("nu", [])} | body
