"""This module solves for the crossed light that leaves in the backward direction at one frequency nu.

It is the sum of all crossed diagrams, and our generalisation of Sec. IV C of the paper. The spine is the chain of atoms
that joins the two detected arrows. The paper's block [C] starts it, each [F] continues it, and [D] ends it. The terms
with single circles are passing diagrams, which the paper does not have: attenuation that a probe has changed.

L(n, v) is a link of the spine, A the response of the detected dashed amplitude, and Y its correlation with the solid
field. A bar is the mean over the direction n, and J(w) is that of L(n, w) I(-n, nu - w)ᵀ. At the angle q,

    dL/ds    = i chi(v) L - i L conj chi(nu - v) - i q·n L + emitted(v) + I(n, v) passed(v)
    emitted  = K A [C](v) + K ∫dw Lbar [F](w, v) + i Y S(-nu, +(nu-v)) + i ∫dw J S(-w, -(nu-w), +(nu-v))
    passed   = -i A D(+v, +(nu-v)) - i ∫dw Lbar D(-w, +v, +(nu-v))
    dA/dz    = -i A conj chi(nu) + turned,        turned = -i ∫dw Lbar D(-w, +nu)
    -dY/dz   = i chi(nu) Y + detected
    detected = emission(nu) A + K ∫dw Lbar [D](w) + i ∫dw J S(-w, -(nu-w))

A enters as the detector's polarisation, and the signal is Y where it leaves. Circles carry delta functions, so

    L = a δ(v) + b(v) + δ(nu) c(v)        Y = Y1 + δ(nu) Y0

The weight a is the last entry along frequency. The regular part, a, b
and Y1, is solved first. The elastic part, c and Y0, follows, and never feeds a dashed circle: that is a loop.

In the code `response` is A, `mean` is Lbar, `weighted` is Lbar dw, and `met` is J dw.
"""

from collections.abc import Callable, Iterator, Sequence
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
"""These entries along frequency hold b(nu), which has no weight in integrals, and a."""


class Crossed(NamedTuple):
    """These are Y1 and Y0 less the ladder, over rabi², at each angle. Only the grids' errors make them complex."""

    inelastic: Array
    elastic: Array
    ladder: float
    """This is the ladder spectrum at nu."""


class _Unknowns(NamedTuple):
    """These fields on the sites are iterated, and have the axes (site, frequency, pair of components, view).

    The last two have one frequency, and one component in place of a pair.
    """

    emitted: Array
    passed: Array
    response: Array
    detected: Array


def crossed_light(background: Background, nu: float, angles: Array, crowding: float) -> Crossed:
    """Return the crossed light at one frequency, whose elastic weight is 0 unless `nu` is.

    The frequencies of the links have this `crowding` at nu/2.
    """
    line = _Line(background, nu, crowding)
    power = background.emitter.rabi**2
    inelastic, elastic = np.sum([line.solve(flights) for flights in line.flights(angles)], axis=0) / power
    ladder = line.ladder / power
    if nu == 0:
        elastic = elastic - ladder[ELASTIC]
    return Crossed(inelastic - ladder[0], elastic, ladder[0])


