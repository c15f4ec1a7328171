"""The dressed atom against the response functions of the bare one."""

from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from media import emitter
from support import axis_rule, deviation
from threadpoolctl import threadpool_limits

from diagramkit.medium.transport.atom.blocks import blocks, elastic_blocks
from diagramkit.medium.transport.atom.dressing import Detail, Dressing
from diagramkit.medium.transport.atom.speckle import speckle
from diagramkit.medium.transport.frequencies import Frequencies
from diagramkit.physics.multisets import Multisets
from diagramkit.physics.responses import Atom

LEAF = Atom(2.1, -0.4)
NU = 0.7
W = np.concatenate([[NU], NU / 2 + np.array([-1.9, -0.5, 0.5, 1.9]), [0]])
GRID = Frequencies(0.25, 40)
SHARES = np.array([0.5, 0.3, 1.0])
"""Of the noise in each component of polarised light."""
slow = pytest.mark.slow


@pytest.fixture(autouse=True, scope="module")
def _one_thread():
    """The matrices are small, so further BLAS threads only wait for each other. numpy's warnings stay errors."""
    with threadpool_limits(1):
        yield


def tree(w):
    """The inelastic light of one other atom."""
    return LEAF.box("", [], w).real


class Bare:
    """The engine's blocks, in the components of a medium. A probe is (sign, frequency, component)."""

    def __init__(self, rabi=1.3, detuning=0.6, channel=None, larmor=None):
        self.emitter = emitter(rabi**2 / (2 + 2 * detuning**2), detuning, channel, larmor)
        self.atom = Atom(rabi, detuning, transition=channel and "0-1", channel=channel, larmor=larmor)
        self.polarisation = self.emitter.polarisation
        self.shares = SHARES[-self.polarisation.size :]

    def circle(self, emits, component, *probes):
        return self.atom.circle(emits, *self._probes(probes), **self._vectors(probes, component, component))

    def box(self, solid, dashed, nu, *probes):
        return self.atom.box(*self._probes(probes), nu, **self._vectors(probes, solid, dashed))

    def dressed(self, strength, depth=2, multisets=1000, states=1000):
        diffuse = np.outer(np.append(strength * tree(GRID.w), 0), self.shares)
        laser = self.atom.rabi * self.polarisation.laser[self.polarisation.driven]
        return Dressing(self.emitter, Detail(GRID, (1, 1), (3, 3), depth, multisets, states), laser, diffuse)(
            laser, diffuse
        )[0]

    def _probes(self, probes):
        return "".join(probe[0] for probe in probes), [probe[1] for probe in probes]

    def _vectors(self, probes, *emitted):
        if (basis := self.polarisation.basis) is None:
            return {}
        return {
            "polarisations": basis[[probe[2] for probe in probes]] if probes else None,
            "emitted": basis[[*emitted]],
        }


class WithOneTree(Bare):
    """The same to first order in a tree of this `strength`, whose two arrows are two more probes."""

    strength = 1e-4

    def circle(self, emits, component, *probes):
        change = self._over_the_tree(lambda _, *all_probes: Bare.circle(self, emits, component, *all_probes), 0, probes)
        return super().circle(emits, component, *probes) + self.strength * change

    def box(self, solid, dashed, nu, *probes):
        change = self._over_the_tree(lambda *arguments: Bare.box(self, solid, dashed, *arguments), nu, probes)
        return super().box(solid, dashed, nu, *probes) + self.strength * (
            change + self._joined(solid, dashed, nu, probes)
        )

    def _over_the_tree(self, block, nu, probes):
        w, weights = axis_rule(160)
        given = [(sign, np.asarray(frequency)[..., None], k) for sign, frequency, k in probes]
        each = (block(np.asarray(nu)[..., None], *given, ("-", w, k), ("+", w, k)) for k in range(len(self.shares)))
        return sum(share * own for share, own in zip(self.shares, each, strict=True)) @ (weights * tree(w))

    def _joined(self, solid, dashed, nu, probes):
        """Two circles that each take one arrow of the tree. To the rest of the diagram they are a box."""
        total, numbers = 0, range(len(probes))
        for chosen in (own for size in range(len(probes) + 1) for own in combinations(numbers, size)):
            ours, theirs = [probes[k] for k in chosen], [probes[k] for k in numbers if k not in chosen]
            left = nu - sum(frequency * (1 if sign == "+" else -1) for sign, frequency, _ in ours)
            for (own, partner, w), (k, share) in product((("+", "-", left), ("-", "+", -left)), enumerate(self.shares)):
                first = Bare.circle(self, "+", dashed, *ours, (own, w, k))
                total = total + share * tree(w) * first * Bare.circle(self, "-", solid, *theirs, (partner, w, k))
        return total


def expected_blocks(atom, like=None):
    """Each block on its six axes. Components whose arrows do not pair up may be taken from the blocks `like`."""
    v, w, size, box = W[:, None], W[None], atom.polarisation.size, atom.box

    def solid(k, *probes):
        return atom.circle("-", k, *probes)

    def dashed(j, *probes):
        return atom.circle("+", j, *probes)

    links = {
        "through": lambda k, m, i, j: solid(k, ("-", v, i)) * dashed(j, ("+", NU - v, m)),
        "to_elastic": lambda k, m, i, j: solid(k) * dashed(j, ("-", w, i), ("+", NU, m)),
        "box": lambda k, m, i, j: box(k, j, NU - w, ("-", w, i), ("+", NU - v, m)),
        "solid": lambda k, m, i, j: solid(k, ("-", w, i), ("-", NU - w, j), ("+", NU - v, m)),
    }
    starts = {
        "start_elastic": lambda k, m, _, j: solid(k) * dashed(j, ("+", NU, m)),
        "start_box": lambda k, m, _, j: box(k, j, NU, ("+", NU - v, m)),
        "start_solid": lambda k, m, _, j: solid(k, ("-", NU, j), ("+", NU - v, m)),
        "start_dashed": lambda k, m, _, j: dashed(j, ("+", v, k), ("+", NU - v, m)),
    }

    def filled(name, block, shape):
        entries = [
            like[name][:, k, m, :, i, j]
            if like and sorted((k, m)) != sorted((i if name in links else atom.polarisation.driven, j))
            else np.atleast_2d(block(k, m, i, j))
            for k, m, i, j in np.ndindex(shape)
        ]
        return np.reshape(entries, (*shape, *entries[0].shape)).transpose(4, 0, 1, 5, 2, 3)

    return {
        name: filled(name, own, (size, size, size if name in links else 1, size))
        for name, own in (links | starts).items()
    }


