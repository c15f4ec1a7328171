"""A setup holds what is the same for all atoms and all points of a sweep: levels, polarisations and field."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.parsing.units import checked_line_width
from diagramkit.physics.atoms import AtomModel, OwnAtom, Transition, atom_of, parse_transition

if TYPE_CHECKING:
    from diagramkit.physics.schemes import Scheme
    from diagramkit.physics.species import Species

Jones = tuple[complex, complex]
"""A Jones vector has the x and y components of a polarisation. The laser runs along z."""
Channel = str | tuple[Jones, Jones]
"""A channel is given by its name, or by the polarisations of the laser and of the detector."""

_ROOT = math.sqrt(0.5)
CHANNELS: dict[str, tuple[Jones, Jones]] = {
    "h-par": ((_ROOT, 1j * _ROOT), (_ROOT, -1j * _ROOT)),
    "h-perp": ((_ROOT, 1j * _ROOT), (_ROOT, 1j * _ROOT)),
    "lin-par": ((1, 0), (1, 0)),
    "lin-perp": ((1, 0), (0, 1)),
}

_CHANNEL = re.compile(r"(h|lin)[-_]?(?:(par(?:allel)?|\|\||//|∥|‖)|perp(?:endicular)?|⊥|⟂)[-_]?\1?")


@dataclass(frozen=True)
class Setup:
    """The atoms have the Zeeman levels of a `transition`, the levels of a `scheme`, or else two levels.

    Only a transition has a `channel`, `larmor` and `link`. `larmor` is the shift per unit of m in the ground and in
    the excited level, over gamma. `link` is the direction of all links, or None for the average over each.
    `linewidth` is Gamma/2π in Hz. It changes no number, and is kept for plots.

    A `species` gives the transition and the line width. With `closed_line` it stands for that transition alone, and
    not for all its hyperfine levels. Only a medium has a `field_direction` other than z, and `populations` of its
    ground level that are not equal. They are by ascending m along the field.
    """

    transition: str | None = None
    channel: Channel | None = None
    larmor: tuple[float, float] | None = None
    link: tuple[float, float, float] | None = None
    linewidth: float | None = None
    scheme: "Scheme | None" = None
    species: "Species | None" = None
    closed_line: bool = False
    field_direction: tuple[float, float, float] | None = None
    populations: tuple[float, ...] | None = None

    @classmethod
    def checked(
        cls,
        transition: Any = None,
        channel: Any = None,
        larmor: Iterable[float] | None = None,
        link: Iterable[float] | None = None,
        linewidth: float | None = None,
        scheme: "Scheme | None" = None,
    ) -> "Setup":
        """Check the arguments, and return the setup in its one spelling, with a real atom's defaults filled in."""
        if linewidth is not None:
            checked_line_width(linewidth)
        if scheme is not None:
            _check_scheme(scheme, transition=transition, channel=channel, larmor=larmor, link=link)
            return cls(linewidth=linewidth, scheme=scheme)
        if transition is None:
            _refuse_for_two_levels(channel=channel, larmor=larmor, link=link)
            return cls(linewidth=linewidth)
        shifts = (0.0, 0.0) if larmor is None else tuple(larmor)
        if len(shifts) != 2:
            raise InputError(f"larmor: two shifts are needed, of the ground and the excited level, got {len(shifts)}.")
        return cls(
            str(parse_transition(transition)),
            parse_channel("h-par" if channel is None else channel),
            shifts,
            _direction("link", link),
            linewidth,
        )

    @property
    def atom(self) -> AtomModel:
        """This is the kind of atom that the `transition` or the `scheme` stands for."""
        return atom_of(self.transition) if self.scheme is None else OwnAtom(self.scheme)

    @property
    def polarisations(self) -> tuple[Jones, Jones]:
        """These are the Jones vectors of the laser and of the detector. Only real atoms have them."""
        return CHANNELS[self.channel] if isinstance(self.channel, str) else cast(tuple[Jones, Jones], self.channel)

    @property
    def zeeman_shift(self) -> float:
        """The magnetic field moves no component of the line further than this."""
        return self.atom.zeeman_shift(self.larmor) if self.larmor else 0.0

    def check_levels_of(self, atom: Any) -> None:
        """Raise an InputError unless an Atom has the levels, the field and the rates of this setup."""
        scheme, larmor = getattr(atom, "scheme", None), getattr(atom, "larmor", None)
        if self.scheme:
            if scheme is None or not self.scheme._has_the_equations_of(scheme):
                raise InputError(f"atom: this integrand is for {self}, so an Atom with that `scheme` is needed.")
        elif getattr(atom, "transition", None) != self.transition or larmor != self.larmor:
            raise InputError(
                f"atom: this integrand is for an Atom with `transition='{self.transition}'` and the `larmor` "
                f"{self.larmor}."
            )

    def __str__(self) -> str:
        """Describe the setup in words. The text is empty for two-level atoms."""
        if self.transition is None:
            return str(self.scheme or "")
        if self.species is None:
            words = [f"transition {self.transition}"]
        elif self.closed_line:
            words = [f"{self.species} as its closed line {self.transition}"]
        else:
            words = [f"{self.species} on the line {self.transition}"]
        if self.channel in CHANNELS:
            words.append(f"channel {self.channel}")
        else:
            laser, detector = self.polarisations
            words.append(f"channel {_listed(laser, '.3g')} to {_listed(detector, '.3g')}")
        for name, values, unit in (
            ("larmor", self.larmor, " gamma"),
            ("link", self.link, ""),
            ("field along", self.field_direction, ""),
            ("populations", self.populations, ""),
        ):
            if values and any(values):
                words.append(f"{name} {_listed(values, 'g')}{unit}")
        return ", ".join(words)


