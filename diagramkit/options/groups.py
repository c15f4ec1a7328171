"""Every option that several functions share is declared here, once, in the group of its subject.

To add one, declare it in its group and read it where that group is read. Each function that takes the group then has
it as a keyword and as a flag, with its help.
"""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from diagramkit.files.reading import PathLike
from diagramkit.options.declaration import Options, option
from diagramkit.options.types import (
    Atoms,
    Channels,
    Number,
    Numbers,
    Orders,
    Schemes,
    Transitions,
    Whole,
)

if TYPE_CHECKING:
    from diagramkit.combiner.diagram import Diagram
    from diagramkit.graph.rule import Rule
    from diagramkit.graph.topology import Topology
    from diagramkit.parallel.workers import Progress
    from diagramkit.parsing.arguments import Outputs

GRID = 'A grid is a number, a list such as "0,1,2", "0:4:21" for start:stop:count, or "0.1:10:9:log".'


# Topologies and diagrams, which `selection` reads.


class RuleFile(Options, heading="Selection"):
    """The rules forbid diagrams, and give blocks, terms and products their names."""

    rules: "Rule | PathLike | Iterable[Rule | PathLike] | None" = option(
        "A rule file. Diagrams that contain one of its patterns are forbidden, and its names replace the built-in "
        "ones.",
        "FILE",
        default=None,
        form="values",
        in_python="It may also be a Rule, or a list of rules and files.",
    )


class Topologies(RuleFile, heading="Selection"):
    """Topologies are chosen one by one."""

    topology: "str | Topology | Iterable[str | Topology] | None" = option(
        'In place of `order`: notation such as "o(o)-o", a name such as "crossed-2", or a product such as '
        '"(A)(G)(D)". Given only `rules`, the topologies that they name are used.',
        "T",
        default=None,
        form="values",
        in_python="It may also be a Topology, or a list of these.",
    )


class Selection(Topologies, heading="Selection"):
    """Topologies are chosen by their order, or one by one."""

    order: Orders | None = option(
        'The number of atoms, a list such as "2,4", or a range such as "2:5". The default is 3.',
        "N",
        default=None,
        kw_only=False,
    )


class OrderLimit(Options, heading="Selection"):
    """High orders have very many topologies, and so must be asked for twice."""

    max_order: Whole | None = option("The limit on `order`. The default is 10.", "N", default=None)


class Filters(Options, heading="Filters"):
    """A diagram must meet all of these conditions."""

    kind: str | None = option('Keep only "ladder" or only "crossed" diagrams.', "WORD", default=None)
    elastic: bool | None = option(
        "Keep only the elastic diagrams, or only the inelastic ones.",
        default=None,
        form="switch",
        opposite="inelastic",
        in_python="They are True and False.",
    )
    boxes: Whole | None = option("Keep only diagrams with this number of boxes.", "N", default=None)
    max_power: Whole | None = option(
        "Keep only diagrams that start with at most this power of the Rabi frequency. Orders then go up to 100.",
        "N",
        default=None,
    )
    merge: bool = option(
        "Keep one of the diagrams that differ only by swapping equal branches. Its symmetry factor counts them.",
        default=False,
        form="switch",
    )
    where: "Callable[[Diagram], object] | None" = option(
        "A function of a Diagram. Only diagrams for which it is true are kept.", default=None, form="none"
    )
    limit: Whole | None = option("Stop after this many diagrams.", "N", default=None)
    max_diagrams: Whole | None = option("The limit on the number of diagrams to go through.", "N", default=None)


class Ranking(Options, heading="Filters"):
    """The diagrams of one order are sorted by what they contribute."""

    top: Whole | None = option(
        "Keep so many diagrams of one order, with the greatest contribution first. It needs `rabi` or `saturation`.",
        "K",
        default=None,
    )


# The atoms and the laser, which `settings` reads.


