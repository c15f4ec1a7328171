"""The options that commands share. They stay text here: the API reads and checks them."""

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

import typer

from diagramkit.errors import InputError


def _option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


Text = str | None
Texts = list[str] | None

Order = Annotated[
    Text, _option("Selection", "N", "The number of atoms (default 3), or a range such as 2:5.", "--order")
]
Topology = Annotated[
    Texts,
    _option("Selection", "T", "Notation such as 'o(o)-o', a name, or a product. May be repeated.", "--topology"),
]
Rules = Annotated[Text, _option("Selection", "FILE", "Take names and products from this rule file.", "--rules")]
MaxOrder = Annotated[Text, _option("Selection", "N", "Raise the limit on --order.", "--max-order")]

KindFilter = Annotated[Text, _option("Filters", "WORD", "ladder or crossed.", "--kind")]
Elastic = Annotated[
    bool | None, _option("Filters", None, "Only elastic or inelastic diagrams.", "--elastic/--inelastic")
]
Boxes = Annotated[Text, _option("Filters", "N", "Only diagrams with this number of boxes.", "--boxes")]
MaxPower = Annotated[
    Text, _option("Filters", "N", "Only diagrams that start with at most this power of rabi.", "--max-power")
]
Merge = Annotated[bool, _option("Filters", None, "Merge diagrams that differ by a tree automorphism.", "--merge")]
Limit = Annotated[Text, _option("Filters", "N", "Stop after this many diagrams.", "--limit")]
MaxDiagrams = Annotated[Text, _option("Filters", "N", "Raise the limit on diagrams to go through.", "--max-diagrams")]

_PER_ATOM = " A comma list gives each atom its own."
_SWEPT = " A number, a comma list, start:stop:count or start:stop:count:log."
_RABI = "The Rabi frequency over gamma, half the decay rate, or with a unit: 0.5Gamma, 6MHz."
_SATURATION = "The saturation, in place of --rabi."
_DETUNING = "Laser minus atomic frequency, over gamma (default 0)."
Rabi = Annotated[Text, _option("Physics", "X", _RABI + _PER_ATOM, "--rabi")]
Saturation = Annotated[Text, _option("Physics", "X", _SATURATION, "--saturation")]
Detuning = Annotated[Text, _option("Physics", "X", _DETUNING + _PER_ATOM, "--detuning")]
SweptRabi = Annotated[Text, _option("Physics", "GRID", _RABI + _SWEPT, "--rabi")]
SweptDetuning = Annotated[Text, _option("Physics", "GRID", _DETUNING + _SWEPT, "--detuning")]
Nu = Annotated[Text, _option("Physics", "GRID", "Detected minus laser frequency, over gamma." + _SWEPT, "--nu")]
Linewidth = Annotated[
    Text, _option("Physics", "F", "The full width Gamma/2pi, such as 32MHz. Units in Hz need it.", "--linewidth")
]

_TRANSITION = "Such as 0-1, 1/2-3/2 or 3-4. The default is two levels."
Transition = Annotated[Text, _option("Real atoms", "JG-JE", _TRANSITION, "--transition")]
Channel = Annotated[Text, _option("Real atoms", "C", "h-par (default), h-perp, lin-par or lin-perp.", "--channel")]
Larmor = Annotated[
    Text,
    _option("Real atoms", "G,E", "A field along the laser: the ground and excited shift per unit of m.", "--larmor"),
]
Link = Annotated[
    Text, _option("Real atoms", "X,Y,Z", "One direction for all links, in place of the average.", "--link")
]

_THICKNESS = "In mean free paths l0 of weak resonant light. That of a cloud is through its centre."
Thickness = Annotated[str, _option("Medium", "B", _THICKNESS, "--thickness")]
SweptThickness = Annotated[
    Text, _option("Medium", "GRID", f"Sweep media, with rtol 1e-2 by default. {_THICKNESS}", "--thickness")
]
Shape = Annotated[Text, _option("Medium", "WORD", "slab (default) or cloud.", "--shape")]
Angle = Annotated[
    Text, _option("Medium", "GRID", "Angles of the cone: k l0 theta, or k sigma theta for a cloud." + _SWEPT, "--angle")
]
_ASPECT = "Its rms length along the laser over sigma (default 1)."
_WAIST = "The laser's 1/e^2 radius, in sigma or as a length (default: a plane wave)."
Aspect = Annotated[Text, _option("Cloud", "A", _ASPECT, "--aspect")]
Waist = Annotated[Text, _option("Cloud", "W", _WAIST, "--waist")]
SweptAspect = Annotated[Text, _option("Cloud", "GRID", _ASPECT + _SWEPT, "--aspect")]
SweptWaist = Annotated[Text, _option("Cloud", "GRID", _WAIST + _SWEPT, "--waist")]
Radius = Annotated[Text, _option("Cloud", "L", "Its rms radius sigma across the laser, such as 0.65mm.", "--radius")]
Wavelength = Annotated[
    Text, _option("Cloud", "L", "Such as 461nm. With --radius, angles may be in mrad: 0:1mrad:21.", "--wavelength")
]
Resolution = Annotated[
    Text, _option("Cloud", "Q", "The detector's blur: a full width at half maximum, as an angle.", "--resolution")
]
MediumRabi = Annotated[Text, _option("Physics", "X", _RABI, "--rabi")]
MediumDetuning = Annotated[Text, _option("Physics", "X", _DETUNING, "--detuning")]
MediumTransition = Annotated[
    Text,
    _option(
        "Real atoms",
        "JG-JE",
        _TRANSITION + " In weak light the ground levels of a medium have equal populations, unlike in spectrum.",
        "--transition",
    ),
]
MediumRtol = Annotated[Text, _option("Evaluation", "X", "The relative tolerance (default 1e-2).", "--rtol")]
Refused = Annotated[Text, typer.Option(hidden=True)]
"""The API says why such an option does not apply."""

