"""A species is a real atom as a table of constants: one optical line, with the hyperfine structure of its levels."""

import math
from dataclasses import dataclass
from fractions import Fraction
from operator import attrgetter

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.physics.atoms import MAX_MOMENTUM, Transition, parse_transition

BOHR_MAGNETON = 1.39962449171e6
"""The Bohr magneton is given in Hz per gauss."""
_BOLTZMANN = 1.380649e-23 / 1.66053906892e-27
"""Boltzmann's constant over one atomic mass unit is given in m²/s² per kelvin."""
_LONGEST_NAME = 60
_RANGES = {
    "linewidth": (1e-3, 1e12, " Hz"),
    "wavelength": (1e-9, 1, " m"),
    "mass": (1e-3, 1e4, " atomic mass units"),
    "nuclear_spin": (0, MAX_MOMENTUM, ""),
    **dict.fromkeys(("nuclear_g", "ground.g", "excited.g"), (-10, 10, "")),
}
_WIDEST_SPLITTING = 1e5
"""A level may be split by this many gamma, since the susceptibility is tabulated across all the lines."""


@dataclass(frozen=True)
class FineLevel:
    """A fine-structure level has the angular momentum `j`, a Landé factor, and the hyperfine A and B in Hz."""

    j: float
    g: float
    a: float = 0.0
    b: float = 0.0


@dataclass(frozen=True)
class Species:
    """A species holds the constants of an atom, as its file gives them.

    Attributes:
        linewidth: Gamma/2π in Hz.
        wavelength: The wavelength of the line, in metres.
        mass: The mass of the atom, in atomic mass units.
        nuclear_g: The nuclear g, with the sign for which the Zeeman energy is μB B (g J_z + nuclear_g I_z).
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
            value = attrgetter(name)(self)
            if not least <= value <= most:
                raise InputError(f"{name}: {least:g} to {most:g}{unit} is needed, got {value:g}{unit}.")
        if 2 * self.nuclear_spin % 1:
            raise InputError(f"nuclear_spin: a multiple of 1/2 is needed, got {self.nuclear_spin:g}.")
        line = parse_transition(self.line)
        _ = self.fine_line  # This refuses two j between which there is no dipole transition.
        for name, level, f in (("ground", self.ground, line.ground), ("excited", self.excited, line.excited)):
            momenta = self.momenta(level)
            if f not in momenta:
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
        """This is the transition between the two j, as it would be without the nucleus."""
        return parse_transition((Fraction(self.ground.j), Fraction(self.excited.j)))

    @property
    def is_closed(self) -> bool:
        """The `line` is closed if its excited level decays to its ground level alone."""
        line = parse_transition(self.line)
        return all(f == line.ground or abs(f - line.excited) > 1 for f in self.momenta(self.ground))

    @property
    def next_line(self) -> float:
        """The nearest other excited level lies this far from that of the `line`, in units of gamma."""
        named = parse_transition(self.line).excited
        others = (self.energy(self.excited, f) for f in self.momenta(self.excited) if f != named)
        return min((abs(energy - self.energy(self.excited, named)) for energy in others), default=math.inf)

    def momenta(self, level: FineLevel) -> list[Fraction]:
        """Return the F of the hyperfine levels into which a level splits, in ascending order."""
        least, most = Fraction(abs(level.j - self.nuclear_spin)), Fraction(level.j + self.nuclear_spin)
        return [least + k for k in range(int(most - least) + 1)]

    def energy(self, level: FineLevel, f: Fraction) -> float:
        """Return the energy of a hyperfine level without a field, over gamma and from the centre of gravity."""
        i, j, coupling = self.nuclear_spin, level.j, self._coupling(level, f)
        quadrupole = 0.0
        if level.b:
            shape = 3 * coupling**2 + 1.5 * coupling - i * (i + 1) * j * (j + 1)
            quadrupole = level.b * shape / (2 * i * (2 * i - 1) * j * (2 * j - 1))
        return 2 * (level.a * coupling + quadrupole) / self.linewidth

    def magneton(self, gauss: float) -> float:
        """Return μB B in units of gamma."""
        return 2 * BOHR_MAGNETON * gauss / self.linewidth

    def larmor(self, gauss: float) -> tuple[float, float]:
        """Return the linear Zeeman shifts per unit of m in the two levels of the `line`, over gamma."""

        def shift(level: FineLevel, f: Fraction) -> float:
            if f == 0:
                return 0.0
            share_of_j = (level.j * (level.j + 1) + self._coupling(level, f)) / (f * (f + 1))
            lande = float(level.g * share_of_j + self.nuclear_g * (1 - share_of_j))
            return lande * self.magneton(gauss) + 0.0  # This turns -0.0 into 0.0.

        line = parse_transition(self.line)
        return shift(self.ground, line.ground), shift(self.excited, line.excited)

    def doppler(self, kelvin: float) -> float:
        """Return the rms of k·v along one axis at a temperature, in units of gamma."""
        return 2 * math.sqrt(_BOLTZMANN * kelvin / self.mass) / self.wavelength / self.linewidth

    def _coupling(self, level: FineLevel, f: Fraction) -> float:
        """Return I·J in a hyperfine level."""
        return (float(f * (f + 1)) - level.j * (level.j + 1) - self.nuclear_spin * (self.nuclear_spin + 1)) / 2