class _Line:
    """A line holds the coefficients of the equations at one detected frequency, and solves them."""

    def __init__(self, background: Background, nu: float, crowding: float) -> None:
        self.medium, self.shape = background.medium, background.shape
        polarisation = background.emitter.polarisation
        self.coupling = polarisation.coupling

        # The frequencies of the links are symmetric about nu/2, so that reversing them turns w into nu - w.
        grid = replace(background.frequencies, crowding=crowding)
        w = np.concatenate([[nu], nu / 2 + grid.w, [0]])
        self.weights = np.concatenate([[0], grid.weights, [1]])[:, None, None]

        # Each block gets a first axis for the sites. The box is its own mirror image.
        self.blocks = Blocks(*_stacked([blocks(atom, w) for atom in background.atoms]))
        self.mirrored = Blocks._make(block if block is self.blocks.box else mirrored(block) for block in self.blocks)
        self.elastic = None
        if nu == 0:
            self.elastic = ElasticBlocks(*_stacked([elastic_blocks(atom, w) for atom in background.atoms]))
        self.through = self.coupling * self.blocks.through.reshape(-1, len(w), *[polarisation.size**2] * 2)

        transport = background.transport(w[:ELASTIC])
        self.light, self.ladder = transport.light, transport.ladder
        self.emission = transport.emission.reshape(*transport.rate.shape, -1)
        emitted = abs(self.emission).max(axis=(0, 2, 3))
        least = emitted[ELASTIC] * min(background.emitter.saturation, 1) / 100
        self.strengths = np.append(np.full(len(w) - 1, max(emitted[:ELASTIC].max(), least)), emitted[ELASTIC])
        """Each frequency has the size of the inelastic emission here, and the last entry that of the elastic."""
        facing = np.moveaxis(transport.flights.opposite(self.light).swapaxes(0, 1), 2, -1)[..., ::-1]
        self.facing = np.ascontiguousarray(np.moveaxis(facing * np.append(1, self.weights[1:]), -1, 2))
        """This is I(-n, nu - w)ᵀ dw, the diffuse light that runs against a link."""

        self.rates = Rates(transport.rate, transport.rate[:, ::-1].conj(), conjugate=False)
        self.reach = reaching(self.shape, transport.rate[:, NU])
        # These matrices, on (component, site, site), carry a source of A into the medium and one of Y out of it.
        self.inward = np.array([self.shape.inward(rate.conj()) for rate in transport.rate[:, 0].T])
        self.inward *= polarisation.transverse[:, None, None]
        self.outward = self.inward.conj().mT * (self.shape.weights / self.shape.weights[:, None])

    def flights(self, angles: Array) -> Iterator[Flights]:
        """Yield the flights of the links, in as many parts as the shape needs for these angles."""
        polarisation = self.shape.polarisation
        return self.shape.flights(self.rates, angles, np.outer(polarisation.laser, polarisation.detector).ravel() != 0)

    def solve(self, flights: Flights) -> Array:
        """Return Y1 and Y0 where they leave the medium, as two rows over the angles."""
        response = self.reach.conj()[..., None] * flights.entering
        nothing = np.zeros((*self.through.shape[:3], len(flights.entering)))
        repeated = flights.repeated(self.through) or (lambda source: source)  # A cloud leaves it all to GMRES.
        start = _Unknowns(nothing, nothing, response, 0 * response)
        regular = self._fixed_point(self._regular, start, flights, repeated, self.strengths[0])
        detected = [regular.detected, 0 * regular.detected]
        if self.elastic:
            given = self._elastic_sources(flights, regular, self.elastic)
            detected[1] = self._fixed_point(self._scattered, given, flights, repeated, self.strengths[ELASTIC]).detected
        return np.asarray(np.einsum("s,swk,yswkh,ah->ya", self.shape.weights, self.reach, detected, flights.reading))

    def _scattered(self, x: _Unknowns, mean: Array, met: Array) -> _Unknowns:
        """Return the terms of the equations that the regular and the elastic part share."""
        b, back, weighted = self.blocks, self.mirrored, self.weights * mean
        emitted = self.coupling * (_applied(b.box, weighted) + _applied(back.to_elastic, mean[:, NU]))
        emitted += 1j * (_applied(b.start_solid, _along(self.outward, x.detected)) + _applied(b.solid, met))
        emitted[:, ELASTIC] = 0
        detected = self.coupling * (_applied(back.start_box, weighted) + _applied(back.start_elastic, mean[:, NU]))
        detected += 1j * _applied(back.start_dashed, met)
        return _Unknowns(emitted + self.through @ mean, 0 * emitted, 0 * detected, detected)

    def _regular(self, x: _Unknowns, mean: Array, met: Array) -> _Unknowns:
        """Return all terms of the equations of the regular part."""
        b, back, weighted = self.blocks, self.mirrored, self.weights * mean
        emitted, _, _, detected = self._scattered(x, mean, met)
        emitted[:, :ELASTIC] += self.coupling * _applied(b.start_box, x.response)[:, :ELASTIC]
        emitted[:, ZERO] += self.coupling * (_applied(b.start_elastic, x.response) + _applied(b.to_elastic, weighted))
        passed = -1j * (_applied(b.start_dashed, x.response) + _applied(back.solid, weighted))
        turned = -1j * _applied(back.start_solid, weighted)
        return _Unknowns(emitted, passed, _along(self.inward, turned), detected + self.emission[:, NU] @ x.response)

    def _elastic_sources(self, flights: Flights, regular: _Unknowns, elastic: ElasticBlocks) -> _Unknowns:
        """Return what the regular part gives to c and Y0."""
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
        """Return L, which is a field on the rays, from its sources."""
        source = flights.spread(x.emitted)
        if x.passed.any():
            source = source + product(self.light, flights.spread(x.passed))
        return flights(source)

    def _fixed_point(
        self,
        step: Callable[[_Unknowns, Array, Array], _Unknowns],
        given: _Unknowns,
        flights: Flights,
        repeated: Callable[[Array], Array],
        strength: float,
    ) -> _Unknowns:
        """Solve x = given + step(x). Scattering through both circles is `repeated` within each step.

        `strength` is the typical size of `detected`.
        """
        sites, _, pairs, views = given.emitted.shape
        # The parts are of different orders in s, and each is measured against its own.
        rabi, size = self.medium.emitter.rabi, given.response.shape[2]
        order = np.repeat(self.strengths, pairs)
        sizes = np.concatenate([order / rabi, order / order.max() / rabi, np.repeat([1, strength], size)])
        cuts = np.cumsum([len(order), len(order), size])

        def pack(x: _Unknowns) -> Array:
            return np.concatenate([part.reshape(sites, -1, views) for part in x], axis=1)

        def unpack(vector: Array) -> _Unknowns:
            parts = np.split(vector, cuts, axis=1)
            return _Unknowns._make(part.reshape(like.shape) for part, like in zip(parts, given, strict=True))

        def stepped(vector: Array) -> Array:
            x = unpack(vector)
            if x.emitted.any() or x.passed.any():
                links = self._links(flights, x)
                new = step(x, flights.mean(links), flights.mean(product(links, self.facing)))
            else:  # There are no links, so both of their means are zero, as `emitted` is.
                new = step(x, x.emitted, x.emitted)
            return pack(new._replace(emitted=x.emitted + repeated(new.emitted - x.emitted)))

        start = pack(given._replace(emitted=repeated(given.emitted)))
        scales = sizes[:, None] / np.sqrt(self.shape.weights / self.shape.weights.sum())[:, None, None]
        return unpack(fixed_point(stepped, start, scales, self.medium.tolerance))


def _stacked(by_site: Sequence[tuple[Array, ...]]) -> list[Array]:
    """Join the blocks of all sites, so that each kind of block has a first axis for the site."""
    return [np.array(kind) for kind in zip(*by_site, strict=True)]


def _applied(block: Array, field: Array) -> Array:
    """Apply a block to the field that arrives at each site, summing over its frequencies and components."""
    sites, frequencies, views = len(field), block.shape[1], field.shape[-1]
    columns = field.reshape(sites, -1, views)
    return np.asarray((block.reshape(sites, -1, columns.shape[1]) @ columns).reshape(sites, frequencies, -1, views))


def _along(beams: Array, source: Array) -> Array:
    """Carry a source along z. `beams` has a matrix over the sites for each component."""
    return np.asarray((beams @ source[:, 0].swapaxes(0, 1)).swapaxes(0, 1)[:, None])
