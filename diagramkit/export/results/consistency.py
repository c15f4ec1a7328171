"""These functions hold a loaded record to what its physics demands, so that damage to its file is reported.

A kind of result needs no entry here. Without one, it is held to the types and the shapes that it declares.
"""

import math
from dataclasses import replace
from functools import lru_cache, singledispatch
from typing import Any, NamedTuple

import numpy as np

from diagramkit.combiner.rule_file import Name
from diagramkit.errors import InputError, quoted
from diagramkit.evaluate.methods.choice import BOTH, METHODS
from diagramkit.export.results.coordinates import NEAR, ROUNDING
from diagramkit.export.results.schema import as_array
from diagramkit.files.records import Record, keyword, named, validated
from diagramkit.graph.notation import parse_topology
from diagramkit.physics.experiment import saturation_of
from diagramkit.physics.setup import Setup
from diagramkit.results import Contribution, Fit, OrderTotal, Spectrum, Sweep, kind_of
from diagramkit.results.clouds import is_blurred
from diagramkit.results.intensities import TOTALS, Part, total
from diagramkit.results.kinds import ResultKind
from diagramkit.results.media import MediumResult
from diagramkit.results.sweeps import SPECTRUM, check_axis_name

_ROUNDING_IN_A_MEDIUM = 1e-7
"""A ratio or a sum of a medium's readings may miss by this much, since the thinnest media scale each on its own."""
_VALUES = ("elastic", "inelastic", "spectrum")


class Verdict(NamedTuple):
    """A check gives the `point` in its one spelling, the relative `loss` of its digits, and any other `doubt`."""

    point: Any
    loss: float = 0.0
    doubt: str = ""


@singledispatch
def checked(point: object, stored: Any, rounding: float | None) -> Verdict:
    """Raise an InputError if a point contradicts itself, or the derived values of its `stored` document.

    Its sums must hold within the tolerance, or within the relative `rounding` if that is given.
    """
    return Verdict(point)


@singledispatch
def check_sweep(sweep: object) -> None:
    """Raise an InputError if the points of a sweep contradict each other."""


def place_of(kind: ResultKind, point: object) -> str:
    """Return the words by which a message names a point or its document, or "" for a kind without settings."""
    values = {setting.path: getattr(point, setting.path) for setting in kind.settings if not setting.derived}
    facts = [f"{name} {value:g}" if isinstance(value, float) else f"{name} {value}" for name, value in values.items()]
    return f"at {', '.join(facts)}" if facts else ""


def _typed_saturation(stored: Any) -> Any:
    """Return the saturation of a stored point, once it is known to fit the Rabi frequency and the detuning."""
    rabi, detuning, saturation = stored.rabi, stored.detuning, stored.saturation
    if np.min(rabi) < 0 or np.abs([rabi, detuning]).max() > 1e100:
        raise InputError("rabi is negative, or rabi or detuning is out of range.")
    if saturation is not None and (
        np.shape(saturation) != np.shape(rabi)
        or not np.allclose(saturation, saturation_of(rabi, detuning), 5 * NEAR, 0)
    ):
        raise InputError(f"saturation: {quoted(saturation)} does not fit rabi and detuning.")
    return saturation


@checked.register
def _checked_spectrum(point: Spectrum, stored: Any, rounding: float | None) -> Verdict:
    """Hold each part to its topology, and each stored sum to its parts."""
    if bool(point.topologies) == bool(point.totals):
        raise InputError("topologies or totals: a spectrum lists one of these, and not both.")
    if point.scheme and stored.saturation is not None:
        raise InputError("saturation: a result with a scheme has none.")
    with named("method"):
        method = keyword(point.method, (*METHODS, BOTH) if point.left_out else METHODS)
    topologies = tuple(_contribution(part, point) for part in point.topologies)
    totals = tuple(_order_total(part, point) for part in point.totals)
    saturation = _typed_saturation(stored)
    point = replace(point, method=method, topologies=topologies, totals=totals, given_saturation=saturation)
    if len({part.label for part in point.parts}) < len(point.parts):
        raise InputError(f"{_parts_key(point)}: a {'total' if totals else 'topology'} stands twice.")
    _check_repeated_frequencies(point)
    return Verdict(point, _loss_in_the_totals(point, stored, rounding))


@check_sweep.register
def _check_spectra(sweep: Sweep) -> None:
    """Refuse a sweep whose axes clash with its results, or that has two different spectra at one setting."""
    for name, _ in sweep.swept:
        check_axis_name(name, totals=bool(sweep.points[0].totals))
    seen: dict[tuple[object, object, Setup], Spectrum] = {}
    for point in sweep.points:
        twin = seen.setdefault((point.rabi, point.detuning, point.setup), point)
        if twin is not point and not all(map(_agree, twin.parts, point.parts)):
            raise InputError(f"the values {place_of(SPECTRUM, point)} stand twice, and differ.")


