"""A public function gets its signature and the Args of its docstring from its options."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import MISSING
from functools import wraps
from inspect import Signature
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

from diagramkit.files.guard import guarding_files
from diagramkit.options.declaration import Options

Given = TypeVar("Given", bound=Options)
Result = TypeVar("Result")
P = ParamSpec("P")
P1 = ParamSpec("P1")
P2 = ParamSpec("P2")
R = TypeVar("R", covariant=True)
R1 = TypeVar("R1", covariant=True)
R2 = TypeVar("R2", covariant=True)


def takes(declared: Callable[P, Given]) -> Callable[[Callable[[Given], Result]], Callable[P, Result]]:
    """Turn a function of one record of options into a public function of those options.

    A type checker sees the arguments of the record's constructor. A function with an `output` also gets the guard
    that keeps its outputs from replacing its inputs.
    """
    options_class = cast(type[Given], declared)

    def decorate(function: Callable[[Given], Result]) -> Callable[P, Result]:
        signature = Signature(options_class.parameters(), return_annotation=function.__annotations__["return"])

        @wraps(function)
        def public(*arguments: P.args, **keywords: P.kwargs) -> Result:
            try:
                given = signature.bind(*arguments, **keywords).arguments
            except TypeError as error:
                raise TypeError(f"{function.__name__}(): {error}") from None
            options = options_class(**_without_nulls(options_class, given))
            options.refuse(options.REFUSED)
            return function(options)

        public.__signature__ = signature  # type: ignore[attr-defined]
        public.__annotations__ = {name: parameter.annotation for name, parameter in signature.parameters.items()}
        public.__annotations__["return"] = signature.return_annotation
        public.__doc__ = _with_arguments(inspect.getdoc(function) or "", options_class, signature)
        return guarding_files(public) if "output" in signature.parameters else public

    return decorate


def _without_nulls(options_class: type[Options], given: dict[str, Any]) -> dict[str, Any]:
    """Let None stand for the default. A switch keeps it as its third state, and a required option has no default."""
    return {
        name: value
        for name, value in given.items()
        if value is not None
        or options_class.DECLARED[name].form == "switch"
        or options_class.default_of(name) is MISSING
    }


def _with_arguments(docstring: str, options_class: type[Options], signature: Signature) -> str:
    """Put a section on the arguments before the one on the result."""
    lines = ["Args:"]
    for name in signature.parameters:
        entry = f"    {name}: {options_class.help_of(name, in_python=True)}"
        lines.append(textwrap.fill(entry, 100, subsequent_indent=" " * 8, break_on_hyphens=False))
    return docstring.replace("Returns:\n", "\n".join([*lines, "", "Returns:\n"]), 1)


class Overloaded(Protocol[P, R, P1, R1, P2, R2]):
    """The kind of this function's result follows from its arguments. The first case that fits a call holds."""

    @overload
    def __call__(self, *arguments: P.args, **keywords: P.kwargs) -> R: ...
    @overload
    def __call__(self, *arguments: P1.args, **keywords: P1.kwargs) -> R1: ...
    @overload
    def __call__(self, *arguments: P2.args, **keywords: P2.kwargs) -> R2: ...


def in_cases(
    first: tuple[Callable[P, Options], type[R]],
    second: tuple[Callable[P1, Options], type[R1]],
    third: tuple[Callable[P2, Options], type[R2]],
) -> Callable[[Callable[..., object]], Overloaded[P, R, P1, R1, P2, R2]]:
    """Tell a type checker which result a function gives for which options. The function itself stays as it is."""
    return lambda function: cast(Overloaded[P, R, P1, R1, P2, R2], function)
