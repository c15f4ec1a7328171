"""This module holds a level scheme of the user's own as data. It is our generalisation of the paper's two levels."""

import copy
import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from diagramkit.errors import InputError, did_you_mean, quoted
from diagramkit.physics.equations import Array, read_only
from diagramkit.physics.photons import photon_numbers
from diagramkit.physics.scheme_parts import Laser, Parts, Term, checked_levels, checked_parts, frequency, label, rate
from diagramkit.quantities import as_float

MAX_STATED = 2
"""A scheme with no more numbers than this has them in its description."""


class Scheme:
    """A scheme is an atom of your own. In units of gamma, which is half the decay rate of the paper's atom, it obeys

        dρ/dt = -i [H, ρ] + Σ (c ρ c† - {c†c, ρ}/2)        H = H0 - detuning N - (rabi/2) (D + D†)

    N counts the photons of the laser, and is found from the operators. These are arrays or QuTiP's `Qobj`, real or
    complex, with the levels in any order. `scheme` reads a Scheme from a file.

    Args:
        hamiltonian: H0, in the rotating frame and without the laser that `rabi` and `detuning` describe.
        jumps: The operators c, as QuTiP's `c_ops`: each has the square root of its rate in it.
        dipole: The lowering operator D, through which the laser, the other atoms and the detector act.
        lasers: Further lasers, as {name: (lowering operator, rabi, detuning)}. They are added to H0.
        shifts: Further terms of H0, as {name: (Hermitian operator, its factor)}.
        rates: Further jumps, as {name: (operator, rate)}. The numbers of these three have names, so that a sweep can
            vary them.
        levels: A name for each level.
        name: What results and plots call the scheme.
        linewidth: Gamma/2π in Hz. It changes no number, and serves results as their `linewidth`.

    Example:
        >>> lower = np.array([[0, 1], [0, 0]])
        >>> paper = dk.Scheme(hamiltonian=np.zeros((2, 2)), jumps=[np.sqrt(2) * lower], dipole=lower)
        >>> print(f"{dk.spectrum(1, rabi=2, scheme=paper).ladder.elastic:.4f}", paper.photons)
        0.1111 [0. 1.]
    """

    def __init__(
        self,
        hamiltonian: Any,
        jumps: Iterable[Any],
        dipole: Any,
        *,
        lasers: Mapping[str, tuple[Any, ...]] | None = None,
        shifts: Mapping[str, tuple[Any, float]] | None = None,
        rates: Mapping[str, tuple[Any, float]] | None = None,
        levels: Iterable[str] | None = None,
        name: str | None = None,
        linewidth: float | None = None,
    ) -> None:
        self._parts = parts = checked_parts(hamiltonian, jumps, dipole, lasers, shifts, rates)
        self._levels = checked_levels(levels, len(parts.dipole))
        self._name = None if name is None else label("name", name)
        self._linewidth = None if linewidth is None else as_float(linewidth)
        if self._linewidth is not None and not 0 < self._linewidth < math.inf:
            raise InputError(f"linewidth: a number of Hz above 0 is needed, got {quoted(linewidth)}.")
        names = [name.lower() for name, _ in _numbers(parts)]
        twice = [name for name in names if names.count(name) > 1]
        if twice:
            raise InputError(f"two numbers of the scheme are called {quoted(twice[0])}, but for their case at most.")
        self._photons, *self._photons_of_lasers = _photons_of_each_laser(parts, self._levels)

    @property
    def levels(self) -> tuple[str, ...]:
        """These are the names of the levels, in the order of the matrices."""
        return self._levels

    @property
    def name(self) -> str | None:
        """Results and plots call the scheme by this name."""
        return self._name

    @property
    def linewidth(self) -> float | None:
        """The line width is Gamma/2π in Hz, if the scheme has one."""
        return self._linewidth

    @property
    def hamiltonian(self) -> Array:
        """This is H0, with the `lasers` and the `shifts` added."""
        total = self._parts.hamiltonian + sum(value * operator for operator, value in self._parts.shifts.values())
        for laser, photons in zip(self._parts.lasers.values(), photons_of_lasers(self), strict=True):
            total -= laser.detuning * np.diag(photons)
            total -= laser.rabi / 2 * (laser.operator + laser.operator.conj().T)
        return read_only(total)

    @property
    def jumps(self) -> tuple[Array, ...]:
        """These are all the jump operators, including those of the `rates`."""
        rated = (read_only(math.sqrt(value) * operator) for operator, value in self._parts.rates.values())
        return (*self._parts.jumps, *rated)

    @property
    def dipole(self) -> Array:
        """This is the lowering operator D."""
        return read_only(self._parts.dipole)

    @property
    def photons(self) -> Array:
        """This is the diagonal of N, which counts the photons taken from the laser."""
        return read_only(self._photons)

    @property
    def parameters(self) -> dict[str, float]:
        """These are the numbers that have a name, in units of gamma.

        A laser has two, such as "control.rabi" and "control.detuning".
        """
        return dict(_numbers(self._parts))

    def at(self, parameters: Mapping[str, float]) -> "Scheme":
        """Return the same scheme with other values for some of its `parameters`.

        Args:
            parameters: The new values over gamma, by their names.

        Returns:
            A new Scheme.

        Example:
            >>> dk.scheme("lambda").at({"control.rabi": 3}).parameters["control.rabi"]
            3.0
        """
        if not isinstance(parameters, Mapping):
            raise InputError(f"parameters: a dict of names and numbers is needed, got {quoted(parameters)}.")
        parts, values = self._parts, self.parameters
        for name, given in parameters.items():
            if name not in values:
                known = f"Its numbers are {', '.join(values)}." if values else "None of its numbers has a name."
                hint = did_you_mean(str(name), values) + " A new one needs an entry in the scheme, if only of 0."
                raise InputError(f"the scheme has no number {quoted(name)}. {known}{hint}")
            values[name] = rate(name, given) if name in parts.rates else frequency(name, given)
        changed = copy.copy(self)
        vars(changed).pop("_identity", None)
        changed._parts = parts._replace(
            lasers={
                k: Laser(v.operator, values[f"{k}.rabi"], values[f"{k}.detuning"]) for k, v in parts.lasers.items()
            },
            shifts={name: Term(term.operator, values[name]) for name, term in parts.shifts.items()},
            rates={name: Term(term.operator, values[name]) for name, term in parts.rates.items()},
        )
        return changed

    def _has_the_equations_of(self, other: "Scheme") -> bool:
        """Tell whether another scheme is the same atom, whatever its names are, and however its jumps are listed."""

        def operators(scheme: Scheme) -> tuple[Any, ...]:
            return scheme.hamiltonian, scheme.dipole, sum(np.kron(jump, jump.conj()) for jump in scheme.jumps)

        pairs = zip(operators(self), operators(other), strict=True)
        return len(self.levels) == len(other.levels) and all(np.allclose(*pair, 1e-12, 0) for pair in pairs)

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        """Two schemes are equal if they agree in this."""
        hamiltonian, jumps, dipole, lasers, shifts, rates = self._parts
        named: list[Laser | Term] = [*lasers.values(), *shifts.values(), *rates.values()]
        matrices = [hamiltonian, *jumps, dipole, *(entry.operator for entry in named)]
        numbers = tuple(self.parameters.items()), len(lasers), len(shifts)
        return b"".join(matrix.tobytes() for matrix in matrices), numbers, self._levels, self._name, self._linewidth

    def __eq__(self, other: object) -> bool:
        return self._identity == other._identity if isinstance(other, Scheme) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    def _repr_svg_(self) -> str:
        """A notebook shows the level diagram."""
        from diagramkit.export.drawing.levels import levels_svg

        return levels_svg(self)

    def __str__(self) -> str:
        words = [f"scheme {self._name}" if self._name else f"a scheme of {len(self._levels)} levels"]
        stated = self.parameters if len(self.parameters) <= MAX_STATED else {}
        return ", ".join(words + [f"{name} {value:g} gamma" for name, value in stated.items()])

    def __repr__(self) -> str:
        name = f" {self._name}" if self._name else ""
        return f"<Scheme{name} with the levels {', '.join(self._levels)}>"


