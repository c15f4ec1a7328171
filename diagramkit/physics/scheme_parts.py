"""This module has the parts that a level scheme is made of, and checks each on its own."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.physics.equations import Array, read_only
from diagramkit.quantities import as_array, as_float

MAX_LEVELS = 16
MAX_JUMPS = 500
MAX_FREQUENCY = 1e4
MAX_NAME = 60

_NEGLIGIBLE = 1e-14
"""A matrix element this much smaller than the largest is the rounding of a zero."""


class Laser(NamedTuple):
    """A further laser adds -detuning N - (rabi/2) (D + D†) to H0, with its own lowering `operator` D and its N."""

    operator: Array
    rabi: float
    detuning: float = 0.0


class Term(NamedTuple):
    """A term is an operator with a number.

    A shift adds value × operator to H0, and a rate makes the jump √value × operator.
    """

    operator: Array
    value: float


class Parts(NamedTuple):
    """The parts are the arguments of a Scheme, after they have been checked."""

    hamiltonian: Array
    jumps: tuple[Array, ...]
    dipole: Array
    lasers: Mapping[str, Laser]
    shifts: Mapping[str, Term]
    rates: Mapping[str, Term]


def checked_parts(hamiltonian: Any, jumps: Any, dipole: Any, lasers: Any, shifts: Any, rates: Any) -> Parts:
    """Check the operators and numbers of a Scheme, and return them as arrays and floats."""
    lowering = _lowering("dipole", dipole, None)
    size = len(lowering)
    if not isinstance(jumps, list | tuple | Iterator) and not (isinstance(jumps, np.ndarray) and jumps.ndim == 3):
        raise InputError(f"jumps: a list of matrices is needed, also for a single one, got {quoted(jumps)}.")
    jumps = list(jumps)
    parts = Parts(
        _hermitian("hamiltonian", hamiltonian, size),
        tuple(_matrix(f"jumps[{k}]", jump, size, MAX_FREQUENCY**0.5) for k, jump in enumerate(jumps)),
        lowering,
        {
            name: Laser(_lowering(name, given, size), *map(frequency, (f"{name}.rabi", f"{name}.detuning"), numbers))
            for name, (given, *numbers) in _entries("lasers", lasers, "(lowering operator, rabi, detuning)", (2, 3))
        },
        {
            name: Term(_hermitian(name, given, size), frequency(name, value))
            for name, (given, value) in _entries("shifts", shifts, "(operator, frequency)", (2,))
        },
        {
            name: Term(_matrix(name, given, size, MAX_FREQUENCY**0.5), rate(name, value))
            for name, (given, value) in _entries("rates", rates, "(operator, rate)", (2,))
        },
    )
    number = len(parts.jumps) + len(parts.rates)
    if number > MAX_JUMPS:
        raise LimitError(f"jumps: {number:,} are past the limit of {MAX_JUMPS}.")
    operators = [("dipole", dipole), ("hamiltonian", hamiltonian), *((f"jumps[{k}]", c) for k, c in enumerate(jumps))]
    operators += [(name, entry[0]) for group in (lasers, shifts, rates) for name, entry in (group or {}).items()]
    _check_dims([(name, operator.dims) for name, operator in operators if hasattr(operator, "full")])
    return parts


def _check_dims(dims: list[tuple[str, Any]]) -> None:
    """Refuse operators of QuTiP on different spaces. The dims [2, 3] and [3, 2] number their states differently."""
    for name, (rows, columns) in dims:
        first, (shared, _) = dims[0]
        if rows != columns:
            raise InputError(f"{name}: an operator within one space is needed, got the dims {[rows, columns]}.")
        if rows != shared:
            raise InputError(
                f"{name}: its dims are {rows}, and those of {first} are {shared}. Build all operators on one space, "
                "with the factors of each tensor product in the same order."
            )


def checked_levels(levels: Any, size: int) -> tuple[str, ...]:
    """Return a different name for each of `size` levels. The default names are 0, 1, 2, ..."""
    if levels is None:
        return tuple(map(str, range(size)))
    if not isinstance(levels, list | tuple) or len(levels) != size:
        raise InputError(f"levels: a list of {size} names is needed, got {quoted(levels)}.")
    names = tuple(label("levels", name) for name in levels)
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"levels: {quoted(twice[0])} stands twice.")
    return names


def label(what: str, given: Any) -> str:
    """Check a name, which has to fit on one line of any format, and return it without outer spaces."""
    if not isinstance(given, str) or not 0 < len(given.strip()) <= MAX_NAME or not given.isprintable():
        raise InputError(f"{what}: a name of 1 to {MAX_NAME} printable characters is needed, got {quoted(given)}.")
    return str(given).strip()


def check_size(levels: int) -> None:
    """Raise a LimitError if a scheme has too many levels."""
    if levels > MAX_LEVELS:
        raise LimitError(
            f"the scheme has too many levels: {levels:,} are past the limit of {MAX_LEVELS}. For the Zeeman levels of "
            "one line, give a `transition`."
        )


def frequency(name: str, given: Any) -> float:
    """Check a frequency in units of gamma, and return it as a float."""
    value = as_float(given)
    if isinstance(given, bool) or not math.isfinite(value):
        raise InputError(f"{name}: a finite real number is needed, in units of gamma, got {quoted(given)}.")
    if abs(value) > MAX_FREQUENCY:
        raise LimitError(f"{name}: {value:g} gamma is past the limit of ±{MAX_FREQUENCY:g}.")
    return value + 0.0  # This turns -0.0 into 0.0.


def rate(name: str, given: Any) -> float:
    """Check a rate in units of gamma, and return it as a float."""
    value = frequency(name, given)
    if value < 0:
        raise InputError(f"{name}: a rate cannot be negative, got {value:g} gamma.")
    return value


def _entries(what: str, given: Any, form: str, lengths: tuple[int, ...]) -> Iterator[tuple[str, Any]]:
    """Yield the named entries of `lasers`, `shifts` or `rates`, each of which has one of the `lengths`.

    The names must be plain, since they become those of columns and of NetCDF variables.
    """
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{what}: a dict of names and {form} is needed, got {quoted(given)}.")
    for name, entry in (given or {}).items():
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,149}", name):
            raise InputError(
                f"{what}: a name of ASCII letters and digits, and after the first also _ . -, is needed, "
                f"got {quoted(name)}."
            )
        if not isinstance(entry, list | tuple) or len(entry) not in lengths:
            raise InputError(f"{what}: {name}: {form} is needed, got {quoted(entry)}.")
        yield name, entry


def _matrix(name: str, given: Any, size: int | None, most: float = MAX_FREQUENCY) -> Array:
    """Return a checked matrix from an array, nested lists, a sparse matrix or a Qobj of QuTiP."""
    shape = list(getattr(given, "shape", ()))
    if size is None and len(shape) == 2 and shape[0] == shape[1]:
        check_size(shape[0])  # A huge sparse matrix is refused before it is made dense.
    try:
        matrix = _as_dense(given).astype(complex, casting="same_kind")
    except (TypeError, ValueError):
        matrix = np.array(np.nan)
    if not np.isfinite(matrix).all():
        raise InputError(f"{name}: a matrix of finite numbers, constant in time, is needed, got {quoted(given)}.")
    if matrix.ndim != 2 or matrix.shape != (size or len(matrix),) * 2 or len(matrix) < 2:
        needed = f"a {size} x {size} matrix like the dipole" if size else "a square matrix of at least two levels"
        raise InputError(f"{name}: {needed} is needed, got the shape {matrix.shape}.")
    check_size(len(matrix))
    largest = abs(matrix).max()
    if largest > most:
        raise LimitError(f"{name}: an entry of {largest:g} is past the limit of {most:g}. The unit is gamma.")
    return read_only(np.where(abs(matrix) > _NEGLIGIBLE * largest, matrix + 0j, 0))


def _as_dense(given: Any) -> Any:
    if hasattr(given, "full"):  # It is a Qobj.
        return as_array(given.full())
    if hasattr(given, "toarray"):  # It is a sparse matrix.
        return as_array(given.toarray())
    return as_array(given)


def _lowering(name: str, given: Any, size: int | None) -> Array:
    """Return a checked lowering operator, whose entries have to be of about 1."""
    matrix = _matrix(name, given, size, 100)
    largest = abs(matrix).max()
    if largest < 1e-6:
        raise InputError(f"{name}: a lowering operator with entries of about 1 is needed. Its largest is {largest:g}.")
    return matrix


def _hermitian(name: str, given: Any, size: int) -> Array:
    """Check that a matrix is Hermitian to rounding, and return it exactly so."""
    matrix = _matrix(name, given, size)
    gaps = abs(matrix - matrix.conj().T)
    if gaps.max() > 1e-10 * abs(matrix).max():
        row, column = np.argwhere(gaps == gaps.max())[0].tolist()
        if row == column:
            cause = "is not real. A decay belongs among the jumps"
        else:
            cause = f"is not the complex conjugate of [{column}, {row}]"
        raise InputError(f"{name}: it is not Hermitian. Its entry [{row}, {column}] {cause}.")
    return _matrix(name, (matrix + matrix.conj().T) / 2, size)
