"""A real atom as a table of constants: one optical line, with the hyperfine structure of its two levels."""

import math
from dataclasses import dataclass
from fractions import Fraction
from operator import attrgetter

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.physics.atoms import MAX_MOMENTUM, Transition, parse_transition

BOHR_MAGNETON = 1.39962449171e6
"""In Hz per gauss."""
_BOLTZMANN = 1.380649e-23 / 1.66053906892e-27
"""In m²/s² per kelvin, for one atomic mass unit."""
_LONGEST_NAME = 60
_RANGES = {
    "linewidth": (1e-3, 1e12, " Hz"),
    "wavelength": (1e-9, 1, " m"),
    "mass": (1e-3, 1e4, " atomic mass units"),
    "nuclear_spin": (0, MAX_MOMENTUM, ""),
    **dict.fromkeys(("nuclear_g", "ground.g", "excited.g"), (-10, 10, "")),
}
_WIDEST_SPLITTING = 1e5
"""In units of gamma. The susceptibility is tabulated across all the lines."""


@dataclass(frozen=True)
class FineLevel:
    """A level of the angular momentum `j`, with its Landé factor, and its hyperfine constants A and B in Hz."""

    j: float
    g: float
    a: float = 0.0
    b: float = 0.0


@dataclass(frozen=True)
class Species:
    """The constants of an atom, as its file gives them.

    Attributes:
        linewidth: Gamma/2π in Hz.
        wavelength: In metres.
        mass: In atomic mass units.
        nuclear_g: With the sign for which the Zeeman energy is μB B (g J_z + nuclear_g I_z).
        line: The F of the ground and of the excited level from which the detuning counts, such as "3-4". The atoms
            start in that ground level.
    """

    name: str
    source: str
    linewidth: float
    wavelength: float
    mass: float
    nuclear_spin: float
    nuclear_g: float
    ground: FineLevel
    excited: FineLevel
    line: str

    def __post_init__(self) -> None:
        if not (self.name.isprintable() and 0 < len(self.name) <= _LONGEST_NAME):
            raise InputError(f"name: 1 to {_LONGEST_NAME} printable characters are needed, got {quoted(self.name)}.")
        for name, (least, most, unit) in _RANGES.items():
            if not least <= (value := attrgetter(name)(self)) <= most:
                raise InputError(f"{name}: {least:g} to {most:g}{unit} is needed, got {value:g}{unit}.")
        if 2 * self.nuclear_spin % 1:
            raise InputError(f"nuclear_spin: a multiple of 1/2 is needed, got {self.nuclear_spin:g}.")
        line, _ = parse_transition(self.line), self.fine_line
        for name, level, f in (("ground", self.ground, line.ground), ("excited", self.excited, line.excited)):
            if f not in (momenta := self.momenta(level)):
                raise InputError(f"line: the {name} level has F = {', '.join(map(str, momenta))}, and not {f}.")
            if level.b and min(level.j, self.nuclear_spin) < 1:
                raise InputError(
                    f"{name}: b needs j and nuclear_spin of at least 1, and they are {level.j:g} and "
                    f"{self.nuclear_spin:g}."
                )
            if not max(abs(self.energy(level, other)) for other in momenta) <= _WIDEST_SPLITTING:
                raise LimitError(f"{name}: a and b split the level past the limit of {_WIDEST_SPLITTING:g} gamma.")

    def __str__(self) -> str:
        return self.name

    @property
    def fine_line(self) -> Transition:
        """The line without the nucleus."""
        return parse_transition((Fraction(self.ground.j), Fraction(self.excited.j)))

    @property
    def is_closed(self) -> bool:
        """Whether the excited level of its `line` decays to that line's ground level alone."""
        line = parse_transition(self.line)
        return all(f == line.ground or abs(f - line.excited) > 1 for f in self.momenta(self.ground))

    @property
    def next_line(self) -> float:
        """The distance from the excited level of its `line` to the nearest other one, over gamma."""
        named = parse_transition(self.line).excited
        others = (self.energy(self.excited, f) for f in self.momenta(self.excited) if f != named)
        return min((abs(energy - self.energy(self.excited, named)) for energy in others), default=math.inf)

    def momenta(self, level: FineLevel) -> list[Fraction]:
        """The F of its hyperfine levels, in ascending order."""
        least, most = Fraction(abs(level.j - self.nuclear_spin)), Fraction(level.j + self.nuclear_spin)
        return [least + k for k in range(int(most - least) + 1)]

    def energy(self, level: FineLevel, f: Fraction) -> float:
        """That of a hyperfine level without a field, over gamma and from the centre of gravity."""
        i, j, coupling = self.nuclear_spin, level.j, self._coupling(level, f)
        quadrupole = 3 * coupling**2 + 1.5 * coupling - i * (i + 1) * j * (j + 1)
        hertz = level.a * coupling + (level.b and level.b * quadrupole / (2 * i * (2 * i - 1) * j * (2 * j - 1)))
        return 2 * hertz / self.linewidth

    def magneton(self, gauss: float) -> float:
        """μB B over gamma."""
        return 2 * BOHR_MAGNETON * gauss / self.linewidth

    def larmor(self, gauss: float) -> tuple[float, float]:
        """The shifts per unit of m in the two levels of its `line`, over gamma and to first order in the field."""

        def shift(level: FineLevel, f: Fraction) -> float:
            of_j = f and (level.j * (level.j + 1) + self._coupling(level, f)) / (f * (f + 1))
            return float(f and level.g * of_j + self.nuclear_g * (1 - of_j)) * self.magneton(gauss) + 0.0

        line = parse_transition(self.line)
        return shift(self.ground, line.ground), shift(self.excited, line.excited)

    def doppler(self, kelvin: float) -> float:
        """The rms of k·v along one axis at a temperature, over gamma."""
        return 2 * math.sqrt(_BOLTZMANN * kelvin / self.mass) / self.wavelength / self.linewidth

    def _coupling(self, level: FineLevel, f: Fraction) -> float:
        """I·J in a hyperfine level."""
        return (float(f * (f + 1)) - level.j * (level.j + 1) - self.nuclear_spin * (self.nuclear_spin + 1)) / 2