def parts_of(scheme: Scheme) -> Parts:
    """Return the parts that a scheme was made of, for storing and drawing it."""
    return scheme._parts


def photons_of_lasers(scheme: Scheme) -> list[Array]:
    """Return for each further laser the photons that each level has taken from it, counted from the first level."""
    return [photons - photons[0] for photons in scheme._photons_of_lasers]


def check_orientation(scheme: Scheme) -> None:
    """Refuse a probed transition that is upside down. A decay that is listed with the rate 0 says that it is not."""
    probed, parts = scheme.dipole != 0, scheme._parts
    listed = (*parts.jumps, *(term.operator for term in parts.rates.values()))
    if any(jump.T[probed].any() for jump in scheme.jumps) and not any(jump[probed].any() for jump in listed):
        raise InputError(
            f"{scheme}: its jumps lead up the probed transition, and none leads down. Is the dipole a raising "
            "operator, or are `lower` and `upper`, or `from` and `to`, exchanged? If the atom is meant so, list the "
            "decay down that transition with the rate 0."
        )


def two_levels(dephasing: float | None, pump: float | None) -> Scheme:
    """Return the paper's atom as a scheme, with an extra `dephasing` of its coherence and an incoherent `pump`."""
    lower = np.array([[0, 1], [0, 0]])
    rates = {"dephasing": (math.sqrt(2) * lower.T @ lower, dephasing), "pump": (lower.T, pump)}
    given = {name: (operator, value) for name, (operator, value) in rates.items() if value is not None}
    return Scheme(0 * lower, [math.sqrt(2) * lower], lower, rates=given, levels=("g", "e"), name="two-level")


def _numbers(parts: Parts) -> Iterable[tuple[str, float]]:
    """Yield the name and the value of each number that has a name."""
    for name, laser in parts.lasers.items():
        yield from ((f"{name}.rabi", laser.rabi), (f"{name}.detuning", laser.detuning))
    yield from ((name, term.value) for group in (parts.shifts, parts.rates) for name, term in group.items())


def _photons_of_each_laser(parts: Parts, levels: tuple[str, ...]) -> list[Array]:
    """Return the diagonal of N for the probe, and then for each further laser."""
    lowering = {"the probe's dipole": parts.dipole}
    lowering |= {f"the laser {quoted(name)}": laser.operator for name, laser in parts.lasers.items()}
    fixed = {"the hamiltonian": parts.hamiltonian}
    fixed |= {quoted(name): term.operator for name, term in parts.shifts.items()}
    jumps = {f"jumps[{k}]": jump for k, jump in enumerate(parts.jumps)}
    jumps |= {quoted(name): term.operator for name, term in parts.rates.items()}
    photons = []
    for laser, operator in lowering.items():
        keeping = {words: matrix for words, matrix in (lowering | fixed).items() if words != laser}
        photons.append(photon_numbers((laser, operator), keeping, jumps, levels))
    return photons
