"""This module has one atom and its response functions as users call them. `probes` computes them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from diagramkit.errors import InputError, LimitError, quoted
from diagramkit.parsing.arguments import numbers
from diagramkit.physics.equations import DASHED, SOLID, Array, AtomEquations, Operators, apply
from diagramkit.physics.experiment import equations_of
from diagramkit.physics.levels import SPHERICAL
from diagramkit.physics.matrices import AtomMatrices
from diagramkit.physics.polarisation import cartesian, components, drive_along, emission_along, link_weights
from diagramkit.physics.probes import Components, Probe, Probed
from diagramkit.physics.schemes import Scheme, check_orientation
from diagramkit.physics.setup import Channel, Jones, Setup
from diagramkit.quantities import as_array, as_float, split_quantity

MAX_PROBES = 14
MAX_TENSOR_ENTRIES = 20_000_000
"""The states behind a tensor have at most so many entries at one frequency."""

_SIGNS = {"-": SOLID, "−": SOLID, "+": DASHED}


@dataclass(frozen=True)
class Atom(AtomMatrices):
    """This is one laser-driven atom, with the response functions of Sec. V of the paper, arXiv:1208.2172.

    Frequencies are in units of gamma, which is half the decay rate.

    Args:
        rabi: The Rabi frequency.
        detuning: The laser's frequency minus the atom's.
        phase: The laser's phase, in radians.
        transition: The angular momenta of a real atom, such as "1-2". Without them the atom has two levels.
        channel: The polarisations of the laser and the detector, "h-par" by default.
        larmor: The shift per unit of m in the ground and the excited level.
        scheme: A Scheme, in place of a transition. Then σ- is its dipole D, σz is 2 D†D - 1, and its levels keep
            their order.

    The methods share these arguments:
        signs: The probes, such as "-++", with "-" for a solid arrow and "+" for a dashed one.
        frequencies: A number or an array for each probe, counted from the laser's. They broadcast.
        polarisations: For a real atom, a vector ε = (x, y, z) for each probe, by default the laser's. A solid
            probe drives through ε·D†, and a dashed one through its adjoint. Vectors are not normalised.
        emitted: For a real atom, the vector e with σ- = conj(e)·D and σ+ = e·D†, by default the detector's.
            Two vectors give σ- and σ+ one each.

    Its matrices, such as `generator`, cannot be written. `population` is no population but the index 3: that of a
    two-level atom's excited population in `steady_state`.

    Example:
        >>> strontium = dk.Atom(1.0, transition="0-1", channel="lin-par")
        >>> across = strontium.circle("-", "-", [0.5], polarisations=[(0, 1, 0)], emitted=(0, 1, 0))
        >>> print(f"{across:.4f}")
        -0.1133+0.2900j
    """

    rabi: float
    detuning: float = 0.0
    _: KW_ONLY
    phase: float = 0.0
    transition: str | None = None
    channel: Channel | None = None
    larmor: tuple[float, float] | None = None
    scheme: Scheme | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name in ("rabi", "detuning", "phase"):
            object.__setattr__(self, name, _finite(name, getattr(self, name)))
        if self.rabi < 0:
            raise InputError(f"rabi: a number of at least 0 is needed, got {self.rabi}.")
        shifts = None if self.larmor is None else [_finite("larmor", shift) for shift in _entries(self.larmor)]
        setup = Setup.checked(self.transition, self.channel, shifts, scheme=self.scheme)
        for name in ("transition", "channel", "larmor"):
            object.__setattr__(self, name, getattr(setup, name))
        if self.scheme:
            check_orientation(self.scheme)
        equations_of(self.rabi, self.detuning, setup, along_z=True)

    def bloch_vector(
        self,
        signs: str = "",
        frequencies: Sequence[ArrayLike] = (),
        *,
        polarisations: ArrayLike | None = None,
        emitted: ArrayLike | None = None,
    ) -> Array:
        """Return the Bloch vector <σ(ω1..ωn)>^(s1..sn) under the probes, Eq. (27) of the paper.

        It is the sum of G(iΣsω) Δ(sn) ... G(i s1 ω1) Δ(s1) G L over all orders of the probes.

        Args:
            signs, frequencies, polarisations, emitted: See `Atom`.

        Returns:
            The shape of the frequencies, and (σ-, σ+, σz) on a last axis. σz is the excited less the ground level.

        Example:
            >>> dk.Atom(2).bloch_vector().real.round(4)
            array([ 0.    ,  0.    , -0.3333])
        """
        probed = self._probed(signs, frequencies, polarisations, emitted)
        return self._vector(probed, probed.means[-1])

    def density_matrix(
        self, signs: str = "", frequencies: Sequence[ArrayLike] = (), *, polarisations: ArrayLike | None = None
    ) -> Array:
        """Return the steady state, or its response to the probes. This generalises Eq. (27) of the paper.

        Args:
            signs, frequencies, polarisations: See `Atom`.

        Returns:
            The shape of the frequencies, and <i|ρ|j> on two last axes. The ground states come first, by ascending m
            along the laser, and then the excited ones.

        Example:
            >>> dk.Atom(2, transition="1/2-3/2").density_matrix().diagonal().real.round(4)
            array([0.    , 0.6667, 0.    , 0.    , 0.    , 0.3333])
        """
        state = self._probed(signs, frequencies, polarisations, None).means[-1]
        return np.moveaxis(self._equations.density_matrix(state[:, 0]), (0, 1), (-2, -1))

    def circle(
        self,
        emits: str,
        signs: str = "",
        frequencies: Sequence[ArrayLike] = (),
        *,
        polarisations: ArrayLike | None = None,
        emitted: ArrayLike | None = None,
    ) -> Array:
        """Return a mean dipole under the probes, which is the first or the second entry of Eq. (27) of the paper.

        Args:
            emits: "-" for <σ->, or "+" for <σ+>.
            signs, frequencies, polarisations, emitted: See `Atom`.

        Returns:
            Complex values in the shape of the frequencies.

        Example:
            >>> dk.Atom(0).circle("-", "-", [[0, 1]])
            array([ 0.  +0.5j , -0.25+0.25j])
        """
        probed = self._probed(signs, frequencies, polarisations, emitted)
        return probed.amplitude(_sign("emits", emits), probed.means[-1])

    def factorized(
        self,
        signs: str = "",
        frequencies: Sequence[ArrayLike] = (),
        *,
        polarisations: ArrayLike | None = None,
        emitted: ArrayLike | None = None,
    ) -> Array:
        """Return g^(s1..sn), the sum of <σ+><σ-> over all ways to share the probes, Eq. (32) of the paper.

        Args:
            signs, frequencies, polarisations, emitted: See `Atom`.

        Returns:
            Complex values in the shape of the frequencies.

        Example:
            >>> print(f"{dk.Atom(2).factorized().real:.4f}")
            0.1111
        """
        probed = self._probed(signs, frequencies, polarisations, emitted)
        return probed.amplitude(DASHED, probed.product_of_means(SOLID, probed.all))

    def fluctuation(
        self,
        which: str,
        signs: str = "",
        frequencies: Sequence[ArrayLike] = (),
        *,
        polarisations: ArrayLike | None = None,
        emitted: ArrayLike | None = None,
    ) -> Array:
        """Return the vector q+ = <σ σ-> - <σ><σ-> or q- = <σ+ σ> - <σ+><σ>, Eq. (36) of the paper.

        Args:
            which: "+" or "-".
            signs, frequencies, polarisations, emitted: See `Atom`.

        Returns:
            The shape of the frequencies, and (σ-, σ+, σz) on a last axis.

        Example:
            >>> print(f"{dk.Atom(2).fluctuation('+')[1].real:.4f}")
            0.2222
        """
        probed = self._probed(signs, frequencies, polarisations, emitted)
        return self._vector(probed, probed.fluctuation(-_sign("which", which), probed.all))

    def box(
        self,
        signs: str,
        frequencies: Sequence[ArrayLike],
        nu: ArrayLike,
        *,
        polarisations: ArrayLike | None = None,
        emitted: ArrayLike | None = None,
    ) -> Array:
        """Return the box P^(s1..sn)(ω1..ωn; ν), Eqs. (37) and (38) of the paper.

        Without probes it is the inelastic part of the Mollow spectrum.

        Args:
            signs, frequencies, polarisations, emitted: See `Atom`.
            nu: The frequency of the outgoing dashed arrow, over gamma.

        Returns:
            Complex values per unit of ν, in the shape of the frequencies and `nu`.

        Example:
            >>> dk.Atom(2).box("", [], [0, 2]).real.round(4)
            array([0.0707, 0.0212])
        """
        return self._probed(signs, frequencies, polarisations, emitted, nu).box(as_array(nu).astype(float))

    @property
    def jones_vectors(self) -> tuple[Jones, Jones] | None:
        """These are the x and y of the laser's polarisation and of the detector's. Only a real atom has them."""
        return self._setup.polarisations if self.transition else None

    def circle_tensor(self, emits: str, signs: str = "", frequencies: Sequence[ArrayLike] = ()) -> Array:
        """Return all Cartesian components of a real atom's `circle`, as its integrands have them.

        Args:
            emits: "-" for <σ->, or "+" for <σ+>.
            signs, frequencies: See `Atom`.

        Returns:
            The shape of the frequencies, and then an axis (x, y, z) for each probe and for the outgoing arrow.

        Example:
            >>> abs(dk.Atom(0, transition="0-1").circle_tensor("-", "-", [0])).round(4)
            array([[0.5, 0. , 0. ],
                   [0. , 0.5, 0. ],
                   [0. , 0. , 0.5]])
        """
        sign, probed = _sign("emits", emits), self._probed_by_components(signs, frequencies)
        tensor = _indices_last(probed.amplitude(sign, probed.means[-1]), len(signs) + 2)
        return tensor[..., 0] if sign == SOLID else tensor[..., 0, :]

    def box_tensor(self, signs: str, frequencies: Sequence[ArrayLike], nu: ArrayLike) -> Array:
        """Return all Cartesian components of a real atom's `box`, as its integrands have them.

        Args:
            signs, frequencies: See `Atom`.
            nu: The frequency of the outgoing dashed arrow, over gamma.

        Returns:
            The shape of the frequencies and `nu`, and then an axis (x, y, z) for each probe, for the outgoing solid
            arrow and for the outgoing dashed one.

        Example:
            >>> abs(dk.Atom(2, transition="0-1", channel="lin-par").box_tensor("", [], 0).diagonal()).round(4)
            array([0.0707, 0.    , 0.    ])
        """
        probed = self._probed_by_components(signs, frequencies, nu)
        return _indices_last(probed.box(as_array(nu).astype(float)), len(signs) + 2)

    def link_tensor(self, link: ArrayLike | None = None) -> Array:
        """Return the tensor W[a,b;c,d] = (δ[a,b] - n[a] n[b]) (δ[c,d] - n[c] n[d]) of a link between real atoms.

        Args:
            link: The direction n, of any length. Without it the tensor is the mean over all directions.

        Returns:
            Four axes (x, y, z), of which the first two belong to the solid arrow.

        Example:
            >>> print(f"{15 * dk.Atom(1, transition='0-1').link_tensor()[0, 0, 0, 0]:.1f}")
            8.0
        """
        self._require_a_transition()
        setup = Setup.checked(self.transition, link=None if link is None else numbers("link", link))
        return link_weights(setup.link, np.eye(3)).real

    @cached_property
    def _equations(self) -> AtomEquations:
        equations = equations_of(self.rabi, self.detuning, self._setup, along_z=True)
        return replace(equations, phase=self.phase)

    @property
    def _setup(self) -> Setup:
        return Setup(self.transition, self.channel, self.larmor, scheme=self.scheme)

    def _probed(
        self, signs: str, frequencies: Sequence[ArrayLike], polarisations: Any, emitted: Any, *extra: ArrayLike
    ) -> Probed:
        """Check the arguments that the methods share, and return the atom under these probes.

        The `extra` arrays have to broadcast with the frequencies.
        """
        atom, arrays = self._equations, _real_arrays(frequencies, extra, _number_of(signs))
        driving = self._components("polarisations", polarisations, len(signs), default=0)
        solid, dashed = self._components("emitted", emitted, 2, default=1)
        probes = []
        for symbol, frequency, shares in zip(signs, arrays, driving, strict=False):
            sign = _sign("signs", symbol)
            probes.append(Probe(sign, frequency, drive_along(atom, sign, shares)))
        emit = {SOLID: emission_along(atom, SOLID, solid), DASHED: emission_along(atom, DASHED, dashed)}
        return Probed(atom, probes, emit, max((array.ndim for array in arrays), default=0))

    def _probed_by_components(self, signs: str, frequencies: Sequence[ArrayLike], *extra: ArrayLike) -> Probed:
        """Return the atom under probes along x, y and z.

        Before those of the frequencies, its states have an axis for each probe, and for a solid and a dashed emission.
        """
        self._require_a_transition()
        arrays = _real_arrays(frequencies, extra, _number_of(signs))
        if self._equations.size * 4 ** (len(signs) + 1) > MAX_TENSOR_ENTRIES:
            raise LimitError(
                f"signs: all components of {len(signs)} probes need more than the limit of {MAX_TENSOR_ENTRIES:,} "
                "numbers. `circle` and `box` give single components."
            )
        drive, emit = self._cartesian
        rank = len(signs) + 2 + max((array.ndim for array in arrays), default=0)
        probes = []
        for k, (symbol, frequency) in enumerate(zip(signs, arrays, strict=False)):
            sign = _sign("signs", symbol)
            probes.append(Probe(sign, frequency, Components(drive[sign], k - rank)))
        emitting = {sign: Components(emit[sign], len(signs) + k - rank) for k, sign in enumerate((SOLID, DASHED))}
        return Probed(self._equations, probes, emitting, rank)

    @cached_property
    def _cartesian(self) -> tuple[Operators, Operators]:
        return cartesian(self._equations, SPHERICAL)

    def _require_a_transition(self) -> None:
        if self.transition is None:
            raise InputError("only a real atom has Cartesian components. Give it a `transition`.")

    def _components(self, name: str, given: Any, number: int, default: int) -> list[Array]:
        """Return the share of each of the atom's polarisations in each of `number` vectors.

        If none is given, `default` picks the laser's vector by 0, and the detector's by 1.
        """
        if self.transition is None:
            if given is not None:
                raise InputError(f"{name}: a two-level atom has no polarisation. Give it a transition.")
            return [np.ones(1)] * number
        try:
            vectors = as_array(self._setup.polarisations[default] if given is None else given)
            vectors = np.broadcast_to(vectors.astype(complex, casting="same_kind"), (number, vectors.shape[-1]))
            if number and (vectors.shape[1] not in (2, 3) or not np.isfinite(vectors).all()):
                raise ValueError
        except (TypeError, ValueError, IndexError):
            raise InputError(f"{name}: one vector (x, y, z), or {number}, are needed, got {quoted(given)}.") from None
        return [abs(v).max() * components(v / (abs(v).max() or 1), SPHERICAL) for v in vectors]

    def _vector(self, probed: Probed, state: Array) -> Array:
        """Return (σ-, σ+, σz) of a state, on a last axis."""
        atom = self._equations
        excited = sum(apply(atom.emit[DASHED][q][:1] @ atom.emit[SOLID][q], state)[0, 0] for q in atom.polarisations)
        return np.stack(
            [probed.amplitude(SOLID, state), probed.amplitude(DASHED, state), 2 * excited - state[0, 0]], -1
        )


def _number_of(signs: str) -> int:
    """Check the string of the probes, and return their number."""
    if not isinstance(signs, str):
        raise InputError(f"signs: a string such as '-+' is needed, got {quoted(signs)}.")
    if len(signs) > MAX_PROBES:
        raise LimitError(f"signs: {len(signs)} probes are past the limit of {MAX_PROBES}.")
    return len(signs)


def _indices_last(tensor: Array, indices: int) -> Array:
    """Move the first axes of an array, which are so many indices, behind those of the frequencies."""
    return np.moveaxis(tensor, range(indices), range(-indices, 0))


def _entries(given: Any) -> list[Any]:
    """Return the entries of a list or an array however it is nested, each with its unit."""
    if isinstance(given, list | tuple) or np.ndim(split_quantity(given)[0]):
        return [entry for part in given for entry in _entries(part)]
    return [given]


def _finite(name: str, value: Any) -> float:
    """Check that a value is a finite number without a unit, and return it as a float."""
    number = as_float(value)
    if not math.isfinite(number):
        raise InputError(f"{name}: a finite number is needed, in units of gamma, got {quoted(value)}.")
    return number


def _sign(name: str, symbol: str) -> int:
    """Return -1 for the symbol "-", and 1 for "+"."""
    if not isinstance(symbol, str) or symbol not in _SIGNS:
        raise InputError(f"{name}: '-' for a solid arrow or '+' for a dashed one is needed, got {quoted(symbol)}.")
    return _SIGNS[symbol]


def _real_arrays(frequencies: Sequence[ArrayLike], extra: Sequence[ArrayLike], number: int) -> list[Array]:
    """Return `number` frequencies and then the `extra` ones, as finite real arrays that broadcast."""
    if not isinstance(frequencies, Iterable):
        raise InputError(f"frequencies: a list with one entry for each sign is needed, got {quoted(frequencies)}.")
    try:
        arrays = [as_array(given).astype(float, casting="same_kind") for given in (*frequencies, *extra)]
        np.broadcast_shapes(*(array.shape for array in arrays))
    except (TypeError, ValueError) as error:
        raise InputError(f"frequencies: a list of real arrays that broadcast is needed: {error}") from None
    if len(arrays) != number + len(extra):
        raise InputError(f"frequencies: {number} are needed, one for each sign, got {len(arrays) - len(extra)}.")
    if not all(np.isfinite(array).all() for array in arrays):
        raise InputError("frequencies: finite numbers are needed.")
    return arrays
