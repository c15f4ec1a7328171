"""An option is declared as a field of a frozen dataclass, which also holds its help.

The values are not checked when an instance is made. Most can be read only together, since a frequency in MHz needs
the line width, and that may come from the atom's file.
"""

from collections.abc import Mapping
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields, replace
from inspect import Parameter, Signature
from typing import Any, ClassVar, Literal, dataclass_transform

from diagramkit.errors import InputError

Form = Literal["value", "values", "switch", "argument", "words", "none"]
"""The command line takes an option as a flag with a value, as such a flag that may be repeated, as a flag alone, as
one bare argument, as several bare words that are joined, or not at all."""

_UNITS = {
    "gamma": 'A bare number is in gamma, and "0.5Gamma" or "6MHz" may be written too.',
    "angle": 'A bare number is in radians, and "90deg" may be written too.',
    "length": "Write it with a unit, such as mm or nm.",
    "temperature": 'Write it with a unit, as in "100uK".',
    "field": 'Write it with a unit, as in "43G" or "4.3mT".',
    "time": 'Write it with a unit, as in "90min" or "2h".',
    "linewidth": 'Write it with a unit, as in "32MHz".',
}
_BARE_UNITS = {"length": "metres", "temperature": "kelvin", "field": "gauss", "time": "seconds", "linewidth": "Hz"}
"""Python may give these as bare numbers. Text needs its unit, since 461 would be meant as nm."""


@dataclass(frozen=True, kw_only=True)
class Option:
    """It holds all that is said of one option, apart from its name, its type and its default.

    Attributes:
        help: What it means, for both `help()` and `--help`. Other options stand in backticks, and text that a user
            would type in double quotes. The command line respells both.
        placeholder: What stands for its value in `--help`.
        unit: The kind of its unit, which adds a sentence to the help.
        sweepable: Whether `sweep` takes a grid of it, and makes that an axis.
        in_python: A sentence on the forms that only Python can give.
        form: How the command line takes it.
        also: A second name of its flag.
        opposite: For a switch, the name of the flag that turns it off.
        heading: The section of `--help` that it stands in, if that is not its group's.
    """

    help: str
    placeholder: str
    unit: str | None
    sweepable: bool
    in_python: str
    form: Form
    also: str | None
    opposite: str | None
    heading: str | None


def option(
    help: str,
    placeholder: str = "X",
    *,
    default: Any = MISSING,
    kw_only: bool = True,
    unit: str | None = None,
    sweepable: bool = False,
    in_python: str = "",
    form: Form = "value",
    also: str | None = None,
    opposite: str | None = None,
    heading: str | None = None,
) -> Any:
    """Declare an option. Without a `default` it is required, and without `kw_only` Python takes it by position."""
    declared = Option(
        help=help,
        placeholder=placeholder,
        unit=unit,
        sweepable=sweepable,
        in_python=in_python,
        form=form,
        also=also,
        opposite=opposite,
        heading=heading,
    )
    return field(default=default, kw_only=kw_only, metadata={Option: declared})


def inherited(*, default: Any = MISSING, kw_only: bool = True) -> Any:
    """Give an option of a group another type, default or position in one function, and keep its help."""
    return field(default=default, kw_only=kw_only)


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(option, inherited))
class Options:
    """A group of options inherits from this, and the options of a function inherit from its groups."""

    NOTES: ClassVar[Mapping[str, str]] = {}
    """A function adds these sentences to the help of options that it shares."""
    REFUSED: ClassVar[Mapping[str, str]] = {}
    """A function takes these options of its groups only to say why it cannot serve them."""
    TAKES_GRIDS: ClassVar[bool] = False
    """The help of a sweep says which options take a grid."""
    DECLARED: ClassVar[Mapping[str, Option]] = {}
    """It maps each name to its declaration, in the order of the signature."""

    def __init_subclass__(cls, heading: str | None = None) -> None:
        # Generating the methods of every group would add a tenth to the time of `count`, so all share those below.
        dataclass(kw_only=True, init=False, eq=False, repr=False)(cls)
        declared: dict[str, Option] = {}
        for group in cls.__bases__:
            declared |= getattr(group, "DECLARED", {})
        for entry in fields(cls):  # type: ignore[arg-type]
            if entry.name not in declared:
                own = entry.metadata[Option]
                declared[entry.name] = replace(own, heading=own.heading or heading)
        by_position = [entry.name for entry in fields(cls) if not entry.kw_only]  # type: ignore[arg-type]
        cls.DECLARED = {name: declared[name] for name in (*by_position, *declared)}

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        given = Signature(self.parameters()).bind(*arguments, **keywords)
        given.apply_defaults()
        vars(self).update(given.arguments)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to the option {name!r}")

    @classmethod
    def parameters(cls) -> list[Parameter]:
        """Return the options as the parameters of a signature."""
        entries = {entry.name: entry for entry in fields(cls)}  # type: ignore[arg-type]
        return [
            Parameter(
                entry.name,
                Parameter.KEYWORD_ONLY if entry.kw_only else Parameter.POSITIONAL_OR_KEYWORD,
                default=Parameter.empty if entry.default is MISSING else entry.default,
                annotation=entry.type,
            )
            for entry in (entries[name] for name in cls.DECLARED)
        ]

    @classmethod
    def default_of(cls, name: str) -> Any:
        """Return the default of an option, or MISSING if it is required."""
        return cls.__dataclass_fields__[name].default  # type: ignore[attr-defined]

    @classmethod
    def help_of(cls, name: str, *, in_python: bool) -> str:
        """Return the help of an option as this function has it."""
        if name in cls.REFUSED:
            return f"It is refused, since {cls.REFUSED[name]}"
        declared = cls.DECLARED[name]
        sentences = [declared.help]
        if name in cls.NOTES:
            sentences.append(cls.NOTES[name])
        if declared.unit:
            sentences.append(_UNITS[declared.unit])
        if in_python and declared.unit in _BARE_UNITS:
            sentences.append(f"A bare number is in {_BARE_UNITS[declared.unit]}.")
        if in_python and declared.in_python:
            sentences.append(declared.in_python)
        if cls.TAKES_GRIDS and declared.sweepable:
            sentences.append("A grid sweeps it.")
        return " ".join(sentences)

    def given(self, *groups: type["Options"]) -> dict[str, Any]:
        """Return the options that are not left at their defaults: all of them, or those of some groups."""
        names = [name for group in groups or [type(self)] for name in group.DECLARED]
        return {name: getattr(self, name) for name in names if getattr(self, name) is not self.default_of(name)}

    def refuse(self, reasons: Mapping[str, str]) -> None:
        """Raise an InputError with its reason if one of these options is given."""
        given = self.given()
        for name, reason in reasons.items():
            if name in given:
                raise InputError(f"{name}: {reason}")


def because(reason: str, *refused: type[Options] | str) -> dict[str, str]:
    """Give one reason for refusing some options, each named by itself or by its group."""
    names: list[str] = []
    for entry in refused:
        if isinstance(entry, str):
            names.append(entry)
        else:
            names.extend(entry.DECLARED)
    return dict.fromkeys(names, reason)