def _listed(values: Iterable[complex], style: str) -> str:
    """Write some numbers in brackets, each in the format `style`."""
    return "(" + ", ".join(format(value, style) for value in values) + ")"


def has_leading_powers(setup: Setup) -> bool:
    """Return whether the leading powers of the paper's atom hold for the atoms of this setup.

    With pumping among ground states, other diagrams lead at weak drive.
    """
    return not (setup.scheme or setup.atom.degenerate)


def as_closed_line(setup: Setup) -> Setup:
    """Return the setup in which its species, if it has one, stands for the transition alone."""
    if setup.species and not setup.species.is_closed:
        raise InputError(
            f"atom: the line {setup.transition} of {setup.species} is not closed, so a laser would empty its ground "
            "level. Only a medium at `saturation=0` takes it."
        )
    return replace(setup, closed_line=setup.species is not None)


def oriented(setup: Setup, field_direction: Iterable[float] | None, populations: Iterable[float] | None) -> Setup:
    """Return the setup of a medium with a direction of the field, and with populations of the ground level.

    Each of the two is stored as None where it equals its default.
    """
    line = setup.atom
    if not isinstance(line, Transition):
        _refuse_for_two_levels(field_direction=field_direction, populations=populations)
        return setup
    direction, count = _direction("field_direction", field_direction), int(2 * line.ground + 1)
    shares = (1.0,) * count if populations is None else tuple(populations)
    if len(shares) != count:
        raise InputError(f"populations: the ground level of {line} needs {count}, by ascending m, got {len(shares)}.")
    if min(shares) < 0 or not any(shares):
        raise InputError(f"populations: numbers of at least 0 that are not all zero are needed, got {quoted(shares)}.")
    is_along_z = direction is None or (not any(direction[:2]) and direction[2] > 0)
    return replace(
        setup, field_direction=None if is_along_z else direction, populations=shares if len({*shares}) > 1 else None
    )


def _refuse_for_two_levels(**of_a_transition: Any) -> None:
    """Raise an InputError if an argument is given that only a transition has."""
    for name, given in of_a_transition.items():
        if given is not None:
            raise InputError(f"{name}: two-level atoms have none. Give a `transition`, such as 0-1.")


def _direction(name: str, given: Iterable[float] | None) -> tuple[float, float, float] | None:
    """Check a direction of three numbers, which may be None. It is not normalised."""
    direction = None if given is None else tuple(given)
    if direction is not None and (len(direction) != 3 or not any(direction)):
        raise InputError(f"{name}: three numbers that are not all zero are needed, got {quoted(direction)}.")
    return direction


def _check_scheme(scheme: object, **of_a_transition: Any) -> None:
    """Raise an InputError unless this is a Scheme, and no argument of a transition is given beside it."""
    from diagramkit.physics.schemes import Scheme

    if not isinstance(scheme, Scheme):
        raise InputError(f"scheme: a Scheme is needed, got {quoted(scheme)}. `scheme()` reads one from a file.")
    for name, given in of_a_transition.items():
        if given is not None:
            raise InputError(
                f"{name}: a scheme has levels of its own, and its light has no polarisation. Leave it out."
            )


def parse_channel(given: Any) -> Channel:
    """Read a channel from its name, also as papers write it, or from two Jones vectors."""
    if isinstance(given, str):
        if match := _CHANNEL.fullmatch("".join(given.lower().split())):
            return f"{match[1]}-{'par' if match[2] else 'perp'}"
        raise InputError(
            f"channel: one of {', '.join(CHANNELS)} is needed, got {quoted(given)}.{did_you_mean(given, CHANNELS)}"
        )
    try:
        laser, detector = (None if isinstance(vector, str) else vector for vector in given)
        if laser is None:
            raise ValueError
    except (TypeError, ValueError):
        raise InputError(f"channel: one name, or two Jones vectors, are needed, got {quoted(given)}.") from None
    return parse_jones("channel, the laser", laser), parse_jones("channel, the detector", detector)


def parse_jones(name: str, given: Any) -> Jones:
    """Return the unit vector along two components, or along three of which the last is zero."""
    try:
        vector = [] if isinstance(given, str) else [complex(component) for component in given]
    except (TypeError, ValueError, OverflowError):
        vector = []
    size = math.hypot(*(part for c in vector for part in (c.real, c.imag)))
    if len(vector) not in (2, 3) or not math.isfinite(size):
        raise InputError(f"{name}: a Jones vector of two or three finite numbers is needed, got {quoted(given)}.")
    if size == 0:
        raise InputError(f"{name}: the Jones vector is zero.")
    if any(abs(along) > 1e-12 * size for along in vector[2:]):
        raise InputError(f"{name}: the Jones vector is not transverse. The light runs along z, got {quoted(given)}.")
    size = 1 if abs(size - 1) < 1e-15 else size  # A unit vector keeps its bits, so that a result loads back equal.
    return vector[0] / size, vector[1] / size