class _Named(Record):
    """This record holds the name of a topology to the rules for names in a rule file."""

    name: Name | None


@lru_cache(maxsize=1024)
def _topology_and_name(notation: str, name: str | None) -> tuple[Any, str | None]:
    return parse_topology(notation), validated(_Named, {"name": name}, notation).name


def _contribution(part: Contribution, point: Spectrum) -> Contribution:
    """Return the light of a topology in its one spelling, once its kind, weight and laser are known to fit."""
    topology, name = _topology_and_name(part.topology, part.name)
    with named(topology.notation):
        part = replace(part, topology=topology.notation, name=name, kind=_kind(part))
        for key, needed in (("kind", topology.kind), ("weight", 1 if point.per_atom else topology.weight)):
            if getattr(part, key) != needed:
                found = quoted(getattr(part, key))
                raise InputError(f"{key}: {found} does not fit the topology, which has {quoted(needed)}.")
        _check_complex(part, point)
        shape = (topology.order,) if point.per_atom else ()
        if np.shape(point.rabi) != shape or np.shape(point.detuning) != shape:
            raise InputError("rabi and detuning: two numbers, or two lists with one for each atom, are needed.")
    return part


def _order_total(part: OrderTotal, point: Spectrum) -> OrderTotal:
    """Return the total of an order in its one spelling, once its laser is known to fit."""
    if np.ndim(point.rabi) or np.ndim(point.detuning):
        raise InputError("rabi and detuning: totals have one number for each.")
    with named(part.label):
        _check_complex(part, point)
        return replace(part, kind=_kind(part))


def _kind(part: Part) -> str:
    with named("kind"):
        return keyword(part.kind, TOTALS)


def _check_complex(part: Part, point: Spectrum) -> None:
    """Raise an InputError unless the values are complex exactly if each atom has its own laser."""
    values = (part.elastic, part.inelastic, *part.spectrum[:1])
    if any(isinstance(value, complex) != point.per_atom for value in values):
        raise InputError("values are [re, im] if, and only if, rabi is a list.")


def _check_repeated_frequencies(point: Spectrum) -> None:
    _, first, inverse = np.unique(point.nu, return_index=True, return_inverse=True)
    if len(first) == len(inverse):
        return
    for part in point.parts:
        if not _agree(part, replace(part, spectrum=part.spectrum[first[inverse]])):
            raise InputError(f"{part.label}: the values at one nu stand twice, and differ.")


def _agree(a: Part, b: Part) -> bool:
    """Tell whether two parts are the same within their errors."""
    return a.exponent == b.exponent and all(
        np.allclose(getattr(a, key), getattr(b, key), ROUNDING, 2 * getattr(a, f"{key}_error")) for key in _VALUES
    )


def _parts_key(point: Spectrum) -> str:
    """Return the key under which a spectrum lists its parts."""
    return "totals" if point.totals else "topologies"


def _loss_in_the_totals(point: Spectrum, stored: Any, rounding: float | None) -> float:
    """Return the greatest misfit of a stored total, of the whole point or of one of its orders."""
    misfits = [_misfit(kind, getattr(stored, kind), point, rounding) for kind in TOTALS]
    if len(point.orders) > 1:
        lights = point.by_order
        for entry in stored.orders:
            if entry.order not in lights:
                raise InputError(f"orders: the {_parts_key(point)} of order {entry.order} are missing.")
            with named(f"order {entry.order}"):
                misfits += [_misfit(kind, getattr(entry, kind), lights[entry.order], rounding) for kind in TOTALS]
    return max(misfits)


def _misfit(kind: str, stored: Any, point: Spectrum, rounding: float | None) -> float:
    """Refuse a total that is not the sum of its parts. Return its relative misfit, or 0 if its errors cover that."""
    if stored is None:
        return 0.0
    parts = [part for part in point.parts if part.kind == kind]
    derived, loss = total(parts, np.zeros(len(point.nu), complex if point.per_atom else float)), 0.0
    for key, value in stored:
        if value is None:
            continue
        needed = np.asarray(getattr(derived, key))
        found = as_array(value, needed.ndim)
        misfit = np.abs(found - needed).max(initial=0) if found.shape == needed.shape else np.inf
        if not misfit:
            continue
        if key in _VALUES:
            sizes = [replace(part, **{key: abs(getattr(part, key))}) for part in parts]
            size = np.abs(getattr(total(sizes, np.zeros(len(point.nu))), key)).max(initial=0)
            known = getattr(derived, f"{key}_error") + ROUNDING * size
            allowed = known + point.rtol * size
        else:
            size = 0 if key == "exponent" else needed.item()
            known = allowed = 0.1 * size
        if misfit > (allowed if rounding is None else rounding * size):
            cause = "was edited, or saved with too few digits" if rounding is None else "may be cut short"
            raise InputError(f"{kind}: {key} is not the sum over the {_parts_key(point)}. The file {cause}.")
        if misfit > known:
            loss = max(loss, misfit / size)
    return loss


