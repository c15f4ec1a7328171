"""This module has the Bloch equations of any atom in exact numbers, and what arrows do to its operators.

For two levels they are Eqs. (A2) and (A8) of the paper. A field of either sign adds i times its drive matrix to the
equations. That i is left out here: the laser has it in its variable iΩ, and each link gives -1.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from flint import fmpq

from diagramkit.formulas.matrices import Basis, Generator, Matrix, Weight, combined, reached
from diagramkit.formulas.models import Model, model_of
from diagramkit.formulas.polarisation import Ray, Vector, separated
from diagramkit.formulas.surds import Operator
from diagramkit.formulas.variables import Polynomial, rational, with_i_turned
from diagramkit.physics.atoms import OwnAtom, TwoLevels
from diagramkit.physics.setup import Setup, has_leading_powers

SOLID, DASHED = -1, 1
ANY_RAY = -1
"""An arrow has this in place of the number of a ray, while the sum over its link is still to be done."""
_HALF = fmpq(1, 2)


class Way(NamedTuple):
    """An arrow acts in this way: by the matrix `drive` on its target, and by the matrix `emit` on its source."""

    drive: Matrix
    emit: Matrix


class ExactAtom:
    """An exact atom has the matrices of a setup's atom. Without a `detuning` that is a variable.

    Attributes:
        free: The generator without the laser.
        laser: The matrix of the laser's field of each sign, without its amplitude iΩ.
        detected: What an arrow of each sign to the detector does to its source.
        ways: The ways of an arrow between atoms, by its sign and its ray. For ANY_RAY each comes with the ray that the
            other arrow of the link then has.
        links: For the sign of one arrow of a link, the pairs of rays that it and the other arrow can be.
        excitations: The photons that each operator takes from the solid and from the dashed side.
        rests: Whether the atom has no photon unless it is driven, and so no pump.
        has_selection_rules: Whether an arrow reaches only some of its operators, as it can with more than two levels.
        is_linear: Whether the light of a weakly driven atom does not fluctuate.
    """

    def __init__(self, setup: Setup, model: Model, detuning: Fraction | None) -> None:
        self.setup, self.model, self.variables = setup, model, model.variables
        self.detuning = self.variables.detuning if detuning is None else self.variables.number(0, detuning)
        """This is iδ."""
        self._basis = basis = Basis(len(model.photons), _fullest_level(model), self.variables.one)
        one = basis.identity
        lowering = list(map(model.metric.adjoint, model.raising))
        self._drives = {
            sign: [basis.matrix([(-_HALF, dipole, one), (_HALF, one, dipole)]) for dipole in dipoles]
            for sign, dipoles in ((SOLID, model.raising), (DASHED, lowering))
        }
        self._emits = {
            SOLID: [basis.matrix([(1, one, dipole)]) for dipole in lowering],
            DASHED: [basis.matrix([(1, dipole, one)]) for dipole in model.raising],
        }
        self.free = Generator(self._undriven())
        self.laser = {sign: self.drive(sign, _normalised(sign, model.vectors["L"])) for sign in self._drives}
        self.detected = {sign: self.emit(sign, _normalised(sign, model.vectors["D"])) for sign in self._emits}

        self.ways: dict[tuple[int, int], list[tuple[Way, int | None]]] = {}
        self._ray_numbers: dict[str, int] = {}
        tensors = {SOLID: model.link, DASHED: {(c, d, a, b): w for (a, b, c, d), w in model.link.items()}}
        self.links = {
            sign: [(self._ray(sign, own), self._ray(-sign, other)) for own, other in separated(tensor)]
            for sign, tensor in tensors.items()
        }
        for sign, pairs in self.links.items():
            self.ways[sign, ANY_RAY] = [(way, other) for own, other in pairs for way, _ in self.ways[sign, own]]

        photons = model.photons
        is_pumped = any(photons[end] > photons[start] for rate, jump in model.jumps if rate for end, start in jump)
        self.rests = not is_pumped and all(count.denominator == 1 for count in photons)
        self.has_selection_rules = len(photons) > 2
        self.is_linear = has_leading_powers(setup)
        self.excitations = [(0, 0)] + [
            (int(photons[j]), int(photons[i])) if self.rests else (int(photons[j] - photons[i]), 0)
            for i, j in basis.pairs[1:]
        ]

    @property
    def size(self) -> int:
        """The atom has so many operators."""
        return len(self._basis.pairs)

    @property
    def is_the_papers(self) -> bool:
        return isinstance(self.setup.atom, TwoLevels)

    @property
    def sums_over_links(self) -> bool:
        """This is true if a link is a sum over several pairs of rays, so that its arrows belong together."""
        return len(self.links[SOLID]) > 1

    @property
    def strength(self) -> Polynomial:
        """Exact formulas are in this variable: the saturation, or for a scheme, which has none, the Rabi frequency."""
        return self.variables.rabi if isinstance(self.setup.atom, OwnAtom) else self.variables.s

    def drive(self, sign: int, vector: Vector) -> Matrix:
        """Return what a field along a vector adds to d<Q>/dt. A dashed field has the conjugate components."""
        components = vector.components if sign == SOLID else map(with_i_turned, vector.components)
        return combined(zip(components, self._drives[sign], strict=True))

    def emit(self, sign: int, vector: Vector) -> Matrix:
        """Return the matrix of an emission along a vector, which turns Q into Q D or into D† Q."""
        components = map(with_i_turned, vector.components) if sign == SOLID else vector.components
        return combined(zip(components, self._emits[sign], strict=True))

    def in_a_laser(self, solid: Polynomial, dashed: Polynomial) -> Generator:
        """Return the generator for a laser with an amplitude of each sign."""
        fields = [(self.variables.one, self.free.matrix), (solid, self.laser[SOLID]), (dashed, self.laser[DASHED])]
        return Generator(combined(fields))

    @cached_property
    def driven(self) -> Generator:
        """Light depends only on the product (iΩ)² of the laser's two amplitudes. This generator holds that in s."""
        return self.in_a_laser(self.variables.one, self.variables.s)

    def _undriven(self) -> Matrix:
        """Return the matrix of d<Q>/dt without the laser."""
        model, one = self.model, self._basis.identity
        counted = {(level, level): self.variables.number(n) for level, n in enumerate(model.photons) if n}
        terms: list[tuple[Weight, Operator, Operator]] = []
        for factor, energy in (*model.energies, (-self.detuning, counted)):
            terms += [(factor, energy, one), (-factor, one, energy)]
        for rate, jump in model.jumps:
            adjoint = model.metric.adjoint(jump)
            loss = _product(adjoint, jump)
            terms += [(rate, adjoint, jump), (-rate / 2, loss, one), (-rate / 2, one, loss)]
        return self._basis.matrix(terms)

    def _ray(self, sign: int, ray: Ray) -> int:
        """Return the number of a ray, whose `ways` are entered if it is new."""
        key = f"{sign} {ray}"
        if key not in self._ray_numbers:
            self._ray_numbers[key] = number = len(self._ray_numbers)
            drives, emits = self._drives[sign], self._emits[sign]
            self.ways[sign, number] = [(Way(combined([(w, drives[a])]), emits[b]), None) for a, b, w in ray]
        return self._ray_numbers[key]


