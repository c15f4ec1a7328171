"""The crossed light that leaves in the backward direction at one frequency nu.

L(n, v) is a link of the spine, A the response of the detected dashed amplitude, and Y its correlation with the solid
field. A bar is the mean over the direction n, and J(w) is that of L(n, w) I(-n, nu - w)ᵀ. At the angle q,

    dL/ds    = i chi(v) L - i L conj chi(nu - v) - i q·n L + emitted(v) + I(n, v) passed(v)
    emitted  = K A [C](v) + K ∫dw Lbar [F](w, v) + i Y S(-nu, +(nu-v)) + i ∫dw J S(-w, -(nu-w), +(nu-v))
    passed   = -i A D(+v, +(nu-v)) - i ∫dw Lbar D(-w, +v, +(nu-v))
    dA/dz    = -i A conj chi(nu) + turned,        turned = -i ∫dw Lbar D(-w, +nu)
    -dY/dz   = i chi(nu) Y + detected
    detected = emission(nu) A + K ∫dw Lbar [D](w) + i ∫dw J S(-w, -(nu-w))

A enters as the detector's polarisation, and the signal is Y where it leaves. Circles carry delta functions, so
L = a δ(v) + b(v) + δ(nu) c(v) and Y = Y1 + δ(nu) Y0. The weight a is the last entry along frequency. The elastic part,
c and Y0, is solved after the rest, and never feeds a dashed circle: that is a loop.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from diagramkit.medium.transport.atom.blocks import Blocks, ElasticBlocks, blocks, elastic_blocks, mirrored
from diagramkit.medium.transport.equations.background import Background
from diagramkit.medium.transport.equations.transport import reaching
from diagramkit.medium.transport.frequencies import ELASTIC
from diagramkit.medium.transport.numerics import fixed_point
from diagramkit.medium.transport.shapes.shape import Flights, Rates, product
from diagramkit.physics.equations import Array

NU, ZERO = slice(0, 1), slice(ELASTIC, None)
"""The entries along frequency that hold b(nu), which has no weight in integrals, and a."""


class Crossed(NamedTuple):
    """Y1 and Y0 less the ladder, over rabi², at each angle. They are real, but for the errors of the grids."""

    inelastic: Array
    elastic: Array
    ladder: float
    """The ladder spectrum at nu."""


class _Unknowns(NamedTuple):
    """Fields on the sites. The last two have one frequency, and one component in place of a pair."""

    emitted: Array
    passed: Array
    response: Array
    detected: Array


def crossed_light(background: Background, nu: float, angles: Array, crowding: float) -> Crossed:
    """The elastic weight is 0 unless `nu` is. The frequencies of the links have this `crowding` at nu/2."""
    line, power = _Line(background, nu, crowding), background.emitter.rabi**2
    inelastic, elastic = np.sum([line.solve(flights) for flights in line.flights(angles)], axis=0) / power
    ladder = line.ladder / power
    return Crossed(inelastic - ladder[0], elastic - ladder[ELASTIC] * (nu == 0), ladder[0])


class _Line:
    def __init__(self, background: Background, nu: float, crowding: float) -> None:
        self.medium, self.shape, polarisation = background.medium, background.shape, background.emitter.polarisation
        grid = replace(background.frequencies, crowding=crowding)
        w = np.concatenate([[nu], nu / 2 + grid.w, [0]])
        self.weights, self.coupling = np.concatenate([[0], grid.weights, [1]])[:, None, None], polarisation.coupling

        self.blocks = Blocks(*map(np.array, zip(*(blocks(atom, w) for atom in background.atoms), strict=True)))
        self.mirrored = Blocks._make(block if block is self.blocks.box else mirrored(block) for block in self.blocks)
        each = [] if nu else [elastic_blocks(atom, w) for atom in background.atoms]
        self.elastic = ElasticBlocks(*map(np.array, zip(*each, strict=True))) if each else None
        self.through = self.coupling * self.blocks.through.reshape(-1, len(w), *[polarisation.size**2] * 2)

        transport = background.transport(w[:ELASTIC])
        self.light, self.ladder = transport.light, transport.ladder
        self.emission = transport.emission.reshape(*transport.rate.shape, -1)
        emitted = abs(self.emission).max(axis=(0, 2, 3))
        least = emitted[ELASTIC] * min(background.emitter.saturation, 1) / 100
        self.strengths = np.append(np.full(len(w) - 1, max(emitted[:ELASTIC].max(), least)), emitted[ELASTIC])
        """The size of the inelastic emission, and last that of the elastic."""
        facing = np.moveaxis(transport.flights.opposite(self.light).swapaxes(0, 1), 2, -1)[..., ::-1]
        self.facing = np.ascontiguousarray(np.moveaxis(facing * np.append(1, self.weights[1:]), -1, 2))
        """I(-n, nu - w)ᵀ dw"""

        self.rates = Rates(transport.rate, transport.rate[:, ::-1].conj(), conjugate=False)
        self.reach = reaching(self.shape, transport.rate[:, NU])
        self.inward = np.array([self.shape.inward(rate.conj()) for rate in transport.rate[:, 0].T])
        self.inward *= polarisation.transverse[:, None, None]
        self.outward = self.inward.conj().mT * (self.shape.weights / self.shape.weights[:, None])

    def flights(self, angles: Array) -> Iterator[Flights]:
        polarisation = self.shape.polarisation
        return self.shape.flights(self.rates, angles, np.outer(polarisation.laser, polarisation.detector).ravel() != 0)

    def solve(self, flights: Flights) -> Array:
        """Y1 and Y0 where they leave, at each angle."""
        response = self.reach.conj()[..., None] * flights.entering
        nothing = np.zeros((*self.through.shape[:3], len(flights.entering)))
        repeated = flights.repeated(self.through) or (lambda source: source)
        start = _Unknowns(nothing, nothing, response, 0 * response)
        regular = self._fixed_point(self._regular, start, flights, repeated, self.strengths[0])
        detected = [regular.detected, 0 * regular.detected]
        if self.elastic:
            given = self._elastic_sources(flights, regular, self.elastic)
            detected[1] = self._fixed_point(self._scattered, given, flights, repeated, self.strengths[ELASTIC]).detected
        return np.asarray(np.einsum("s,swk,yswkh,ah->ya", self.shape.weights, self.reach, detected, flights.reading))

    def _scattered(self, x: _Unknowns, mean: Array, met: Array) -> _Unknowns:
        """The terms that the regular and the elastic part share."""
        b, back, weighted = self.blocks, self.mirrored, self.weights * mean
        emitted = self.coupling * (_applied(b.box, weighted) + _applied(back.to_elastic, mean[:, NU]))
        emitted += 1j * (_applied(b.start_solid, _along(self.outward, x.detected)) + _applied(b.solid, met))
        emitted[:, ELASTIC] = 0
        detected = self.coupling * (_applied(back.start_box, weighted) + _applied(back.start_elastic, mean[:, NU]))
        detected += 1j * _applied(back.start_dashed, met)
        return _Unknowns(emitted + self.through @ mean, 0 * emitted, 0 * detected, detected)

    def _regular(self, x: _Unknowns, mean: Array, met: Array) -> _Unknowns:
        b, back, weighted = self.blocks, self.mirrored, self.weights * mean
        emitted, _, _, detected = self._scattered(x, mean, met)
        emitted[:, :ELASTIC] += self.coupling * _applied(b.start_box, x.response)[:, :ELASTIC]
        emitted[:, ZERO] += self.coupling * (_applied(b.start_elastic, x.response) + _applied(b.to_elastic, weighted))
        passed = -1j * (_applied(b.start_dashed, x.response) + _applied(back.solid, weighted))
        turned = -1j * _applied(back.start_solid, weighted)
        return _Unknowns(emitted, passed, _along(self.inward, turned), detected + self.emission[:, NU] @ x.response)

    def _elastic_sources(self, flights: Flights, regular: _Unknowns, elastic: ElasticBlocks) -> _Unknowns:
        """What the regular part gives to c and Y0."""
        links, back = self._links(flights, regular), self.mirrored
        mean, met = flights.mean(links), flights.mean(product(links[:, :, ZERO], self.facing[:, :, NU]))
        weighted = self.weights * mean
        emitted = _applied(elastic.start, regular.response) + _applied(elastic.middle, weighted)
        emitted = self.coupling * (emitted + _applied(back.to_elastic, mean[:, ZERO]))
        emitted += 1j * _applied(self.blocks.solid[..., ZERO, :, :], met)
        emitted[:, ELASTIC] = 0
        detected = self.coupling * (
            _applied(back.start_elastic, mean[:, ZERO]) + _applied(mirrored(elastic.start), weighted)
        )
        detected += self.emission[:, ZERO] @ regular.response + 1j * _applied(back.start_dashed[..., ZERO, :, :], met)
        return _Unknowns(emitted, 0 * emitted, 0 * detected, detected)

    def _links(self, flights: Flights, x: _Unknowns) -> Array:
        """L, a field on the rays."""
        source = flights.spread(x.emitted)
        return flights(source + product(self.light, flights.spread(x.passed)) if x.passed.any() else source)

    def _fixed_point(
        self,
        step: Callable[[_Unknowns, Array, Array], _Unknowns],
        given: _Unknowns,
        flights: Flights,
        repeated: Callable[[Array], Array],
        strength: float,
    ) -> _Unknowns:
        """The solution of x = given + step(x). Scattering through both circles is `repeated` within each step."""
        sites, _, pairs, views = given.emitted.shape
        # The parts are of different orders in s, and each is measured against its own.
        rabi, size = self.medium.emitter.rabi, given.response.shape[2]
        order = np.repeat(self.strengths, pairs)
        sizes = np.concatenate([order / rabi, order / order.max() / rabi, np.repeat([1, strength], size)])
        cuts = np.cumsum([len(order), len(order), size])

        def pack(x: _Unknowns) -> Array:
            return np.concatenate([part.reshape(sites, -1, views) for part in x], axis=1)

        def unpack(vector: Array) -> _Unknowns:
            return _Unknowns(
                *(part.reshape(like.shape) for part, like in zip(np.split(vector, cuts, axis=1), given, strict=True))
            )

        def stepped(vector: Array) -> Array:
            x = unpack(vector)
            if x.emitted.any() or x.passed.any():
                links = self._links(flights, x)
                new = step(x, flights.mean(links), flights.mean(product(links, self.facing)))
            else:
                new = step(x, x.emitted, x.emitted)
            return pack(new._replace(emitted=x.emitted + repeated(new.emitted - x.emitted)))

        start = pack(given._replace(emitted=repeated(given.emitted)))
        scales = sizes[:, None] / np.sqrt(self.shape.weights / self.shape.weights.sum())[:, None, None]
        return unpack(fixed_point(stepped, start, scales, self.medium.tolerance))


def _applied(block: Array, field: Array) -> Array:
    """The sum over what arrives at a block, at each site."""
    sites, frequencies, views = len(field), block.shape[1], field.shape[-1]
    columns = field.reshape(sites, -1, views)
    return np.asarray((block.reshape(sites, -1, columns.shape[1]) @ columns).reshape(sites, frequencies, -1, views))


def _along(beams: Array, source: Array) -> Array:
    """From a matrix over the sites for each component."""
    return np.asarray((beams @ source[:, 0].swapaxes(0, 1)).swapaxes(0, 1)[:, None])
