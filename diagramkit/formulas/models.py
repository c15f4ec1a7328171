"""This module states each kind of atom as operators on its levels, in exact numbers.

An operator Q obeys Eq. (1) of the paper, or our generalisation of it:

    dQ/dt = i [H, Q] + Σ rate (c† Q c - {c†c, Q}/2)        H = H0 - detuning N - (rabi/2) (D† + D)

The laser's D† is the sum of the `raising` operators, each times the laser's component along its polarisation.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from diagramkit.formulas.names import symbol_for
from diagramkit.formulas.polarisation import SQUARED_LENGTHS, Frame, Tensor, Vector
from diagramkit.formulas.surds import Metric, Operator, Surd, exact_number, surds_of
from diagramkit.formulas.variables import TIMES_I, Polynomial, Variables, rational
from diagramkit.physics.atoms import OwnAtom, Transition
from diagramkit.physics.setup import Setup

if TYPE_CHECKING:
    from diagramkit.physics.schemes import Scheme


@dataclass(frozen=True)
class Model:
    """A model has `photons`, the diagonal of N, and i H0 as a sum of `energies`: operators times polynomials.

    `vectors` has the polarisation of the laser as "L" and that of the detector as "D". Polarised light has "x", "y" and
    "z" too.
    """

    variables: Variables
    metric: Metric
    photons: Sequence[Fraction]
    energies: Sequence[tuple[Polynomial, Operator]]
    jumps: Sequence[tuple[Polynomial, Operator]]
    raising: Sequence[Operator]
    vectors: dict[str, Vector]
    link: Tensor


def model_of(setup: Setup, symbols: Sequence[str] = (), omegas: Sequence[str] = ()) -> Model:
    """Return the model of a setup's atom. Its variables include the `omegas`, and the `symbols` of a scheme."""
    match setup.atom:
        case Transition() as line:
            return _zeeman_levels(line, setup, Variables(omegas))
        case OwnAtom(scheme):
            return _own_levels(scheme, symbols, omegas)
        case _:
            return _two_levels(Variables(omegas))


def _two_levels(variables: Variables) -> Model:
    """Return the paper's atom, which decays at the rate 2."""
    one = variables.one
    photons, decay = [Fraction(0), Fraction(1)], (2 * one, {(0, 1): one})
    return Model(variables, Metric(2, [], variables), photons, [], [decay], [{(1, 0): one}], *_scalar_light(variables))


def _scalar_light(variables: Variables) -> tuple[dict[str, Vector], Tensor]:
    """Return the vectors and the link of light that has one polarisation."""
    return dict.fromkeys("LD", Vector((variables.one,), Fraction(1))), {(0, 0, 0, 0): variables.one}


def _zeeman_levels(line: Transition, setup: Setup, variables: Variables) -> Model:
    """Return a closed transition, with the ground states first.

    The axis is that of a linear polarisation along x or y, unless there is a field. The laser then conserves m.
    """
    ground, excited = ([k - j for k in range(int(2 * j) + 1)] for j in (line.ground, line.excited))
    couplings = [
        {
            (len(ground) + excited.index(m + q), start): Surd(square * strength)
            for start, m in enumerate(ground)
            if m + q in excited and (strength := _clebsch_gordan(line, m + q, q))
        }
        for q, square in zip((-1, 0, 1), SQUARED_LENGTHS, strict=True)
    ]
    metric = Metric(len(ground + excited), couplings, variables)
    raising = [metric.operator("transition", coupling) for coupling in couplings]
    decays = [(2 * variables.one / n, metric.adjoint(up)) for up, n in zip(raising, SQUARED_LENGTHS, strict=True)]

    of_ground, of_excited = (exact_number("larmor", shift) for shift in setup.larmor or (0, 0))
    shifts = [of_ground * m for m in ground] + [of_excited * m for m in excited]
    zeeman = {(level, level): variables.number(shift) for level, shift in enumerate(shifts) if shift}

    laser, detector = setup.polarisations
    frame = Frame(2 if zeeman or all(laser) else int(not laser[0]), variables)
    cartesian: dict[str, Sequence[complex]] = {"L": laser, "D": detector, "x": (1, 0), "y": (0, 1), "z": (0, 0, 1)}
    vectors = {name: frame.vector("channel", vector) for name, vector in cartesian.items()}
    photons = [Fraction(0)] * len(ground) + [Fraction(1)] * len(excited)
    return Model(variables, metric, photons, [(variables.i, zeeman)], decays, raising, vectors, frame.link(setup.link))


def _clebsch_gordan(line: Transition, m: Fraction, q: int) -> Fraction:
    """Return c |c| for the coefficient c = <ground m-q; 1 q | excited m>."""
    j, along = line.ground, q * m
    if line.excited > j:
        above = (j + along) * (j + along + 1) / 2 if q else (j - m + 1) * (j + m + 1)
        return above / ((2 * j + 1) * (j + 1))
    if line.excited == j:
        above = -q * (j + along) * (j - along + 1) / 2 if q else m * abs(m)
        return above / (j * (j + 1))
    above = (j - along) * (j - along + 1) / 2 if q else -(j - m) * (j + m)
    return above / (j * (2 * j + 1))


def _own_levels(scheme: "Scheme", symbols: Sequence[str], omegas: Sequence[str]) -> Model:
    """Return a level scheme."""
    from diagramkit.physics.schemes import parts_of, photons_of_lasers  # These load numpy.

    parts, values = parts_of(scheme), scheme.parameters
    variables = Variables(omegas, [("" if name in parts.rates else TIMES_I) + symbol_for(name) for name in symbols])

    def number(name: str) -> Polynomial:
        """Return a rate, or i times a frequency."""
        if name in symbols:
            return variables[symbol_for(name)]
        return rational(exact_number(name, values[name])) * (variables.one if name in parts.rates else variables.i)

    dipole, fixed = surds_of("dipole", parts.dipole), surds_of("hamiltonian", parts.hamiltonian)
    lasers = {name: surds_of(name, laser.operator) for name, laser in parts.lasers.items()}
    shifts = {name: surds_of(name, shift.operator) for name, shift in parts.shifts.items()}
    metric = Metric(len(scheme.levels), [dipole, *lasers.values(), fixed, *shifts.values()], variables)

    energies = [(variables.i, metric.operator("hamiltonian", fixed))]
    energies += [(number(name), metric.operator(name, shift)) for name, shift in shifts.items()]
    for (name, entries), photons in zip(lasers.items(), photons_of_lasers(scheme), strict=True):
        lowering, amplitude = metric.operator(name, entries), -number(f"{name}.rabi") / 2
        counted = {(level, level): variables.number(count) for level, count in enumerate(_counts(photons)) if count}
        energies += [(amplitude, lowering), (amplitude, metric.adjoint(lowering))]
        energies += [(-number(f"{name}.detuning"), counted)]

    given = [(f"jumps[{k}]", variables.one, jump) for k, jump in enumerate(parts.jumps)]
    given += [(name, number(name), term.operator) for name, term in parts.rates.items()]
    jumps = []
    for name, factor, matrix in given:
        rate, operator = metric.jump(name, surds_of(name, matrix))
        jumps.append((factor * rational(rate), operator))
    raising = [metric.adjoint(metric.operator("dipole", dipole))]
    return Model(variables, metric, _counts(scheme.photons), energies, jumps, raising, *_scalar_light(variables))


def _counts(photons: Iterable[float]) -> list[Fraction]:
    """Return the photons of each level, which a scheme has found in floats."""
    return [Fraction(count).limit_denominator(1000) for count in photons]
