"""Spectra of topologies, values of single diagrams, and the check against the master equation."""

import numpy as np

from diagramkit.api import listing
from diagramkit.api.arguments import Numbers, word
from diagramkit.api.selection import MAX_ORDER, Orders, Topologies, select_products
from diagramkit.api.settings import (
    frequencies,
    is_per_atom,
    laser_for,
    nu_values,
    reusable,
    sideband,
    tolerance,
    workers_for,
)
from diagramkit.combiner.diagram import Diagram
from diagramkit.errors import InputError, ToleranceError
from diagramkit.evaluate.methods import METHODS, Laser, as_spectrum, contributions
from diagramkit.evaluate.results import Spectrum, Value, missed
from diagramkit.evaluate.verification import Verification, compare
from diagramkit.evaluate.workers import Progress
from diagramkit.export.results.files import check_result_output, write_result
from diagramkit.files.reading import PathLike
from diagramkit.graph.diagram import Product
from diagramkit.physics.bloch import Array


def spectrum(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    method: str = "contraction",
    rtol: float | str = 1e-6,
    output: PathLike | None = None,
    jobs: int | str | None = None,
    progress: Progress | None = None,
    max_order: int | str = MAX_ORDER,
) -> Spectrum:
    """The elastic weight, inelastic spectrum and integrated intensity of each topology.

    A list for `rabi`, `saturation` or `detuning` gives each atom of one topology its own value, in the
    order of the notation as written. `method` is "contraction", "diagrams" or "master". A result that
    misses `rtol` is not written and not returned: it is the `result` of a ToleranceError.
    """
    products, laser = _setting(order, topology, rules, max_order, rabi, saturation, detuning)
    grid, method, rtol = frequencies(nu, laser), word("method", method, METHODS), tolerance(rtol)
    if output is not None:
        check_result_output(output, Spectrum)
    with workers_for(jobs, progress) as workers:
        result = as_spectrum(contributions(products, laser, grid, method, rtol, workers), laser, grid, method, rtol)
    if not result.converged:
        unwritten = "" if output is None else f" {output} was not written."
        raise ToleranceError(missed(result.topologies, rtol) + unwritten, result)
    if output is not None:
        write_result(result, output)
    return result


def value(
    diagram: str | Diagram,
    *,
    rules: PathLike | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    rtol: float | str = 1e-6,
) -> Value:
    """The integral of one allowed diagram, given as such or by its label. It is complex and has no weight."""
    from diagramkit.evaluate.values import values_of

    found = diagram if isinstance(diagram, Diagram) else listing.diagram(diagram, rules=rules)
    ((_, result),) = values_of([found], *value_settings(found, rabi, saturation, detuning, nu, rtol))
    if result is None:
        raise InputError(f"diagram {found}: it has a closed loop, so it is forbidden and has no value.")
    return result


def value_settings(
    diagram: Diagram,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    rtol: float | str = 1e-6,
) -> tuple[Laser, Array, float]:
    laser = laser_for([diagram.topology], *reusable(rabi, saturation, detuning))
    return laser, frequencies(nu, laser), tolerance(rtol)


def verify(
    order: Orders = None,
    *,
    topology: Topologies = None,
    rules: PathLike | None = None,
    rabi: Numbers | None = None,
    saturation: Numbers | None = None,
    detuning: Numbers = 0.0,
    nu: Numbers | None = None,
    method: str | None = None,
    rtol: float | str = 1e-6,
    jobs: int | str | None = None,
    progress: Progress | None = None,
) -> Verification:
    """Compare the contraction and, up to order 4, the diagrams with the master equation, or one `method`.

    Without `nu` the spectra are compared at the three Mollow lines and at two frequencies off them.
    """
    products, laser = _setting(order, topology, rules, MAX_ORDER, rabi, saturation, detuning)
    lines = sideband(laser) * np.array([-1, 0, 0.5, 1, 2]) + [0, 0, 0.3, 0, 1]
    method = None if method is None else word("method", method, ("contraction", "diagrams"))
    with workers_for(jobs, progress) as workers:
        return compare(products, laser, lines if nu is None else nu_values(nu), method, tolerance(rtol), workers)


def _setting(
    order: Orders, topology: Topologies, rules: PathLike | None, max_order: int | str, *physics: Numbers | None
) -> tuple[list[Product], Laser]:
    given = reusable(*physics)
    products = select_products(order, topology, rules, max_order, as_written=is_per_atom(*given))
    return products, laser_for([product.topology for product in products], *given)
