"""This module says what a rule is, and what it answers. The paper's rules stand in `combiner.rules`."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from typing import Any

from diagramkit.errors import InputError
from diagramkit.graph.arrows import Arrow, Kind
from diagramkit.graph.checks import clean_name, freeze, require


@dataclass(frozen=True)
class Verdict:
    """A verdict is true if a rule holds, and else has the `objection` to a diagram.

    A predicate may return one in place of False. Pictures then mark its `nodes`, and the arrows between them.

    Attributes:
        objection: Why the rule is broken, as a sentence.
        nodes: The names of the circles and boxes at fault, such as "2b".
        arrows: The arrows at fault, without their frequencies. A predicate leaves them to follow from its `nodes`.
        kind: The kind of the arrows at fault in a wiring, if they are of one kind.
        rule: The name of the rule. A diagram's `verdict` has it.
    """

    objection: str = ""
    _: KW_ONLY
    nodes: tuple[str, ...] = ()
    arrows: tuple[Arrow, ...] = ()
    kind: Kind | None = None
    rule: str | None = None

    def __post_init__(self) -> None:
        is_one_line = isinstance(self.objection, str) and self.objection.isprintable()
        require(is_one_line, "objection", "printable text on one line", self.objection)
        freeze(self, "nodes", str)
        freeze(self, "arrows", Arrow)
        require(self.objection or not (self.nodes or self.arrows), "objection", "a reason for the fault", "")

    def __bool__(self) -> bool:
        return not self.objection


class Subject(Enum):
    """The subject says which graph a rule reads. The subjects stand in the order in which a diagram is made."""

    WIRING = auto()
    """The rule reads the arrows between whole atoms."""
    TERMS = auto()
    """The rule reads the circles and boxes, with their arrows."""
    LABELS = auto()
    """The rule also reads the frequencies of the arrows."""
    WEAK_DRIVE = auto()
    """The rule gives a number, by which `max_power` leaves diagrams out."""


@dataclass(frozen=True)
class Rule:
    """A rule forbids the diagrams for which its predicate is false. Give it to any function as `rules`.

    Attributes:
        name: The name by which counts, lists and messages call it.
        predicate: A function of the graph that `Diagram.to_networkx` gives. It returns True if the diagram obeys the
            rule, and else False or a `Verdict`. It sees only the diagrams that the rules before it allow.
        fast: Its fast twin, a function of the diagram that gives the same answer without a graph.
        paper: Where the paper states it.
        subject: Which graph it reads.

    Example:
        >>> few_boxes = dk.Rule("one box", lambda graph: [s for _, s in graph.nodes(data="shape")].count("box") <= 1)
        >>> [count.forbidden_by for count in dk.count(2, rules=few_boxes)]
        [{'no closed loop': 0, 'one box': 1}, {'no closed loop': 1, 'one box': 1}]
    """

    name: str
    predicate: Callable[[Any], object] = field(hash=False)
    _: KW_ONLY
    fast: Callable[..., object] | None = field(default=None, hash=False, repr=False)
    paper: str | None = field(default=None, repr=False)
    subject: Subject = field(default=Subject.LABELS, repr=False)

    def __post_init__(self) -> None:
        require(isinstance(self.name, str), "name", "text", self.name)
        try:
            object.__setattr__(self, "name", clean_name(self.name))
        except InputError as error:
            raise InputError(f"name: {error}") from None
        require(callable(self.predicate), "predicate", "a function of a graph", self.predicate)
        require(self.fast is None or callable(self.fast), "fast", "a function of a diagram", self.fast)
        require(isinstance(self.subject, Subject), "subject", "a Subject", self.subject)