class Laser(Options, heading="Physics"):
    """The laser drives the atoms, and the detector looks at some frequencies."""

    rabi: Numbers | None = option(
        "The Rabi frequency. Note that gamma is HALF the decay rate Gamma.",
        default=None,
        unit="gamma",
        sweepable=True,
    )
    saturation: Numbers | None = option(
        "In place of `rabi`: s = rabi^2 / (2 (1 + detuning^2)), which has no unit.", default=None, sweepable=True
    )
    detuning: Numbers | None = option(
        "The laser's frequency minus the atom's. The default is 0.", default=None, unit="gamma", sweepable=True
    )
    nu: Numbers | None = option(
        f"A grid of the detected frequency minus the laser's, which by default resolves every line. {GRID}",
        "GRID",
        default=None,
        unit="gamma",
    )


class LineWidth(Options, heading="Physics"):
    """The line width turns frequencies in Hz into those over gamma."""

    linewidth: Number | None = option(
        "The FULL width Gamma/2pi, in place of the atom's own. Frequencies in Hz, which are ordinary and not angular, "
        "need it. Results stay in units of gamma.",
        "F",
        default=None,
        unit="linewidth",
    )


class RealAtom(Options, heading="Real atoms"):
    """An atom with Zeeman levels scatters polarised light."""

    atom: Atoms | None = option(
        '"Rb85", "Rb87", "Cs133", "Sr88", or a species file. It gives the levels, the linewidth, the wavelength and '
        "the mass. Only its cycling transition is used, except in a cloud or a slab in weak light.",
        "NAME",
        default=None,
    )
    transition: Transitions | None = option(
        'The angular momenta of the ground and the excited level, such as "0-1", "1/2-3/2" or "3-4". Without it or an '
        "`atom`, atoms have two levels.",
        "JG-JE",
        default=None,
        in_python="It may also be a pair such as (3, 4).",
    )
    channel: Channels | None = option(
        'The polarisations of the laser and the detector: "h-par" (the default), "h-perp", "lin-par" or "lin-perp".',
        "C",
        default=None,
        in_python="It may also be their two Jones vectors.",
    )
    field: Numbers | None = option(
        "The magnetic field, for an `atom`. It runs along the laser, unless a medium is given its direction.",
        "B",
        default=None,
        unit="field",
        sweepable=True,
    )
    larmor: Numbers | None = option(
        "The magnetic field, for a `transition`: the shift per unit of m in the ground and in the excited level.",
        "G,E",
        default=None,
        unit="gamma",
    )
    link: Numbers | None = option(
        "One direction for all the links between real atoms, in place of the average over each. The laser runs "
        "along z.",
        "X,Y,Z",
        default=None,
    )


class OwnAtom(Options, heading="Your own atom"):
    """An atom has the user's own levels and rates, and scatters scalar light."""

    scheme: Schemes | None = option(
        'A level scheme: its file, or one of the shipped "dephased", "pumped", "lambda" and "cascade".',
        "FILE",
        default=None,
        in_python="It may also be a Scheme.",
    )
    dephasing: Numbers | None = option(
        "A further damping of the coherence of two levels, which adds to the half width of their line.",
        default=None,
        unit="gamma",
        sweepable=True,
    )
    pump: Numbers | None = option(
        "The rate of an incoherent pump of two levels. Above 2 it inverts them.",
        default=None,
        unit="gamma",
        sweepable=True,
    )


class AnyAtom(LineWidth, RealAtom, OwnAtom):
    """The atoms have two levels, those of a real atom, or those of a scheme."""


class Physics(Laser, AnyAtom):
    """These are all that a single order of scattering depends on."""


# Slabs and clouds, which `media`, `laboratory` and `geometry` read.


class Medium(Options, heading="Medium"):
    """Light crosses many atoms, and comes back in a cone."""

    thickness: Numbers | None = option(
        "The thickness along the laser, in mean free paths l0 of weak resonant light. That of a cloud is through its "
        "centre.",
        "B",
        default=None,
        sweepable=True,
    )
    angle: Numbers | None = option(
        "A grid of angles from the backward direction: q = k l0 theta in a slab, and q = k sigma theta in a cloud. "
        'A cloud whose radius and wavelength are known also takes a unit, as in "0:1mrad:21".',
        "GRID",
        default=None,
    )