@checked.register
def _checked_medium(point: MediumResult, stored: Any, rounding: float | None) -> Verdict:
    """Hold a medium to its temperature, its method, 1 + C/L and the conservation of power."""
    if point.scheme:
        raise InputError("scheme: a medium has none.")
    point = replace(point, doppler=_doppler(point), given_saturation=_typed_saturation(stored))
    _check_orders(point)
    if (point.cone.width or 0) < 0:
        raise InputError(f"cone.width: a number of at least 0 is needed, got {point.cone.width}.")
    loss, imbalance = _loss_in_the_enhancement(point), _imbalance(point)
    return Verdict(point, loss, f"{place_of(kind_of(point), point)} {imbalance}" if imbalance else "")


def _doppler(point: MediumResult) -> float:
    """Return the Doppler shift. A temperature gives it, and a sweep over temperatures stores it as null."""
    stored: float | None = point.doppler
    doppler = stored
    if point.atom is None:
        if point.temperature is not None or point.field is not None:
            raise InputError("temperature and field: they need an atom.")
    elif point.temperature is not None:
        doppler = point.atom.doppler(point.temperature)
    if doppler is None or (stored is not None and not math.isclose(stored, doppler, rel_tol=5 * NEAR)):
        raise InputError(f"doppler: {stored} does not fit the temperature.")
    return float(doppler)


def _check_orders(point: MediumResult) -> None:
    orders, is_sampled = point.orders.order, point.method == "paths"
    if not np.array_equal(orders, np.arange(1, len(orders) + 1)):
        raise InputError("orders.order: they count from 1, without a gap.")
    if is_sampled != bool(len(orders)) or is_sampled != (point.seed is not None):
        raise InputError("method: photon paths have orders and a seed, and transport has neither.")


def _loss_in_the_enhancement(point: MediumResult) -> float:
    """Refuse factors that are not 1 + C/L. Return their misfit, or 0 if their errors cover that."""
    ladder = point.ladder.elastic + point.ladder.inelastic
    crossed = np.append(point.cone.crossed, point.crossed.elastic + point.crossed.inelastic)
    factors = np.append(point.cone.enhancement, point.enhancement)
    # A medium of next to no thickness has too few digits for a ratio.
    misfit = float(abs((factors - 1) * ladder - crossed).max() / max(abs(ladder), 1e-300))
    known = max(point.enhancement_error, point.cone.enhancement_error) + _ROUNDING_IN_A_MEDIUM
    if not misfit <= known + point.rtol:
        raise InputError("enhancement: it is not 1 + C/L. The file was edited, or saved with too few digits.")
    if is_blurred(point) and point.blurred_enhancement is not None:
        peaks = point.cone.enhancement[point.cone.angle == 0]
        if np.any(abs(peaks - point.blurred_enhancement) > known + point.rtol):
            raise InputError("blurred_enhancement: it is not the cone's at the angle 0. The file was edited.")
    return misfit if misfit > known else 0.0


def _imbalance(point: MediumResult) -> str:
    """Return the conservation law that a point breaks, or "". Only a point that has converged is held to them."""
    if not point.converged:
        return ""
    _, parts, whole = kind_of(point).power
    spent, supplied = sum(getattr(point, name) for name in parts), getattr(point, whole) if whole else 1
    errors = sum(getattr(point, f"{name}_error") for name in (*parts, whole) if name)
    ladder, allowed = point.ladder.elastic + point.ladder.inelastic, point.rtol + _ROUNDING_IN_A_MEDIUM
    if abs(spent - supplied) > errors + allowed * max(abs(supplied), ladder):
        needed = f"{whole}, {supplied:.6g}" if whole else f"{supplied:.6g}"
        return f"{' + '.join(parts)} is {spent:.6g}, and should be {needed}."
    if point.single > point.single_error + ladder * (1 + allowed):
        return f"single is {point.single:.6g}, and should be a part of the ladder, {ladder:.6g}."
    return ""


@checked.register
def _checked_fit(fit: Fit, stored: Any, rounding: float | None) -> Verdict:
    """Hold the correlations of a fit to its parameters."""
    names = set(fit.parameters)
    if not names or len(fit.angle) < 2:
        raise InputError("a fit needs a parameter, and data at two angles or more.")
    if set(fit.correlations) != names or any(set(row) != names for row in fit.correlations.values()):
        raise InputError("correlations: one for each pair of the parameters is needed.")
    for name, estimate in fit.parameters.items():
        if min(estimate.error, estimate.noise_error, estimate.model_error) < 0:
            raise InputError(f"parameters: an error of {quoted(name)} is negative.")
    return Verdict(fit)
