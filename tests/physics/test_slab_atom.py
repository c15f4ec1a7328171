"""The dressed atom against the response functions of the bare one."""

from itertools import combinations

import numpy as np
import pytest
from support import axis_rule, deviation

from diagramkit.evaluate.multisets import Multisets
from diagramkit.evaluate.slab.blocks import blocks, elastic_blocks
from diagramkit.evaluate.slab.dressed import DressedAtom
from diagramkit.evaluate.slab.grids import Frequencies
from diagramkit.evaluate.slab.hierarchy import open_links
from diagramkit.evaluate.slab.noise import balanced_modes
from diagramkit.evaluate.slab.speckle import speckle
from diagramkit.physics.bloch import BlochEquations
from diagramkit.physics.responses import Atom

ATOM, LEAF = Atom(1.3, 0.6), Atom(2.1, -0.4)
NU = 0.7
W = np.concatenate([[NU], NU / 2 + np.array([-1.9, -0.5, 0.5, 1.9]), [0]])
GRID = Frequencies(0.25, 40)


def tree(w):
    """The inelastic light of one other atom."""
    return LEAF.box("", [], w)


def dressed(strength, links=2, combinations=100, atom=ATOM):
    spectrum = strength * tree(GRID.w)
    modes = balanced_modes(GRID, spectrum, 3)
    atom = BlochEquations(atom.rabi, atom.detuning)
    generators = open_links(modes, [atom], links, combinations).generators([atom], modes.closing(spectrum))
    return DressedAtom(atom, generators, speckle(atom.rabi, 0, 1, 1))


def expected_blocks(circle, box):
    w, v = W[:, None], W[None]
    return {
        "chi": circle("-", "-", [W]),
        "through": circle("-", "-", [W]) * circle("+", "+", [NU - W]),
        "start_tone": circle("-", "", []) * circle("+", "+", [NU]),
        "start_box": box("+", [NU - W], NU),
        "start_solid": circle("-", "-+", [NU, NU - W]),
        "start_dashed": circle("+", "++", [W, NU - W]),
        "to_tone": circle("-", "", []) * circle("+", "-+", [W, NU]),
        "box": box("-+", [w, NU - v], NU - w),
        "solid": circle("-", "--+", [w, NU - w, NU - v]),
    }


def over_the_tree(block, signs, frequencies, *dashed):
    """A block with both arrows of the tree as two more probes."""
    w, weights = axis_rule(160)
    given = [np.asarray(frequency)[..., None] for frequency in (*frequencies, *dashed)]
    return block(signs + "-+", [*given[: len(signs)], w, w], *given[len(signs) :]) @ (weights * tree(w))


def joined_by_the_tree(signs, frequencies, dashed):
    """Two circles that each take one arrow of the tree. To the rest of the diagram they are a box."""
    total = 0
    for number in range(len(signs) + 1):
        for chosen in combinations(range(len(signs)), number):
            rest = [k for k in range(len(signs)) if k not in chosen]
            left = dashed - sum(frequencies[k] * (1 if signs[k] == "+" else -1) for k in chosen)
            for own, partner, w in (("+", "-", left), ("-", "+", -left)):
                first, second = (
                    ATOM.circle(emits, "".join(signs[k] for k in part) + arrow, [*(frequencies[k] for k in part), w])
                    for emits, part, arrow in (("+", chosen, own), ("-", rest, partner))
                )
                total = total + tree(w) * first * second
    return total


@pytest.mark.parametrize("atom", [ATOM, Atom(0.5), Atom(1e-3)], ids=["plain", "degenerate", "weak"])
def test_in_the_dark_the_blocks_are_the_bare_ones(atom):
    dark = dressed(0, atom=atom)
    found = blocks(dark, W)._asdict()
    for name, expected in expected_blocks(atom.circle, atom.box).items():
        assert deviation(found[name], expected) < 1e-6, name
    w = W[1:-1] - NU / 2
    start, middle = elastic_blocks(dark, w)
    assert deviation(start, atom.circle("+") * atom.circle("-", "+", [-w])) < 1e-6
    assert deviation(middle, np.outer(atom.circle("+", "-", [w]), atom.circle("-", "+", [-w]))) < 1e-6


def test_to_first_order_the_noise_is_one_tree():
    strength = 1e-4

    def circle(emits, signs, frequencies):
        change = over_the_tree(lambda *probes: ATOM.circle(emits, *probes), signs, frequencies)
        return ATOM.circle(emits, signs, frequencies) + strength * change

    def box(*arguments):
        change = over_the_tree(ATOM.box, *arguments) + joined_by_the_tree(*arguments)
        return ATOM.box(*arguments) + strength * change

    atom, bare = dressed(strength), expected_blocks(ATOM.circle, ATOM.box)
    found = blocks(atom, W)._asdict()
    for name, expected in expected_blocks(circle, box).items():
        assert deviation(found[name] - bare[name], expected - bare[name]) < 3e-4, name
    assert deviation(atom.dipole - ATOM.circle("-"), circle("-", "", []) - ATOM.circle("-")) < 3e-4
    assert deviation(atom.box(W) - ATOM.box("", [], W), box("", [], W) - ATOM.box("", [], W)) < 3e-4


def test_a_few_combinations_stand_for_all_multisets():
    whole, reduced, one_link = (blocks(dressed(8, *size), W) for size in ((3, 100), (3, 30), (1, 0)))
    for name, expected in whole._asdict().items():
        assert deviation(getattr(reduced, name), expected) < 1e-3 < deviation(getattr(one_link, name), expected), name


def test_speckle_against_a_plain_sum_over_the_complex_plane():
    laser, variance = 0.9 * np.exp(0.7j), 0.6
    x, weights = np.polynomial.hermite.hermgauss(80)
    field, weights = laser + np.sqrt(variance) * (x[:, None] + 1j * x), np.outer(weights, weights) / np.pi
    rule = speckle(laser, variance, 2, 6)
    for own, block in ((rule.even, lambda f: 1 / (2 + abs(f) ** 2) ** 3), (rule.odd, lambda f: f / (2 + abs(f) ** 2))):
        assert own @ block(rule.fields) == pytest.approx((weights * block(field)).sum(), rel=1e-7)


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
