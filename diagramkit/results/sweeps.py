"""This module has the record of spectra on a grid of laser settings, and declares what spectra hold."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from diagramkit.errors import InputError
from diagramkit.graph.notation import parse_topology
from diagramkit.physics.equations import Array
from diagramkit.results import common
from diagramkit.results.grids import Grid
from diagramkit.results.intensities import TOTALS, Contribution, OrderTotal, total_label
from diagramkit.results.kinds import Listing, Quantity, ResultKind, TableStyle
from diagramkit.results.spectra import IN_PART, Spectrum


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Grid[Spectrum]):
    """A sweep has a spectrum for each value of the `drive`, "rabi" or "saturation", and of the detuning.

    In `points` the detuning runs fastest. The totals and factors are arrays of the shape (values, detuning).
    `swept` has the numbers of a scheme that were varied, whose `axes` come before these two.
    Each order lacks another power of the coupling. With several orders the totals and factors therefore raise an
    InputError, and `by_order` has those of each.

    Example:
        >>> sweep = dk.sweep(2, rabi=[0, 1, 2], detuning=[0, 1], nu="-2:2:5", jobs=1)
        >>> sweep.enhancement[:, 0].round(3).tolist()
        [nan, 2.66, 0.306]
        >>> sweep.ladder.elastic.shape, sweep.ladder.spectrum.shape
        ((3, 2), (3, 2, 5))
    """

    def __repr__(self) -> str:
        return f"{super().__repr__().removesuffix('>')}{IN_PART if self.left_out else ''}>"

    @property
    def left_out(self) -> tuple[str, ...]:
        """These phrases say which diagrams filters or rules have left out. There are none for a whole sum."""
        return self.points[0].left_out

    @property
    def orders(self) -> tuple[int, ...]:
        """It has these orders of scattering, from the lowest up."""
        return self.points[0].orders

    @property
    def inelastic_enhancement(self) -> Array:
        """The inelastic enhancement is 1 + C/L for the inelastic light alone."""
        return self.array("inelastic_enhancement")

    @property
    def inelastic_enhancement_error(self) -> Array:
        """This is the absolute error of the inelastic enhancement."""
        return self.array("inelastic_enhancement_error")

    @property
    def by_order(self) -> dict[int, "Sweep"]:
        """This maps each order to its light, which has totals and enhancement factors of its own."""
        split = [point.by_order for point in self.points]
        return {order: replace(self, points=tuple(orders[order] for orders in split)) for order in split[0]}


def _has_one_order(point: Spectrum) -> bool:
    return len(point.orders) == 1


def _summed(*quantities: Quantity) -> list[Quantity]:
    """Declare the sums of these quantities over the ladder and over the crossed topologies of one order."""
    return [
        replace(
            quantity,
            path=f"{kind}.{quantity.path}",
            words=f"{quantity.words}, {kind}",
            derived=True,
            checked=True,
            when=_has_one_order,
            in_tables=lambda point: not point.per_atom,
        )
        for kind in TOTALS
        for quantity in quantities
    ]


def _derived(quantity: Quantity) -> Quantity:
    """Declare an enhancement factor or its error, which only the light of one order has."""
    return replace(quantity, optional=True, derived=True, when=_has_one_order)


_ELASTIC = Quantity("elastic", "elastic intensity", type=complex)
_INELASTIC = Quantity("inelastic", "inelastic intensity", type=complex)
_CURVE = Quantity("spectrum", "inelastic spectrum", "1/gamma", ("nu",), complex)
_EXPONENT = Quantity("exponent", "power of ten of the intensities", type=int, least=-100_000, most=100_000)
_ERRORS = (_ELASTIC.error, _INELASTIC.error, replace(_CURVE.error, error_along=()))
"""Tables and datasets have the error of the spectrum even if a sweep has kept no spectra."""
_FACTORS = (
    Quantity("enhancement", "enhancement factor"),
    Quantity("inelastic_enhancement", "inelastic enhancement factor"),
)
_LIGHT = (*_summed(_ELASTIC, _INELASTIC), *map(_derived, _FACTORS))
_DETAILS = (*_summed(_EXPONENT), *_summed(_CURVE), *(_derived(factor.error) for factor in _FACTORS), *_summed(*_ERRORS))
_OF_A_PART = (_ELASTIC, _INELASTIC, common.ERROR, _EXPONENT, _CURVE, *_ERRORS)
_KIND = Quantity("kind", "kind of topology", type=str)
_ORDER = Quantity("order", "number of atoms", type=int, least=1)

TOPOLOGIES = Listing(
    key="topologies",
    parts=lambda point: point.topologies,
    record=Contribution,
    identity=(
        Quantity("topology", "topology", type=str),
        Quantity("name", "name of the topology", type=str, optional=True),
        _KIND,
        Quantity("weight", "weight of the topology", type=int),
    ),
    quantities=_OF_A_PART,
    dimension=Quantity("topology", "topology", type=str),
    coordinates=(_KIND, _ORDER),
    label_of=lambda stored: parse_topology(str(stored.get("topology"))).notation,
)
ORDER_TOTALS = Listing(
    key="totals",
    parts=lambda point: point.totals,
    record=OrderTotal,
    identity=(_ORDER, _KIND),
    quantities=_OF_A_PART,
    dimension=Quantity("total", "order and kind", type=str, compute=lambda part: part.label),
    coordinates=(_KIND, _ORDER),
    label_of=lambda stored: total_label(stored.get("order", 0), str(stored.get("kind")).strip().lower()),
)


def _lights(point: Spectrum) -> list[Spectrum]:
    """Return the light of each order."""
    return [point] if _has_one_order(point) else list(point.by_order.values())


def _order_in(stored: Mapping[str, Any]) -> int:
    """Return the order that a stored entry of `orders` states."""
    order = stored.get("order")
    if not isinstance(order, int):
        raise InputError("orders: each needs a whole number as its order.")
    return order


def _column_of_an_order(order: int, quantity: Quantity) -> str:
    """Return a name such as `order2-ladder_elastic` for a sum, and such as `order2_enhancement` for a factor."""
    return f"order{order}-{quantity.name}" if "." in quantity.path else f"order{order}_{quantity.name}"


_ORDER_OF_THE_LIGHT = Quantity("order", "order of scattering", type=int, compute=lambda light: light.orders[0])
ORDERS = Listing(
    key="orders",
    parts=_lights,
    identity=(_ORDER_OF_THE_LIGHT,),
    quantities=(*_LIGHT, *_DETAILS),
    dimension=replace(_ORDER_OF_THE_LIGHT, path="by_order"),
    label_of=_order_in,
    column=_column_of_an_order,
    phrase="order {}",
    prefix="order_",
    is_spread=lambda point: not _has_one_order(point),
)

SPECTRUM = ResultKind(
    name="spectrum",
    point=Spectrum,
    sweep=Sweep,
    formats=("diagramkit-spectrum", "diagramkit-sweep"),
    version=6,
    conventions={
        **common.CONVENTIONS,
        "coupling": "the factor |2T|^2 of each link is left out",
        "values": "weight times real part, or complex and without weight for per-atom parameters",
        "scale": "values are in units of 10^exponent",
    },
    parameters=(
        Quantity("method", "method of the calculation", type=str),
        common.RTOL,
        Quantity("left_out", "diagrams that filters or rules left out", type=tuple[str, ...]),
    ),
    settings=tuple(replace(setting, per_atom=True) for setting in (common.RABI, common.DETUNING, common.SATURATION)),
    axes={"nu": common.NU},
    unpaired=(*_LIGHT, replace(common.ERROR, derived=True), common.CONVERGED, *_DETAILS),
    listings=(ORDERS, TOPOLOGIES, ORDER_TOTALS),
    tables=(TableStyle("comments", omitted_ending="_spectrum"), TableStyle("every row")),
)


def check_axis_name(name: str, *, totals: bool) -> None:
    """Raise an InputError if a varied number of a scheme would share its column or variable with a result."""
    parts = ORDER_TOTALS if totals else TOPOLOGIES
    quantities = (*SPECTRUM.of_a_point, *parts.quantities, *parts.coordinates, parts.dimension, ORDERS.dimension)
    taken = {quantity.name for quantity in quantities} | {*SPECTRUM.axes, "atom", "complex"}
    word = name.lower()
    owner = word.partition("_")[0]
    is_of_an_order = re.sub("^order[0-9]*_", "", word) in {quantity.name for quantity in ORDERS.quantities}
    is_of_a_topology = not owner.strip("o-")
    if word.removesuffix("_error") in taken or owner in TOTALS or is_of_an_order or is_of_a_topology:
        raise InputError(f"vary: {name} is also the name of a result. Give that number of the scheme another name.")
