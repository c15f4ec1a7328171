"""A level scheme is read here, from an object, a file, a shipped name, or two levels with dephasing and a pump."""

from collections.abc import Mapping
from typing import Any

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.files.reading import PathLike, as_path, shipped_folder
from diagramkit.files.records import named
from diagramkit.options.groups import OwnAtom
from diagramkit.options.types import Varied
from diagramkit.parsing.arguments import several
from diagramkit.parsing.units import frequencies
from diagramkit.physics.schemes import Scheme, check_orientation, two_levels
from diagramkit.results.grids import Swept

_SHIPPED = shipped_folder("schemes")


def chosen_scheme(options: OwnAtom, linewidth: float | None) -> Scheme | None:
    """Return the scheme, if any. With `dephasing` or `pump` it is two levels whose rates are still to be set."""
    if options.dephasing is not None or options.pump is not None:
        if options.scheme is not None:
            name = "pump" if options.dephasing is None else "dephasing"
            raise InputError(f"{name}: it serves two levels without a `scheme`. Put it into the scheme.")
        return two_levels(None if options.dephasing is None else 0, None if options.pump is None else 0)
    if options.scheme is None:
        return None
    chosen = options.scheme if isinstance(options.scheme, Scheme) else find_scheme(options.scheme, linewidth)
    check_orientation(chosen)
    return chosen


def with_numbers(
    chosen: Scheme | None, options: OwnAtom, vary: Varied | None, linewidth: float | None
) -> tuple[Scheme | None, Swept]:
    """Return the scheme at the first value of each grid, and the grids that have several."""
    grids: dict[str, tuple[float, ...]] = {}
    for name, given in [("dephasing", options.dephasing), ("pump", options.pump), *_pairs(vary)]:
        if name in grids:
            raise InputError(f"vary: {name} is given twice.")
        if given is not None:
            grids[name] = tuple(frequencies(name, given, linewidth))
    if not grids:
        return chosen, ()
    if chosen is None:
        raise InputError("vary: it varies the numbers of a `scheme`. Give one.")
    for bound in (min, max):  # A scheme refuses numbers that are out of range.
        chosen.at({name: bound(values) for name, values in grids.items()})
    first = chosen.at({name: values[0] for name, values in grids.items()})
    return first, tuple((name, values) for name, values in grids.items() if len(values) > 1)


def _pairs(vary: Varied | None) -> list[tuple[str, Any]]:
    if vary is None or isinstance(vary, Mapping):
        return list((vary or {}).items())
    pairs = []
    for entry in several("vary", vary):
        if not isinstance(entry, str) or "=" not in entry:
            raise InputError(f"vary: a name and a grid are needed, such as control.rabi=0:2:5, got {quoted(entry)}.")
        name, _, grid = entry.partition("=")
        pairs.append((name.strip(), grid))
    return pairs


def find_scheme(source: PathLike, linewidth: float | None) -> Scheme:
    """Read the scheme that has this name among the shipped ones, or else the file at this path."""
    from diagramkit.physics.scheme_files import read_scheme

    shipped = {path.stem: path for path in sorted(_SHIPPED.glob("*.toml"))}
    if isinstance(source, str) and (word := source.strip().lower().replace("λ", "lambda")) in shipped:
        return read_scheme(shipped[word], linewidth)
    with named("scheme"):
        path = as_path(source)
    if not path.suffix and len(path.name) < 100 and not path.exists():
        raise InputError(
            f"scheme: a file, or one of {', '.join(shipped)}, is needed, got {quoted(str(source))}."
            + did_you_mean(str(source), shipped)
        )
    return read_scheme(path, linewidth)
