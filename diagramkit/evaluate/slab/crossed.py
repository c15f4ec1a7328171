"""All the light that leaves in the backward direction at one frequency nu, which is Y(0).

L(z, n, v) is a link of the spine, A(z) the response of the detected dashed amplitude, and Y(z) its correlation with the
solid field. A bar is the mean over the direction n, and J(w) is that of L(n, w) I(-n, nu - w). At the angle q,

    dL/ds  = [i chi(v) - i conj chi(nu - v) - i q·n] L + emitted(v) + I(n, v) passed(v)
    emitted = 4 A [C](v) + 4 ∫dw Lbar [F](w, v) + i Y S(-nu, +(nu-v)) + i ∫dw J S(-w, -(nu-w), +(nu-v))
    passed  = -i A D(+v, +(nu-v)) - i ∫dw Lbar D(-w, +v, +(nu-v))
    dA/dz  = -i conj chi(nu) A - i ∫dw Lbar D(-w, +nu)                                              A(0) = 1
    -dY/dz = i chi(nu) Y + A emission(nu) + 4 ∫dw Lbar [D](w) + i ∫dw J S(-w, -(nu-w))              Y(b) = 0

Circles carry delta functions, so L = a δ(v) + b(v) + δ(nu) c(v) and Y = Y1 + δ(nu) Y0. The tone a is the last entry
along frequency. The elastic part, c and Y0, is solved after the rest, and never feeds a dashed circle: that is a loop.

Near v = nu/2 the two arrows of a link stay in step over long paths, so L has a narrow peak there, and the grid crowds.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from diagramkit.errors import LimitError
from diagramkit.evaluate.slab.background import Background, saturating
from diagramkit.evaluate.slab.blocks import Blocks, blocks, elastic_blocks
from diagramkit.physics.equations import Array

NU, TONE = 0, -1
"""The entries along frequency that hold b(nu), which has no weight in integrals, and a."""


class Backward(NamedTuple):
    """Y1(0) and Y0(0) over rabi², at each angle. They are real, but for the errors of the grids."""

    inelastic: Array
    elastic: Array


class _Unknowns(NamedTuple):
    """The sources of L with the axes (frequency, depth), and then A and Y."""

    emitted: Array
    passed: Array
    response: Array
    correlation: Array


def backward_light(background: Background, nu: float, angles: Array, tolerance: float) -> Backward:
    """The elastic weight is 0 unless `nu` is."""
    line = _Line(background, nu, tolerance)
    results = np.array([line.solve(flights) for flights in line.flights(angles)])
    return Backward(*results.T / background.atom.rabi**2)


class _Line:
    def __init__(self, background: Background, nu: float, tolerance: float) -> None:
        self.depths, self.directions, self.tolerance = background.depths, background.directions, tolerance
        self.rabi = background.atom.rabi
        self.weakness = min(self.rabi**2 / saturating(background.atom), 1)
        grid = background.frequencies.crowded()
        w = np.concatenate([[nu], nu / 2 + grid.w, [0]])
        self.weights = np.concatenate([[0], grid.weights, [1]])[:, None]

        each = [blocks(atom, w) for atom in background.atoms]
        self.blocks = Blocks(*(np.moveaxis(np.array(block), 0, -1) for block in zip(*each, strict=True)))
        self.dashed = self.blocks.solid[:, ::-1].conj().swapaxes(0, 1)
        """D(-w, +v, +(nu-v))"""
        self.elastic = [] if nu else [elastic_blocks(atom, w) for atom in background.atoms]

        medium = background.inelastic(w[:TONE])
        self.emission = np.vstack([medium.emission(self.directions), background.emission[TONE]])
        self.light = np.vstack([medium.intensity(self.directions, self.emission[:TONE]), background.intensity[TONE:]])
        self.facing = np.roll(self.light[::-1], len(self.directions.mu), axis=1)
        """I(-n, nu - w) dw"""
        self.facing[1:] *= self.weights[1:, None]

        chi = self.blocks.chi
        self.kappa = -1j * (chi - chi[::-1].conj())
        self.inward = np.linalg.inv(self.depths.flight(1.0, 1j * chi[NU].conj()))
        self.outward = self.depths.backward(self.inward.conj())

    def flights(self, angles: Array) -> Iterator[Array]:
        """For each angle, the matrices from the sources to L, averaged over the azimuth of n.

        The mean of 1/(M + i a cos φ) is 1/√(M² + a²). The axes are (frequency, direction, depth, depth).
        """
        mu = self.directions.mu
        matrices = self.depths.flight(mu, self.kappa[:, None])
        if angles.any():
            values, vectors = np.linalg.eig(matrices)
            inverse = np.linalg.inv(vectors)
        for angle in angles:
            if angle:
                roots = values * np.sqrt(1 + (angle / values) ** 2 * (1 - mu**2)[:, None])
                forward = vectors / roots[..., None, :] @ inverse
            else:
                forward = np.linalg.inv(matrices)
            yield self.depths.both_ways(forward)

    def solve(self, flights: Array) -> tuple[complex, complex]:
        """Y1(0) and Y0(0)."""
        nothing, at_front = np.zeros_like(self.emission), self.depths.entry * self.depths.weights
        entering = _Unknowns(nothing, nothing, self.inward @ self.depths.entry, nothing[0])
        regular = self._fixed_point(self._regular, entering, flights, self.weakness)
        if not self.elastic:
            return at_front @ regular.correlation, 0
        given = self._elastic_sources(self._links(flights, regular), regular.response)
        elastic = self._fixed_point(self._scattered, given, flights, 1)
        return at_front @ regular.correlation, at_front @ elastic.correlation

    def _scattered(self, links: Array, x: _Unknowns) -> _Unknowns:
        """The terms that the regular and the elastic part share."""
        b, mean, met = self.blocks, self.directions.mean(links), self.directions.mean(links * self.facing)
        weighted = self.weights * mean
        emitted = 4 * (_integrate(weighted, b.box) + mean[NU] * b.to_tone[::-1].conj())
        emitted += 1j * (x.correlation * b.start_solid + _integrate(met, b.solid))
        emitted[TONE] = 0
        ends = 4 * weighted * b.start_box[::-1].conj() + 1j * met * b.start_dashed.conj()
        detected = 4 * mean[NU] * b.start_tone.conj() + ends.sum(axis=0)
        return _Unknowns(emitted + 4 * mean * b.through, 0 * emitted, 0 * detected, self.outward @ detected)

    def _regular(self, links: Array, x: _Unknowns) -> _Unknowns:
        b, weighted = self.blocks, self.weights * self.directions.mean(links)
        emitted, _, _, correlation = self._scattered(links, x)
        emitted[:TONE] += 4 * x.response * b.start_box[:TONE]
        emitted[TONE] += 4 * (x.response * b.start_tone + (weighted * b.to_tone).sum(axis=0))
        passed = -1j * (x.response * b.start_dashed + _integrate(weighted, self.dashed))
        turned = -1j * (weighted * b.start_solid[::-1].conj()).sum(axis=0)
        correlation += self.outward @ (x.response * self.emission[NU])
        return _Unknowns(emitted, passed, self.inward @ turned, correlation)

    def _elastic_sources(self, links: Array, response: Array) -> _Unknowns:
        """What the regular part gives to c and Y0."""
        start, middle = (np.stack(block, axis=-1) for block in zip(*self.elastic, strict=True))
        b, mean, met = self.blocks, self.directions.mean(links), self.directions.mean(links[TONE] * self.facing[NU])
        weighted = self.weights * mean
        emitted = 4 * (response * start + _integrate(weighted, middle) + mean[TONE] * b.to_tone[::-1].conj())
        emitted += 1j * met * b.solid[TONE]
        emitted[TONE] = 0
        detected = response * self.emission[TONE] + 1j * met * b.start_dashed[TONE].conj()
        detected += 4 * (mean[TONE] * b.start_tone.conj() + (weighted * start[::-1].conj()).sum(axis=0))
        return _Unknowns(emitted, 0 * emitted, 0 * detected, self.outward @ detected)

    def _links(self, flights: Array, x: _Unknowns) -> Array:
        """L, with the axes (frequency, direction, depth)."""
        return np.asarray((flights @ (x.emitted[:, None] + self.light * x.passed[:, None])[..., None])[..., 0])

    def _fixed_point(
        self, step: Callable[[Array, _Unknowns], _Unknowns], given: _Unknowns, flights: Array, weakness: float
    ) -> _Unknowns:
        """The solution of x = given + step(x), by GMRES. Scattering through both circles is solved directly."""
        mean_flights = self.directions.mean(flights.swapaxes(1, 2))
        through = 4 * self.blocks.through
        repeated = np.linalg.inv(np.eye(self.depths.number) - through[..., None] * mean_flights)
        # At weak drive the parts are of different orders in s, and each is measured against its own.
        order = np.append(np.full(len(through) - 1, self.weakness), 1)
        sizes = np.concatenate([self.rabi * order, order / self.rabi, [1, self.rabi**2 * weakness]])[:, None]

        def pack(x: _Unknowns) -> Array:
            return np.ravel(np.vstack([(repeated @ x.emitted[..., None])[..., 0], *x[1:]]) / sizes)

        def unpack(vector: Array) -> _Unknowns:
            rows = vector.reshape(len(sizes), -1) * sizes
            return _Unknowns(rows[: len(through)], rows[len(through) : -2], rows[-2], rows[-1])

        def residual(vector: Array) -> Array:
            x = unpack(vector)
            return pack(_Unknowns(*map(np.subtract, x, step(self._links(flights, x), x))))

        start = pack(given)
        operator = LinearOperator((len(start),) * 2, residual, dtype=complex)
        solution, failed = gmres(operator, start, rtol=self.tolerance, restart=80, maxiter=4)
        if failed:
            raise LimitError("the crossed light did not settle. Try a thinner slab or a lower saturation.")
        return unpack(solution)


def _integrate(weighted: Array, kernel: Array) -> Array:
    """The sum over w, of an array with the axes (w, depth) and a kernel with the axes (w, v, depth)."""
    return np.asarray((np.ascontiguousarray(weighted.T)[:, None] @ np.moveaxis(kernel, -1, 0))[:, 0].T)