@pytest.mark.parametrize(
    "atom",
    [Bare(), Bare(0.5, 0), Bare(1e-3, 0), Bare(channel="h-par", larmor=(0, 0.4)), Bare(channel=((0.6, 0.8), (1, 0)))],
    ids=["plain", "degenerate", "weak", "circular", "linear"],
)
def test_in_the_dark_the_blocks_are_the_bare_ones(atom):
    dark = atom.dressed(0)
    found = blocks(dark, W)._asdict()
    for name, expected in expected_blocks(atom).items():
        assert deviation(found[name], expected) < 1e-6, name
    w, components = W[1:-1] - NU / 2, range(atom.polarisation.size)
    start, middle = elastic_blocks(dark, w)
    mixed = np.array([[atom.circle("-", k, ("+", -w, m)) for m in components] for k in components])
    turned = np.array([[atom.circle("+", j, ("-", w, i)) for j in components] for i in components])
    assert (
        deviation(start[:, :, :, 0, 0], np.einsum("klv,j->vklj", mixed, [atom.circle("+", j) for j in components]))
        < 1e-6
    )
    assert deviation(middle, np.einsum("klv,ijw->vklwij", mixed, turned)) < 1e-6


@pytest.mark.parametrize(
    "options",
    [
        {},
        pytest.param({"channel": "h-perp", "larmor": (0, 0.4)}, marks=slow),
        pytest.param({"channel": "lin-par"}, marks=slow),
    ],
    ids=["two levels", "circular", "linear"],
)
def test_to_first_order_the_noise_is_one_tree(options):
    plain, with_tree = Bare(**options), WithOneTree(**options)
    atom, bare = plain.dressed(with_tree.strength, depth=1), expected_blocks(plain)
    found = blocks(atom, W)._asdict()
    for name, expected in expected_blocks(with_tree, bare).items():
        assert deviation(found[name] - bare[name], expected - bare[name]) < 3e-4, name

    def simplest(own):
        each = [(own.circle("-", k, ("-", W, k)), own.box(k, k, W)) for k in range(len(own.shares))]
        return [own.circle("-", driven), *(np.transpose(part) for part in zip(*each, strict=True))]

    driven = plain.polarisation.driven
    found = atom.speckle.odd @ atom.dipole[:, driven], atom.susceptibility(W)[0], atom.box(W)[0]
    for ours, expected, without in zip(found, simplest(with_tree), simplest(plain), strict=True):
        assert deviation(ours - without, expected - without) < 3e-4


@cache
def in_strong_noise(*size):
    return blocks(Bare().dressed(8, *size), W)


@pytest.mark.parametrize(("multisets", "states"), [(37, 1000), (1000, 80)])
def test_a_few_states_stand_for_the_whole_hierarchy(multisets, states):
    whole, reduced, one_link = in_strong_noise(3), in_strong_noise(3, multisets, states), in_strong_noise(1)
    for name, expected in whole._asdict().items():
        assert deviation(getattr(reduced, name), expected) < 1e-3 < deviation(getattr(one_link, name), expected), name


def test_speckle_against_a_plain_sum_over_the_complex_plane():
    laser, variances = 0.9 * np.exp(0.7j), np.array([0.2, 0.6])
    x, weights = np.polynomial.hermite.hermgauss(40)
    normal, weights = (x[:, None] + 1j * x).ravel(), np.outer(weights, weights).ravel() / np.pi
    weak, driven = np.sqrt(variances[0]) * normal[:, None], laser + np.sqrt(variances[1]) * normal
    rule = speckle(laser, variances, 2, 1, (6, 6))
    for own, block in (
        (rule.even, lambda a, b: abs(a) ** 2 / (2 + abs(a) ** 2 + abs(b) ** 2) ** 3),
        (rule.odd, lambda a, b: b / (2 + abs(a) ** 2 + abs(b) ** 2)),
    ):
        assert own @ block(*rule.fields.T) == pytest.approx(weights @ block(weak, driven) @ weights, rel=1e-7)


@pytest.mark.parametrize(("modes", "most"), [(0, 3), (1, 4), (3, 0), (4, 3)])
def test_multisets(modes, most):
    multisets = Multisets(modes, most)
    counts = multisets.counts
    every = {row for row in np.ndindex(*[most + 1] * modes) if sum(row) <= most}
    assert len(multisets) == len(counts) == len(every)
    assert set(map(tuple, counts)) == every
    assert multisets.number(counts).tolist() == list(range(len(counts)))
    assert np.all(np.diff(counts.sum(axis=1)) >= 0)
    for mode, one in enumerate(np.eye(modes, dtype=int)):
        for changed in (counts + one, counts - one):
            numbers = multisets.number(changed)
            assert [number >= 0 for number in numbers] == [tuple(row) in every for row in changed]
            assert np.array_equal(counts[numbers[numbers >= 0]], changed[numbers >= 0])
        assert not most or multisets.number(one) == 1 + mode
