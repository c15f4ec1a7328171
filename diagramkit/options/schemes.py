"""Level schemes as users give them: an object, a file, a shipped name, or two levels with dephasing and a pump."""

from collections.abc import Mapping
from typing import Any

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.files.reading import PathLike, as_path, shipped_folder
from diagramkit.files.records import named
from diagramkit.parsing.arguments import Numbers, several
from diagramkit.parsing.units import frequencies, line_width
from diagramkit.physics.schemes import Scheme, check_orientation, two_levels
from diagramkit.results.grids import Swept

Schemes = Scheme | PathLike | None
"""A Scheme, the path of its file, or the name of a shipped one."""
Varied = Mapping[str, Numbers] | str | list[str] | tuple[str, ...] | None
"""A grid for each of some numbers of a scheme, by their names or as text such as `control.rabi=0:2:5`."""

_SHIPPED = shipped_folder("schemes")


def scheme(source: PathLike, *, linewidth: float | str | None = None) -> Scheme:
    """Read a level scheme.

    Args:
        source: The path of a scheme file, or one of the shipped "dephased", "pumped", "lambda" and "cascade".
        linewidth: The FULL width Gamma/2π, such as "32MHz", for a file that has frequencies in Hz and no width.

    Returns:
        The Scheme.

    Example:
        >>> atom = dk.scheme("lambda")
        >>> atom.levels, atom.parameters["control.rabi"]
        (('g', 'e', 's'), 1.0)
    """
    return _read(source, line_width(linewidth))


def chosen_scheme(given: Schemes, dephasing: Any, pump: Any, linewidth: float | None) -> Scheme | None:
    """With `dephasing` or `pump` it is two levels whose rates are still to be set."""
    if dephasing is None and pump is None:
        chosen = given if given is None or isinstance(given, Scheme) else _read(given, linewidth)
        if chosen:
            check_orientation(chosen)
        return chosen
    if given is not None:
        name = "pump" if dephasing is None else "dephasing"
        raise InputError(f"{name}: it serves two levels without a `scheme`. Put it into the scheme.")
    return two_levels(None if dephasing is None else 0, None if pump is None else 0)


def with_numbers(
    chosen: Scheme | None, rates: dict[str, Any], vary: Varied, linewidth: float | None
) -> tuple[Scheme | None, Swept]:
    """The scheme at the first value of each grid, and the grids that have several."""
    grids: dict[str, tuple[float, ...]] = {}
    for name, given in [*rates.items(), *_pairs(vary)]:
        if name in grids:
            raise InputError(f"vary: {name} is given twice.")
        if given is not None:
            grids[name] = tuple(frequencies(name, given, linewidth))
    if not grids:
        return chosen, ()
    if chosen is None:
        raise InputError("vary: it varies the numbers of a `scheme`. Give one.")
    for bound in (min, max):
        chosen.at({name: bound(values) for name, values in grids.items()})
    first = chosen.at({name: values[0] for name, values in grids.items()})
    return first, tuple((name, values) for name, values in grids.items() if values[1:])


def _pairs(vary: Varied) -> list[tuple[str, Any]]:
    if vary is None or isinstance(vary, Mapping):
        return list((vary or {}).items())
    pairs = []
    for entry in several("vary", vary):
        if not isinstance(entry, str) or "=" not in entry:
            raise InputError(f"vary: a name and a grid are needed, such as control.rabi=0:2:5, got {quoted(entry)}.")
        name, _, grid = entry.partition("=")
        pairs.append((name.strip(), grid))
    return pairs


def _read(source: PathLike, linewidth: float | None) -> Scheme:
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
