"""A kind of result declares its quantities with these classes. Its files, tables and datasets follow from that."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from typing import Any, Literal


def always(_: object) -> bool:
    """Return True for any result."""
    return True


@dataclass(frozen=True, eq=False)
class Quantity:
    """A quantity is a number, an array or a text that a result holds.

    Attributes:
        path: Its keys in JSON, joined by dots, such as "cone.width".
        words: What it is, for the `long_name` of its variable.
        units: The unit in which it is stored.
        along: The axes within a point along which it runs.
        type: The type of one value. With `complex`, a value may be real or complex.
        least: The smallest number that a file may hold.
        most: The greatest number that a file may hold.
        optional: Whether its value may be None.
        per_atom: Whether it may have one value for each atom.
        held_as: The attributes that lead to it in the record, if they differ from `path`.
        called: The name of its column and its variable, if that does not follow from these attributes.
        compute: A function that gives its value from the record, if no attribute does.
        derived: Whether the record works it out from the others, so that a file need not have it.
        checked: Whether a derived value in a file is held against the one that is worked out on loading.
        when: A function that tells whether a record has it. If not, it is null in JSON and absent elsewhere.
        in_tables: A function that tells whether the table of a record shows it.
        error_along: The axes of the curve whose error it is. Tables and datasets leave it out with an empty curve.
        units_in: The attribute of the record that names its unit, if the user chooses that.
        fixed: Whether it is a number that no sweep can vary.
        follows: The parameter from which it can follow. A sweep over that one has no common value of it.
        symbol: Its symbol in a plot, in LaTeX.
        shown: The unit in which a plot shows it, and the factor that leads there from the stored unit.
        moves_the_tip: Whether it can change the light in the exact backward direction.
    """

    path: str
    words: str
    units: str = "1"
    along: tuple[str, ...] = ()
    type: Any = float
    least: float | None = None
    most: float | None = None
    optional: bool = False
    per_atom: bool = False
    held_as: str = ""
    called: str = ""
    compute: Callable[[Any], Any] | None = None
    derived: bool = False
    checked: bool = False
    when: Callable[[Any], bool] = always
    in_tables: Callable[[Any], bool] = always
    error_along: tuple[str, ...] = ()
    units_in: str = ""
    fixed: bool = False
    follows: str = ""
    symbol: str = ""
    shown: tuple[str, float] = ("", 1)
    moves_the_tip: bool = True

    @cached_property
    def attribute(self) -> str:
        """These attributes, joined by dots, lead to it in the record."""
        return self.held_as or self.path

    @cached_property
    def name(self) -> str:
        """Its column in a table and its variable in a dataset have this name."""
        return self.called or self.attribute.replace(".", "_")

    @cached_property
    def error(self) -> "Quantity":
        """This quantity is its absolute error, which for a curve holds at every entry."""
        words = f"error of the {self.words}"
        return Quantity(
            f"{self.path}_error", words, self.units, least=0, optional=self.optional, error_along=self.along
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Listing:
    """A listing is a list of like parts within a result, such as its topologies.

    JSON has an object for each part, a dataset has a dimension, and a table has columns for each part.

    Attributes:
        key: Its key in JSON.
        parts: A function that gives the parts of a result.
        record: The class of a part, which the result holds under `key`. It is None if the parts are derived.
        identity: What tells the parts apart, and is the same at every point of a sweep.
        quantities: The values of each part.
        dimension: The label of a part, which names the dimension of a dataset.
        coordinates: Further coordinates along that dimension.
        label_of: A function that gives the label from the stored identity of a part.
        column: A function that names the column for a label and a quantity.
        phrase: The words for a part, with {} in place of its label.
        prefix: What the names of its variables begin with.
        is_spread: A function that tells whether the tables and datasets of a result have these parts.
    """

    key: str
    parts: Callable[[Any], Sequence[Any]]
    record: Any = None
    identity: tuple[Quantity, ...]
    quantities: tuple[Quantity, ...]
    dimension: Quantity
    coordinates: tuple[Quantity, ...] = ()
    label_of: Callable[[Mapping[str, Any]], Any]
    column: Callable[[Any, Quantity], str] = lambda label, quantity: f"{label}_{quantity.name}"
    phrase: str = "{}"
    prefix: str = ""
    is_spread: Callable[[Any], bool] = always


@dataclass(frozen=True)
class TableStyle:
    """A table has a row for each entry of a curve. Its style says where the rest of a result stands.

    Attributes:
        numbers: The place of the single numbers of a point: the "comments", "every row", or their "own row".
        omitted_ending: An ending that the names of the columns drop.
        kind_column: The heading of a last column that names the kind of result, so that no file ends in a number.
        remarks: A function that gives lines for people in place of the comments. Such a table cannot be loaded.
    """

    numbers: Literal["comments", "every row", "own row"]
    omitted_ending: str = ""
    kind_column: str = ""
    remarks: Callable[[Any], Iterable[str]] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class ResultKind:
    """A kind of result declares all that its record and the record of its sweep hold.

    To add a quantity, give the record its field and declare it here. If stored files lack it, raise `version`, and say
    in `export.results.upgrades` which value it has in those.

    Attributes:
        name: A word for the kind.
        point: The class of one result.
        sweep: The class of a grid of them, or None.
        formats: The names under which a point and a sweep are stored.
        version: The format version that is written.
        release_key: The key under which a file names the release that wrote it.
        has_setup: Whether the record has a `setup` of the atoms.
        conventions: Sentences on the meaning of the numbers, which every file repeats.
        parameters: What was asked for. The points of a sweep share each, unless it is one of their axes.
        settings: Where a point lies in every sweep, such as its laser.
        axes: The axes within a point, by their names. One whose path has no dot is stored once for a whole sweep.
        scales: Other units for those axes, which tables and datasets show beside them.
        measured: The readings that have an absolute error under their name with `_error`.
        unpaired: The readings that have no error, or that declare it themselves.
        listings: The lists of parts.
        tables: The styles of the table of a point and of a sweep.
        power: What the readings of power are called, those that add up, and their sum if that is not 1.
    """

    name: str
    point: Any
    sweep: Any = None
    formats: tuple[str, ...]
    version: int
    release_key: str = "diagramkit"
    has_setup: bool = True
    conventions: dict[str, str]
    parameters: tuple[Quantity, ...]
    settings: tuple[Quantity, ...] = ()
    axes: dict[str, Quantity] = field(default_factory=dict)
    scales: tuple[Quantity, ...] = ()
    measured: tuple[Quantity, ...] = ()
    unpaired: tuple[Quantity, ...] = ()
    listings: tuple[Listing, ...] = ()
    tables: tuple[TableStyle, ...]
    power: tuple[str, tuple[str, ...], str | None] = ("", (), None)

    @cached_property
    def readings(self) -> tuple[Quantity, ...]:
        """These are all that was found at a point, with the errors, apart from the listings."""
        return (*self.measured, *self.unpaired, *(reading.error for reading in self.measured))

    @cached_property
    def sweepable(self) -> tuple[Quantity, ...]:
        """These parameters can be axes of a sweep."""
        return tuple(parameter for parameter in self.parameters if parameter.type is float and not parameter.fixed)

    @cached_property
    def shared_axes(self) -> tuple[Quantity, ...]:
        """A document states these axes once for all its points."""
        return tuple(axis for axis in self.axes.values() if "." not in axis.path)

    @cached_property
    def of_a_point(self) -> tuple[Quantity, ...]:
        """A document states these quantities with each point."""
        own_axes = (axis for axis in self.axes.values() if axis not in self.shared_axes)
        return (*self.settings, *own_axes, *self.readings)

    def quantity(self, name: str) -> Quantity:
        """Return the axis, parameter, setting or reading of this name, or raise a KeyError."""
        others = (*self.parameters, *self.settings, *self.scales, *self.readings)
        return ({quantity.name: quantity for quantity in others} | self.axes)[name]

    def point_of(self, values: Mapping[str, Any]) -> Any:
        """Build the record of a point from its values, whose keys are attributes joined by dots."""
        types: dict[str, Any] = {entry.name: entry.type for entry in fields(self.point)}
        arguments = nested(values)
        for key, value in arguments.items():
            if isinstance(value, dict) and is_dataclass(types[key]):
                arguments[key] = types[key](**value)
        return self.point(**arguments)


def nested(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values with a dict for each group, so that "cone.width" is found under "cone" and then "width"."""
    groups: dict[str, Any] = {}
    for path, value in values.items():
        group, _, key = path.rpartition(".")
        if group:
            groups.setdefault(group, {})[key] = value
        else:
            groups[key] = value
    return groups
