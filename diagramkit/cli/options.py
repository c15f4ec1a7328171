"""The flags of a command follow from the declaration of its options. Values stay text here, and the API reads them."""

import re
import shlex
from collections.abc import Callable, Collection, Mapping
from dataclasses import MISSING
from inspect import Parameter, Signature
from typing import Annotated, Any

import typer

from diagramkit.errors import InputError, flag_of, with_flags
from diagramkit.options.declaration import Option, Options

Given = dict[str, Any]
"""It holds the options that the user has set, as keyword arguments of the API."""
Report = Callable[[Given, bool], None]
"""A command gets those options, and whether to print JSON."""

_TYPES: dict[str, Any] = {
    "value": str | None,
    "argument": str | None,
    "values": list[str] | None,
    "words": list[str] | None,
    "switch": bool | None,
}
_JSON = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]
_TYPED_TEXT = re.compile(r'"([^"]*)"')


def for_typer(report: Report, options_class: type[Options], required: Collection[str]) -> Callable[..., None]:
    """Return a function in whose signature typer finds the flags. Those in `required` are optional only in Python."""
    declared = {name: option for name, option in options_class.DECLARED.items() if option.form != "none"}

    def command(as_json: bool, **values: Any) -> None:
        given = {name: value for name, value in values.items() if value not in (None, (), [])}
        for name, value in given.items():
            if declared[name].form == "words":
                given[name] = " ".join(value)
        report(given, as_json)

    flags = flags_of(options_class)
    parameters = [_parameter(options_class, name, flags, is_required=name in required) for name in declared]
    parameters.append(Parameter("as_json", Parameter.KEYWORD_ONLY, default=False, annotation=_JSON))
    command.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__doc__ = report.__doc__
    return command


def flags_of(options_class: type[Options]) -> set[str]:
    """Return the flags that stand for keywords of Python, without their other spellings."""
    declared = options_class.DECLARED
    return {flag_of(name) for name in declared if declared[name].form in ("value", "values", "switch")}


def _parameter(options_class: type[Options], name: str, flags: Collection[str], *, is_required: bool) -> Parameter:
    option = options_class.DECLARED[name]
    words = with_flags(options_class.help_of(name, in_python=False), flags)
    words = _TYPED_TEXT.sub(lambda typed: shlex.quote(typed[1]), words)
    if option.form == "values":
        words += " It may be repeated."
    if option.form in ("argument", "words"):
        shown = typer.Argument(help=words, metavar=option.placeholder, show_default=False)
    else:
        shown = typer.Option(
            *_spellings(name, option),
            help=words,
            metavar=None if option.form == "switch" else option.placeholder,
            rich_help_panel=option.heading,
            show_default=False,
            hidden=name in options_class.REFUSED,
        )
    default = Parameter.empty if is_required or options_class.default_of(name) is MISSING else None
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[_TYPES[option.form], shown])


def _spellings(name: str, option: Option) -> list[str]:
    if option.opposite:
        return [f"{flag_of(name)}/{flag_of(option.opposite)}"]
    if option.also:
        return [flag_of(name), f"-{option.also}" if len(option.also) == 1 else flag_of(option.also)]
    return [flag_of(name)]


def with_bare_flags(command: Any, parent: typer.Context | None = None) -> Any:
    """Newer typer would show `<bool>` after each flag in the help, its own `--help` included, as if it took a value."""
    context = typer.Context(command, parent, **command.context_settings)
    for option in command.get_params(context):
        if getattr(option, "is_flag", False):
            option.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        with_bare_flags(subcommand, context)
    return command


def refuse_repeats(commands: Mapping[str, Any], arguments: list[str]) -> None:
    """Raise an InputError for a flag that is given twice, since the parser would keep the last value in silence."""
    if not arguments or arguments[0] not in commands:
        return
    single = [option for option in commands[arguments[0]].params if not option.multiple]
    names = {flag: option.name for option in single for flag in (*option.opts, *option.secondary_opts)}
    seen: dict[str, str] = {}
    for argument in arguments[1:]:
        flag = argument.partition("=")[0]
        if not flag.startswith("-") or flag not in names:
            continue
        if names[flag] in seen:
            raise InputError(
                f"{seen[names[flag]]} and {flag}: give this option once. A grid is written as a comma list."
            )
        seen[names[flag]] = flag
