"""This module words the model that a result comes from. Reports, plots and files all take their words from here.

A scheme or a species may have any name, so whoever shows these words has to keep them text.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from diagramkit.combiner.diagram import Diagram, integrand_of
from diagramkit.combiner.integrand import Integrand, for_atoms
from diagramkit.combiner.polarisations import Polarisations
from diagramkit.export.catalog.omissions import other_topologies
from diagramkit.phrases import OPTICALLY_PUMPED, SCHEME_ATOMS, TWO_LEVEL_ATOMS
from diagramkit.physics.setup import Setup
from diagramkit.results import Cloud, Spectrum, points_of
from diagramkit.results.clouds import is_blurred
from diagramkit.results.grids import Grid
from diagramkit.results.media import MediumResult

A_PART = "a part of the sum"


class Model(NamedTuple):
    """A model holds the phrases that say what was computed.

    The `subject` names the atoms and any medium. The `remarks` say what else is assumed or left out, and `units` are
    those of the numbers that are given or shown without one.
    """

    subject: str
    remarks: tuple[str, ...]
    units: tuple[str, ...]

    def __str__(self) -> str:
        return "; ".join(self.lines)

    @property
    def lines(self) -> tuple[str, ...]:
        return self.subject, *self.remarks, *self.units


def model_of(result: Spectrum | MediumResult | Grid[Any]) -> Model:
    """Describe the model of a spectrum, of a medium, or of a sweep of either."""
    points = points_of(result)
    first = points[0]
    names = ("rabi", "detuning") if isinstance(first, Spectrum) else ("rabi", "detuning", "doppler")
    frequencies = _frequencies(result.setup, {name: [getattr(point, name) for point in points] for name in names})
    atoms = _atoms(result.setup, result.description)
    if isinstance(first, Spectrum):
        return Model(atoms, (*_pumping(result.setup), *_selection(first)), (frequencies,))
    shape = "Gaussian cloud" if isinstance(first, Cloud) else "slab"
    return Model(f"{shape}, {atoms}", tuple(_medium(first)), (frequencies, *_angles(points), *_lengths(points)))


def model_of_atoms(setup: Setup, rabi: Any, detuning: Any, *, with_integrands: bool = False) -> Model:
    """Describe the model of the values of single diagrams or topologies, which may be shown `with_integrands`."""
    remarks = list(_pumping(setup))
    if with_integrands and setup.transition:
        remarks.append("the integrands have their polarisations as Cartesian indices")
    frequencies = _frequencies(setup, {"rabi": [rabi], "detuning": [detuning]})
    return Model(_atoms(setup, str(setup)), tuple(remarks), (frequencies,))


def polarisations_of(setup: Setup) -> Polarisations | None:
    """Return the vectors in the integrands of these atoms, or None if their light is scalar."""
    return Polarisations(*setup.polarisations, setup.link) if setup.transition else None


def integrand_for(diagram: Diagram, setup: Setup) -> Integrand | None:
    """Return a diagram's integrand as users get it for these atoms. It is then called and written out for no others."""
    integrand = integrand_of(diagram, polarisations_of(setup))
    return for_atoms(integrand, setup) if integrand and (setup.transition or setup.scheme) else integrand


def hertz_unit(linewidth: float) -> tuple[str, float]:
    """Return the unit that suits a line width in Hz, and the size of gamma in that unit."""
    for unit, hertz in (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3)):
        if linewidth >= hertz:
            return unit, linewidth / 2 / hertz
    return "Hz", linewidth / 2


def _atoms(setup: Setup, description: str) -> str:
    """Name the atoms. The `description` names a transition or a scheme, and is silent on the paper's atom."""
    if setup.transition:
        return description
    kind = SCHEME_ATOMS if setup.scheme else TWO_LEVEL_ATOMS
    return f"{kind}, {description}" if description else kind


def _pumping(setup: Setup) -> Iterator[str]:
    """Yield the remark that the atoms of a single order are pumped, if their ground level is degenerate."""
    if setup.atom.degenerate:
        yield OPTICALLY_PUMPED


def _selection(point: Spectrum) -> Iterator[str]:
    """Yield the remark on what a spectrum leaves out. Totals have either all the topologies of a kind or none."""
    if point.left_out:
        yield f"{A_PART}, left out: {'; '.join(point.left_out)}"
        return
    missing = list(other_topologies([part.order for part in point.topologies]))
    for order in point.orders:
        kinds = {total.kind for total in point.totals if total.order == order}
        if order > 1 and len(kinds) == 1:
            missing.append(f"the {'crossed' if 'ladder' in kinds else 'ladder'} light of order {order}")
    if missing:
        yield f"left out: {', '.join(missing)}"


def _medium(point: MediumResult) -> Iterator[str]:
    """Yield the remarks on the populations of a medium, and on errors that come from sampling."""
    if point.setup.atom.degenerate:
        yield f"the ground levels have {'the given' if point.populations else 'equal'} populations, and are not pumped"
    if point.method == "paths":
        yield f"photon paths with the seed {point.seed}: errors, with ± or as bars, are three standard errors"


def _frequencies(setup: Setup, settings: Mapping[str, list[Any]]) -> str:
    """State the unit of frequencies, and convert the `settings`, which list some frequencies at every point."""
    words = "frequencies without a unit are in gamma, half the"
    if setup.linewidth is None:
        return f"{words} decay rate"
    unit, gamma = hertz_unit(setup.linewidth)
    return f"{words} linewidth of {2 * gamma:.6g} {unit}{_conversions(settings, gamma, unit)}"


def _angles(points: tuple[Any, ...]) -> Iterator[str]:
    """State the unit of angles, if the medium has a cone or a blur."""
    first, words = points[0], "angles without a unit are"
    if not (is_blurred(first) or any(len(point.cone.angle) or point.cone.width for point in points)):
        return
    if not isinstance(first, Cloud):
        yield f"{words} k l0 theta, with the mean free path l0"
    elif first.mrad:
        blur = _conversions({"resolution": [first.resolution]}, first.mrad, "mrad")
        yield f"{words} k sigma theta, which is 1 at {first.mrad:.4g} mrad{blur}"
    else:
        blur = ", and so is the resolution" if first.resolution else ""
        yield f"{words} k sigma theta, with the rms radius sigma{blur}"


def _lengths(points: tuple[Any, ...]) -> Iterator[str]:
    """State the unit of the laser's waist, if the radius of the cloud is known."""
    first = points[0]
    if isinstance(first, Cloud) and first.radius and first.waist:
        waists = _conversions({"waist": [point.waist for point in points]}, 1e3 * first.radius, "mm")
        yield f"lengths without a unit are in the radius sigma{waists}"


def _conversions(settings: Mapping[str, list[Any]], size: float, unit: str) -> str:
    """Return a phrase such as ": detuning 0 to 16 is 0 to 244 MHz", for the settings that are not all zero."""

    def span(values: Any) -> str:
        return " to ".join(dict.fromkeys(f"{end:.4g}" for end in (values.min(), values.max())))

    arrays = {name: np.ravel(values) for name, values in settings.items() if np.any(values)}
    phrases = [f"{name} {span(values)} is {span(values * size)} {unit}" for name, values in arrays.items()]
    return f": {', '.join(phrases)}" if phrases else ""