Method = Annotated[Text, _option("Evaluation", "NAME", "contraction (default), diagrams or master.", "--method")]
Rtol = Annotated[Text, _option("Evaluation", "X", "The relative tolerance (default 1e-6).", "--rtol")]
Jobs = Annotated[Text, _option("Evaluation", "N", "Local processes (default: one for each core).", "--jobs")]
Scheduler = Annotated[Text, _option("Evaluation", "ADDRESS", "Run on this Dask scheduler.", "--scheduler")]

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


def output(text: str) -> Any:
    return typer.Option("--output", "-o", help=f"{text} May be repeated.", metavar="FILE", show_default=False)


ResultFiles = Annotated[Texts, output(".json, .csv, .nc, or a plot as .png, .svg or .pdf.")]

Group = dict[str, Any]
"""Options that go together, by the names that they have in the API."""

SELECTION: Group = {"order": Order, "topology": Topology, "rules": Rules}
FILTERS: Group = {"kind": KindFilter, "elastic": Elastic, "boxes": Boxes, "max_power": MaxPower, "merge": Merge}
FILTERS |= {"limit": Limit, "max_diagrams": MaxDiagrams}
PHYSICS: Group = {"rabi": Rabi, "saturation": Saturation, "detuning": Detuning, "nu": Nu, "linewidth": Linewidth}
PHYSICS |= {"transition": Transition, "channel": Channel, "larmor": Larmor, "link": Link}
MEDIUM_PHYSICS = PHYSICS | {"rabi": MediumRabi, "detuning": MediumDetuning}
MEDIUM_PHYSICS |= {"transition": MediumTransition, "link": Refused}
SWEPT_PHYSICS = PHYSICS | {"rabi": SweptRabi, "detuning": SweptDetuning, "transition": MediumTransition}
CLOUD: Group = {"aspect": Aspect, "waist": Waist, "radius": Radius, "wavelength": Wavelength, "resolution": Resolution}
SWEPT_MEDIA: Group = {"thickness": SweptThickness, "shape": Shape, "angle": Angle} | CLOUD
SWEPT_MEDIA |= {"aspect": SweptAspect, "waist": SweptWaist}


def taking(*groups: Group) -> Callable[[Callable[..., None]], Any]:
    """Show these options to typer as parameters of a command. They reach its `**_`, and `given` hands them on."""
    shared = [
        Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=False if option is Merge else None, annotation=option)
        for group in groups
        for name, option in group.items()
    ]

    def decorated(command: Any) -> Any:
        *named, _ = signature(command).parameters.values()
        required = [parameter for parameter in named if parameter.default is parameter.empty]
        command.__signature__ = Signature([*required, *shared, *named[len(required) :]])
        return command

    return decorated


def given(context: typer.Context, *without: str) -> dict[str, Any]:
    """The options that the user has set, as keyword arguments of the API."""
    return {k: v for k, v in context.params.items() if v not in (None, (), []) and k not in ("as_json", *without)}


def with_bare_flags(command: Any, parent: typer.Context | None = None) -> Any:
    """Newer typer would show `<bool>` after each flag in the help, its own `--help` included, as if it took a value."""
    context = typer.Context(command, parent, **command.context_settings)
    for option in command.get_params(context):
        if getattr(option, "is_flag", False):
            option.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        with_bare_flags(subcommand, context)
    return command


def refuse_repeats(arguments: list[str]) -> None:
    """The parser would keep the last of two values in silence."""
    same = {"-o": "--output", "--inelastic": "--elastic"}
    repeatable = ("--topology",) if "reproduce" in arguments[:1] else ("--topology", "--output")
    seen: dict[str, str] = {}
    for name in (argument.partition("=")[0] for argument in arguments):
        option = same.get(name, name)
        if option in seen:
            raise InputError(f"{seen[option]} and {name}: give this option once. A grid is written as a comma list.")
        if option.startswith("--") and option not in repeatable:
            seen[option] = name