@lru_cache(maxsize=8)
def exact_atom(
    setup: Setup, symbols: Sequence[str], detuning: Fraction | None, omegas: Sequence[str] = ()
) -> ExactAtom:
    """Return the same object for the same atom. `model_of` says what the `symbols` and `omegas` are."""
    return ExactAtom(setup, model_of(setup, symbols, omegas), detuning)


def _normalised(sign: int, vector: Vector) -> Vector:
    """Return a vector for the arrows of one sign. The dashed one is divided by the lengths of both."""
    if sign == SOLID:
        return vector
    return Vector(tuple(component / rational(vector.square) for component in vector.components), 1 / vector.square)


def _product(left: Operator, right: Operator) -> Operator:
    found: Operator = {}
    for (row, middle), first in left.items():
        for (other, column), second in right.items():
            if other == middle:
                found[row, column] = first * second + found.get((row, column), 0)
    return found


def _fullest_level(model: Model) -> int:
    """Return a level in which the atom ends up, with the laser and if possible also without it.

    With its population left out of the basis, those that optical pumping empties are seen to be zero.
    """
    levels = range(len(model.photons))
    free = [(end, start) for factor, operator in (*model.energies, *model.jumps) if factor for end, start in operator]
    components = zip(model.vectors["L"].components, model.raising, strict=True)
    up = [step for component, raising in components if component for step in raising]
    sources = reached(len(levels), [*free, *up, *(step[::-1] for step in up)]), reached(len(levels), free)
    return max(levels, key=lambda level: [leading[level].bit_count() for leading in sources])