class Laboratory(Options, heading="Laboratory"):
    """The atoms of a medium may move, and may be oriented in a field."""

    doppler: Numbers | None = option(
        "The rms Doppler shift k v of moving atoms, along one axis.", default=None, unit="gamma", sweepable=True
    )
    temperature: Numbers | None = option(
        "In place of `doppler`: the temperature of an `atom`.", "T", default=None, unit="temperature", sweepable=True
    )
    field_direction: Numbers | None = option(
        "The direction of `field` or `larmor`. The default is z, along the laser.", "X,Y,Z", default=None
    )
    populations: Numbers | None = option(
        "The populations of the ground level, by ascending m along the field. They need not sum to 1. By default a "
        "medium in weak light has equal populations, unlike `spectrum()`, whose atoms are pumped to a steady state.",
        "P,P,...",
        default=None,
    )
    azimuth: Numbers | None = option(
        "The direction of a cut through the cone, from x towards y. A linear laser is polarised along x. Angles may "
        "then be negative. Without it the cone is the mean over all cuts.",
        "A",
        default=None,
        unit="angle",
        sweepable=True,
    )


class CloudShape(Options, heading="Cloud"):
    """A Gaussian cloud has the rms radius sigma across the laser."""

    aspect: Numbers | None = option(
        "The cloud's rms length along the laser over sigma. The default is 1.", "A", default=None, sweepable=True
    )
    waist: Numbers | None = option(
        "The laser's 1/e^2 radius in sigma, or with `radius` as a length. The default is a plane wave.",
        "W",
        default=None,
        sweepable=True,
    )
    radius: Number | None = option("The cloud's rms radius sigma across the laser.", "L", default=None, unit="length")
    wavelength: Number | None = option(
        "The wavelength, in place of the atom's own. With it and `radius`, angles may be in mrad.",
        "L",
        default=None,
        unit="length",
    )
    resolution: Number | None = option(
        "The full width at half maximum of the detector's blur, as an angle. It changes the cone and its peak, and "
        "not the enhancement that a sharp detector sees.",
        "Q",
        default=None,
    )


# How a calculation is run, which `running` reads.


class Tolerance(Options, heading="Evaluation"):
    """A result that misses its tolerance is an error."""

    rtol: Number | None = option("The relative tolerance, between 0 and 1.", default=None)


class Method(Tolerance, heading="Evaluation"):
    """Several methods find the same result, and so check each other."""

    method: str | None = option("The method of the calculation.", "NAME", default=None)


class TimeLimit(Options, heading="Evaluation"):
    """A calculation that is predicted to take too long is refused before it starts."""

    max_time: Number | None = option(
        "Refuse a topology, or the totals of an order, if the contraction is predicted to take longer than this on one "
        "core. The default is 30 minutes for a topology, and no limit for totals.",
        "T",
        default=None,
        unit="time",
    )


class Sampling(Options, heading="Evaluation"):
    """A Monte Carlo method draws random numbers."""

    seed: Whole | None = option("The seed of the random numbers of photon paths. The default is 0.", "N", default=None)


class Running(Options, heading="Evaluation"):
    """Work is shared among processes, and reports how far it is."""

    jobs: Whole | None = option("The number of local processes. The default is one for each core.", "N", default=None)
    progress: "Progress | None" = option(
        "A function that is called with (what, done, total) as the work goes on.", default=None, form="none"
    )


class Totals(Options):
    """The light of a whole order is found without that of each topology."""

    totals: bool = option(
        "Give only the ladder and the crossed light of each order, for which `rtol` then holds. From order 7 on this "
        "is far quicker.",
        default=False,
        form="switch",
    )


# Files.


class Writing(Options):
    """A result is written in the format that the suffix of its file picks."""

    output: "Outputs | None" = option(
        "The file to write.",
        "FILE",
        default=None,
        form="values",
        also="o",
        in_python="A list writes several.",
    )


class WritingLatex(Writing):
    """LaTeX is a whole document, or a part of one."""

    fragment: bool = option(
        "Write .tex without a preamble, to fit a column of your own article.", default=False, form="switch"
    )


class LatexEntries(Options):
    """Each diagram has an entry in a catalog's LaTeX, to which the author can refer."""

    label_prefix: str | None = option(
        "The start of each LaTeX label in a .tex file, by which two of them in one article are told apart.",
        "TEXT",
        default=None,
    )
    bare: bool = option(
        "Give each diagram in a .tex file only its picture, its label and its formula, as a journal wants them.",
        default=False,
        form="switch",
    )
