"""Each public function, and so its command, has a class here with the groups that it takes and its own options."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from diagramkit.files.reading import PathLike
from diagramkit.options.declaration import Options, because, inherited, option
from diagramkit.options.groups import (
    AnyAtom,
    CloudShape,
    Filters,
    Laboratory,
    LatexEntries,
    LineWidth,
    Medium,
    Method,
    OrderLimit,
    OwnAtom,
    Physics,
    Ranking,
    RealAtom,
    RuleFile,
    Running,
    Sampling,
    Selection,
    TimeLimit,
    Tolerance,
    Topologies,
    Totals,
    Writing,
    WritingLatex,
)
from diagramkit.options.types import Data, Number, Orders, Varied, Whole

if TYPE_CHECKING:
    from networkx import DiGraph
    from numpy.typing import ArrayLike

    from diagramkit.combiner.diagram import Diagram
    from diagramkit.combiner.integrand import Factor
    from diagramkit.graph.nodes import Box, Circle
    from diagramkit.graph.topology import Topology
    from diagramkit.parsing.arguments import Outputs
    from diagramkit.physics.schemes import Scheme

RTOL = 1e-6
"""It is the default tolerance of single orders and single diagrams."""
MEDIUM_RTOL = 1e-2
"""It is the default tolerance of slabs and clouds."""

_RESULT_FILES = "It is .json, .csv, .nc, or a plot as .png, .svg or .pdf."
_PICTURES = ".svg, .png, .pdf, or a bare TikZ picture as .tikz or .tex."
_METHODS = (
    '"contraction" (the default), "diagrams" for the sum of all diagrams, or "master" for the master equation. With '
    'filters or rules, a topology that is not left whole takes "diagrams".'
)
_MEDIUM_METHODS = (
    '"transport" for the transport equations, or "paths" for a Monte Carlo in weak light. The default is transport '
    "wherever it serves."
)
_OF_ORDERS = {
    **dict.fromkeys(("rabi", "detuning"), "A list gives each atom of one topology its own value."),
    "rtol": f"The default is {RTOL:g}.",
}
_OF_PARTS = {
    "merge": "It does not change a sum.",
    "max_diagrams": "By default 50,000 are summed one by one, and a million are searched for them.",
}
_OF_MEDIA = {
    "rabi": "It is that of the incident laser on its axis.",
    "saturation": "The value 0 is the exact limit of weak light.",
    "method": f"It is {_MEDIUM_METHODS}",
}

NO_SCHEME_IN_MEDIA = (
    "a medium is solved for the paper's two levels or for a `transition`, which neither dephase nor gain or lose "
    "light. `spectrum()` gives single orders for any atom."
)
NOT_IN_MEDIA = {
    **because(NO_SCHEME_IN_MEDIA, OwnAtom),
    "link": "light in a medium takes every direction. Leave it out, or use `spectrum()`.",
}


# Diagrams.


class TopologiesOptions(Selection, OrderLimit):
    """These are the options of `topologies`."""


class CountOptions(Selection, OrderLimit, Filters, Writing):
    """These are the options of `count`."""

    totals: bool = option(
        "Give only the sums over each order and kind. Without filters and rules, orders then go up to 100.",
        default=False,
        form="switch",
    )
    NOTES = {
        "output": "The table is .csv, or .tex for LaTeX's input command.",
        "max_diagrams": "Filters that need no list of the diagrams have no such limit.",
    }


class Diagrams(Selection, OrderLimit, Filters, Ranking, Physics, Tolerance, Running):
    """A list and a catalog both choose diagrams, and may give them values."""


class Cancellations(Options, heading="Cancellations"):
    """A list can show how its diagrams cancel."""

    group_by: str | None = option(
        'Give groups of diagrams, by "boxes", "conjugates", "topology" or "leading-power". With a laser, each group '
        "has the sum of its contributions, and `top` keeps the greatest groups.",
        "WORD",
        default=None,
    )
    strong_drive: bool = option(
        "Rank the diagrams of one order by the exact leading term of their contribution at strong drive. It "
        "takes a rational `detuning`, and no `rabi`.",
        default=False,
        form="switch",
    )


class DiagramsOptions(Diagrams, Cancellations):
    """These are the options of `diagrams`, and of the command `list`."""

    allowed: bool | None = option(
        "True for the allowed diagrams, False for the forbidden ones, None for both.", default=True, form="switch"
    )
    NOTES = _OF_ORDERS | {"nu": "It has no effect on the ranking."}


class CatalogOptions(Diagrams, WritingLatex, LatexEntries):
    """These are the options of `catalog`."""

    source: "Iterable[Diagram] | PathLike | None" = option(
        "In place of a selection: a stored catalog. Settings that you omit keep their stored values.",
        "SOURCE",
        default=None,
        form="argument",
        in_python="It may also be a Catalog.",
    )
    forbidden: bool = option("Include the forbidden diagrams.", default=False, form="switch")
    only_forbidden: bool = option("Keep the forbidden diagrams alone.", default=False, form="switch")
    NOTES = _OF_ORDERS | {
        "output": "It is .json, .jsonl (both also .gz), .csv, .graphml, .tex or .html, or the integrands as a program, "
        ".py or .wl.",
        "max_diagrams": "By default the format of the output sets it.",
    }


class DiagramOptions(RuleFile):
    """These are the options of `diagram`."""

    label: "PathLike | Diagram | DiGraph" = option(
        'The names of its terms, such as "(a2)(g9)(d1)" or "a2 g9 d1", its code, such as "o(o)-o:b.b.1", or a .toml '
        "file that draws it.",
        kw_only=False,
        in_python="It may also be a Diagram, or a graph of networkx. Its nodes have any names, a shape, and any label "
        "as their atom, and its edges have a kind.",
    )


class IntegrandOptions(DiagramOptions, AnyAtom):
    """These are the options of `integrand`."""


class ValueOptions(RuleFile, Physics, Tolerance):
    """These are the options of `value`, and of the command `show`."""

    diagram: "PathLike | Diagram | DiGraph" = option(
        'The label of a diagram, such as "(a2)(g9)(d1)", "a2 g9 d1" or "o(o)-o:b.b.1", or a .toml file that draws one.',
        "LABEL",
        kw_only=False,
        form="words",
        in_python="It may also be a Diagram, or its graph.",
    )
    NOTES = _OF_ORDERS


class BlocksOptions(Selection, OrderLimit, WritingLatex):
    """These are the options of `blocks`."""

    new: bool = option("Give only the blocks that no lower order has.", default=False, form="switch")
    NOTES = {
        "order": "All lower orders count too.",
        "output": f"It shows their expansions, as {_PICTURES} A block of more than 257 terms is left out of it.",
    }


class RulesOptions(Selection, Writing):
    """These are the options of `rules`."""

    NOTES = {
        "order": "All lower orders count too, and the limit is 10.",
        "rules": "The new file extends it, and keeps all that it names.",
        "output": "It is .toml.",
    }


class _Subject(Options):
    subject: "PathLike | Diagram | DiGraph | Topology | Scheme | None" = option(
        "The name of a block, the label of a diagram, a topology, or the .toml file of a scheme or of a drawn "
        "diagram. Text is tried in this order.",
        "LABEL",
        default=None,
        kw_only=False,
        form="words",
        in_python="It may also be a Diagram or its graph, a Topology or a Scheme.",
    )


# A dataclass takes the fields of its last base first, and `subject` stands before `output`.
class DrawOptions(RuleFile, AnyAtom, WritingLatex, _Subject):
    """These are the options of `draw`."""

    output: "Outputs | None" = inherited(default=None, kw_only=False)
    NOTES = {"scheme": "Its levels are drawn, in place of a diagram.", "output": f"It is {_PICTURES}"}
    REFUSED = because("a diagram looks the same for every atom, and only the levels of a `scheme` are drawn.", RealAtom)


class FormulaOptions(Topologies, Filters, AnyAtom, Running, WritingLatex):
    """These are the options of `formula`."""

    order: "Orders | PathLike | Diagram | DiGraph | Topology | Circle | Box | Factor | None" = option(
        Selection.DECLARED["order"].help, "N", default=None, kw_only=False, in_python="A `label` may stand here."
    )
    label: "PathLike | Diagram | DiGraph | Topology | Circle | Box | Factor | None" = option(
        "In place of `order`: a diagram or a .toml file that draws one, a topology, or a circle or a box such as "
        '"P^(-+)".',
        "LABEL",
        default=None,
        form="words",
        in_python="Each may also be given as an object, and the last two as a factor of an integrand.",
    )
    power: Whole | None = option(
        "The last power of the Rabi frequency in a series. Without it the formulas are exact in the saturation s, "
        "or for a scheme in the Rabi frequency.",
        "P",
        default=None,
    )
    detuning: Fraction | Number | None = option(
        'A rational detuning over gamma, such as "3/2", 0.6 or 0. Without it the detuning stays a symbol.', default=None
    )
    spectrum: bool | None = option(
        "Whether to derive the inelastic spectrum. By default a series has it, and an exact formula has it for up to "
        "two atoms. For other than two-level atoms it is then left out if it would take minutes.",
        default=None,
        form="switch",
        opposite="no_spectrum",
    )
    symbol: "str | Iterable[str] | None" = option(
        'A number of the scheme that stays a symbol, such as "control.rabi", with _ for each dot. Alone, "dephasing" '
        'and "pump" are those of two levels.',
        "NAME",
        heading="Your own atom",
        default=None,
        form="values",
        in_python="It may also be a list of names.",
    )
    vary: Varied | None = option(
        'Another value for a number of the scheme, such as "control.rabi=2".',
        "NAME=VALUE",
        heading="Your own atom",
        default=None,
        form="values",
        in_python="It may also be a list of these, or a dict of values by their names.",
    )
    NOTES = {
        "output": "It is .txt, .tex or .json.",
        "merge": _OF_PARTS["merge"],
        **dict.fromkeys(("dephasing", "pump", "larmor"), "A decimal counts as a fraction."),
    }


# Single orders.


class SingleOrders(Selection, OrderLimit, Filters, Physics, Method, TimeLimit, Totals):
    """A spectrum and a sweep of spectra both ask for the light of some topologies or orders."""


class SpectrumOptions(SingleOrders, Running, Writing):
    """These are the options of `spectrum`."""

    NOTES = _OF_ORDERS | _OF_PARTS | {"method": f"It is {_METHODS}", "output": _RESULT_FILES}


class VerifyOptions(Selection, Physics, Method, TimeLimit, Running):
    """These are the options of `verify`."""

    NOTES = _OF_ORDERS | {
        "nu": "Here the default is the three Mollow lines, two frequencies off them, and a scheme's narrowest line.",
        "method": 'Compare only "contraction" or only "diagrams". The default is the contraction and, up to order 4, '
        "the diagrams, unless a scheme has so many levels that they would take minutes.",
    }


class IntensityOptions(Physics):
    """These are the options of `intensity`."""

    positions: "ArrayLike" = option(
        "An array of shape (atoms, 3), in units of 1/k_L, the laser's wavelength over 2π.", kw_only=False
    )
    k: "ArrayLike | None" = option(
        "The direction (x, y, z) of detection. The default is backward. The length of a direction does not matter.",
        default=None,
    )
    laser: "ArrayLike" = option("The direction in which the laser runs.", default=(0, 0, 1))
    dipole: "ArrayLike" = option("The direction of the atomic dipoles.", default=(1, 0, 0))
    highest_order: int = option(
        "The highest power of the couplings in the expansion. Triple scattering is of power 4.", default=4
    )
    couplings: "ArrayLike | None" = option(
        "A symmetric matrix of shape (atoms, atoms) with a zero diagonal, over gamma, in place of T.", default=None
    )
    NOTES = dict.fromkeys(("rabi", "detuning"), "A list gives each atom its own value.")
    REFUSED = {
        **because("atoms at given positions have one dipole each. For a real atom, use `spectrum()`.", RealAtom),
        "nu": "the intensity is that of all frequencies. For each of them, use `spectrum()`.",
    }


class SchemeOptions(LineWidth):
    """These are the options of `scheme`."""

    source: PathLike = option(OwnAtom.DECLARED["scheme"].help, kw_only=False)


class ReproduceOptions(Running):
    """These are the options of `reproduce`."""

    output: PathLike = option("The folder to write to, which is made if it is missing.", "DIR", kw_only=False, also="o")


# Media.


class Media(Medium, Physics, Laboratory, Method, Sampling, Running, Writing):
    """Slabs, clouds, their sweeps and fits all take these."""


class Clouds(Media, CloudShape):
    """Clouds, their sweeps and fits also take the shape of the cloud."""


class SlabOptions(Media):
    """These are the options of `slab`."""

    thickness: Number = inherited(kw_only=False)
    NOTES = _OF_MEDIA | {
        "angle": "The default grid shows the cone.",
        "rtol": f"The default is {MEDIUM_RTOL:g}. It is relative to the ladder total for intensities, and to the "
        "ladder's peak for spectra.",
        "output": _RESULT_FILES,
    }
    REFUSED = NOT_IN_MEDIA


class CloudOptions(Clouds):
    """These are the options of `cloud`."""

    thickness: Number = inherited(kw_only=False)
    NOTES = SlabOptions.NOTES
    REFUSED = NOT_IN_MEDIA


class SweepOptions(SingleOrders, Clouds):
    """These are the options of `sweep`, which goes through media if it has a `thickness`, and else through spectra."""

    shape: str | None = option(
        'With `thickness`: "slab" (the default) or "cloud".', "WORD", default=None, heading="Medium"
    )
    vary: Varied | None = option(
        'A grid for a number of the scheme, such as "control.rabi=0:2:21".',
        "NAME=GRID",
        heading="Your own atom",
        default=None,
        form="values",
        in_python="It may also be a list of these, or a dict of grids by their names.",
    )
    spectra: bool = option("Keep spectra without `nu`, on the default grid.", default=False, form="switch")
    scheduler: str | None = option(
        "In place of `jobs`: the address of a Dask scheduler.", "ADDRESS", default=None, heading="Evaluation"
    )
    executor: Any = option(
        "In place of `jobs`: any concurrent.futures.Executor, or a Dask Client.", default=None, form="none"
    )
    TAKES_GRIDS = True
    NOTES = _OF_PARTS | {
        "thickness": "With it, a slab or a cloud is swept in place of one order.",
        "nu": "With it the spectra are kept.",
        "angle": "With it the cones are kept.",
        "field": "Without `thickness` it takes one value.",
        "method": f"It is {_METHODS} With `thickness` it is {_MEDIUM_METHODS}",
        "rtol": f"The default is {RTOL:g}, and with `thickness` {MEDIUM_RTOL:g}.",
        "output": f"{_RESULT_FILES} Finished points are kept beside the first file, and the same call resumes there.",
    }


class Signal(Options, heading="Fit"):
    """A detector sees background + scale × (1 + C/L)(angle - centre)."""

    free: str | Iterable[str] = option(
        'Any of "thickness" (the default), "radius", "temperature", "scale", "background" and "centre", with commas. '
        "A value that is given for one of them is its start.",
        "NAMES",
        default="thickness",
        in_python="It may also be a list.",
    )
    scale: Number | None = option(
        "The signal of the cloud far from the cone. The default is 1, for an enhancement.", default=None
    )
    background: Number | None = option("The signal that does not come from the cloud. The default is 0.", default=None)
    centre: Number | None = option(
        "The angle of exact backscattering, in the unit of the data or with a unit. The default is 0.",
        "A",
        default=None,
        also="center",
    )


class Table(Options, heading="Table"):
    """These say how to read a measured table, where the table itself does not."""

    columns: str | Iterable[str | int] | None = option(
        "The numbers from 1, or the headings, of the angle, the value and any error.", "A,V,E", default=None
    )
    unit: str | None = option(
        'The unit of the angles: "mrad", "urad", "rad", "deg", "arcmin", "arcsec", or "q" for k sigma theta. The '
        "default is the header's. Angles that state none are in q, and are refused if the fit has a length.",
        "UNIT",
        default=None,
    )
    lines: str | Iterable[str | int] | None = option(
        'The lines of the file that hold the rows to fit, such as "3-15" or "3-15,18-". They are needed if the file '
        "has several tables, or text between its rows.",
        "N-M",
        default=None,
    )
    decimal: str | None = option(
        'The decimal mark of the file, "point" or "comma". The other one then separates thousands. It is needed if the '
        "numbers leave it open, as 1,057 does.",
        "MARK",
        default=None,
    )


class FitOptions(Signal, Table, Clouds):
    """These are the options of `fit`. Those of the cloud say what is known, and so each takes one value."""

    data: Data = option(
        "A table with the angle, the enhancement or the raw counts, and optionally their error, which is one standard "
        "deviation.",
        "FILE",
        kw_only=False,
        form="argument",
        in_python="It may also be these two or three arrays, or a DataFrame.",
    )
    NOTES = _OF_MEDIA | {
        "saturation": "The default is 0, the exact limit of weak light.",
        "transition": 'A fit with a radius or a wavelength needs this or the `atom`. Give "scalar" for two levels.',
        "azimuth": 'A fit needs it where the cone is not round, as in linear light. Give "mean" for a mean over rings.',
        "rtol": "It holds for the model's cones near the best fit, and by default follows from the data's noise.",
        "output": _RESULT_FILES,
    }
    REFUSED = {
        **NOT_IN_MEDIA,
        "angle": "a fit takes its angles from the data.",
        "nu": "a fit is one to the cone of all frequencies.",
    }
