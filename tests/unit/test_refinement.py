"""The refinement of grids on problems with known answers, and the grids of media at each level."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from media import check, emitter, experiment

from diagramkit.medium.transport import failures
from diagramkit.medium.transport.detail import FINEST, detail_at
from diagramkit.medium.transport.observation import Observation
from diagramkit.medium.transport.polarisation import Polarisation
from diagramkit.medium.transport.refinement.combination import Refinement
from diagramkit.medium.transport.refinement.readings import Readings, total
from diagramkit.medium.transport.refinement.sampling import (
    in_every_gap,
    interpolated,
    least_known,
    probes,
    spline_errors,
)
from diagramkit.medium.transport.shapes.cloud import CloudGeometry
from diagramkit.medium.transport.shapes.grazing import Grazing
from diagramkit.medium.transport.shapes.slab import SlabGeometry
from diagramkit.medium.transport.uncertainty import Uncertainty


class Toy:
    """Its answer is 1. Each grid is off by its own factor, whose error falls fourfold with each level."""

    def __init__(self, model=0.0, **errors):
        self.first_errors, self.model, self.asked = errors, model, []

    def run(self, rtol, finest=8):
        found = Refinement(self.solve, dict.fromkeys(self.first_errors, finest), lambda levels, _: levels, self, rtol)
        found = found.run()
        return found, (found.base + found.move)["x"], total(found.budget.values())["x"]

    def solve(self, wanted):
        self.asked += [levels for levels, _ in wanted]
        factors = ([1 + error / 4 ** levels[grid] for grid, error in self.first_errors.items()] for levels, _ in wanted)
        return [Readings(x=math.prod(each)) for each in factors]

    def finest(self, grid):
        return max(levels[grid] for levels in self.asked)

    def completed(self, base, move):
        return move

    def errors(self, base, move):
        return move.greatest()

    def relative(self, base, errors):
        return errors.get("x", 0) / base["x"]

    def of_the_model(self, base):
        return {"model": Readings(x=self.model)}


@given(st.lists(st.floats(-0.3, 0.3), min_size=3, max_size=3), st.sampled_from([1e-2, 1e-3, 1e-4]))
def test_the_error_meets_the_tolerance_and_covers_the_truth(errors, rtol):
    found, value, error = Toy(**dict(zip("abc", errors, strict=True))).run(rtol)
    assert abs(value - 1) <= error + 1e-15 and error <= rtol * found.base["x"]


def test_only_the_grid_that_matters_is_refined_again():
    found, *_ = (toy := Toy(coarse=0.2, fine=1e-5)).run(1e-3)
    assert (toy.finest("coarse"), toy.finest("fine")) == (5, 1)
    assert found.budget["coarse"]["x"] > 10 * found.budget["fine"]["x"] > 0


def test_a_grid_at_its_finest_leaves_an_honest_miss():
    _, value, error = (toy := Toy(a=0.2)).run(1e-6, finest=2)
    assert toy.finest("a") == 2 and 1e-3 < abs(value - 1) < error


def test_no_grid_is_refined_in_vain():
    (toy := Toy(model=1.3e-3, a=0.2)).run(1e-3)
    assert toy.finest("a") == 1
    with failures.collected():
        failures.report("anything")
        (toy := Toy(a=0.2)).run(1e-3)
    assert toy.finest("a") == 1


@pytest.mark.parametrize("centre", np.linspace(60, 140, 9))
def test_sampling_finds_a_narrow_line_and_knows_its_error(centre):
    entries = np.arange(201)
    ladder, ratio = 1 / (1 + ((entries - 100) / 30) ** 2), (1 / (1 + ((entries - centre) / 5) ** 2))[:, None]
    samples = {entry: ratio[entry] for entry in (0, *probes(ladder), 200)}
    samples |= {entry: ratio[entry] for entry in in_every_gap(ladder, samples)}
    while (errors := ladder * spline_errors(samples, entries)[:, 0]).max() > 1e-3:
        samples |= {entry: ratio[entry] for entry in least_known(errors, samples)}
    assert 0 < (ladder * abs(interpolated(samples, entries, 5) - ratio)[:, 0]).max() < 2 * errors.max()
    assert len(samples) < 50


def polarisation(channel, *, saturating):
    return Polarisation.of(experiment(0, 0, (), channel and "0-1", channel).setup, saturating=saturating)


def axes_of_a_slab(geometry, levels):
    shape = geometry.shape(levels)
    angles = geometry.angles(levels, 1e30).nodes
    turned = [] if shape.polarisation.is_axial else [len(shape.ordinates.azimuths), len(shape.ordinates.turns)]
    return {"depths": [shape.depths.number], "directions": [len(shape.ordinates.mu), len(angles), angles[-1], *turned]}


def axes_of_a_cloud(geometry, levels):
    shape = geometry.shape(levels)
    sites, chords = shape.sites, shape.chords
    return {
        "sites": [sites.beams, sites.degree + 1, sites.degree // 2],
        "rays": [len(chords.cosines), chords.radii, chords.around, chords.line.panels * chords.line.order],
        "harmonics": [shape.harmonics, len(geometry.angles(levels, 1).nodes)],
    }


def assert_each_level_refines_every_axis(axes, finest):
    for (grid, most), others in itertools.product(finest.items(), (-1, 0, 1)):
        sizes = [axes(dict.fromkeys(finest, others) | {grid: level})[grid] for level in range(most + 1)]
        assert (np.diff(sizes, axis=0) > 0).all(), (grid, sizes)


def logarithmic(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)


CHANNELS = st.sampled_from([None, "h-par", "lin-par"])


@given(
    logarithmic(1e-9, 1000), CHANNELS, st.none() | st.builds(Grazing, logarithmic(1e-9, 10), st.sampled_from([0, 0.02]))
)
def test_the_grids_of_a_slab(thickness, channel, along):
    geometry = SlabGeometry(thickness, polarisation(channel, saturating=bool(along)), 1, along)
    assert_each_level_refines_every_axis(lambda levels: axes_of_a_slab(geometry, levels), geometry.finest)


@given(
    logarithmic(1e-9, 40),
    logarithmic(1 / 3, 3),
    logarithmic(0.5, 20) | st.just(math.inf),
    st.just(0) | logarithmic(1e-3, 20),
    st.booleans(),
)
def test_the_grids_of_a_cloud(thickness, aspect, waist, saturation, in_a_field):
    scalar = polarisation(None, saturating=False)
    geometry = CloudGeometry(thickness, scalar, 1, aspect, waist, saturation, in_a_field, saturation > 0)
    assert_each_level_refines_every_axis(lambda levels: axes_of_a_cloud(geometry, levels), geometry.finest)


@pytest.mark.parametrize("channel", [None, "h-par"])
@pytest.mark.parametrize(("thickness", "saturation", "detuning"), [(1, 0.1, 0), (4, 1, 1), (8, 3, -2)])
def test_the_grids_of_the_atoms(channel, thickness, saturation, detuning):
    def axes(levels):
        detail = detail_at(atoms, SlabGeometry(thickness, atoms.polarisation, 1), levels)
        kept = min(detail.states, detail.multisets * atoms.vertices.size)
        return {
            "frequencies": [1 / detail.frequencies.step, detail.frequencies.span],
            "noise": [*detail.exponentials, detail.depth, kept],
            "speckle": detail.speckle,
        }

    atoms = emitter(saturation, detuning, channel)
    assert_each_level_refines_every_axis(axes, FINEST)


@pytest.fixture
def uncertainty():
    cloud = CloudGeometry(1, polarisation(None, saturating=False), 1)
    return Uncertainty(Observation(cloud, np.zeros(0), np.zeros(1), 0, whole_cone=False))


def light(ladder, crossed):
    zeros = dict.fromkeys(("ladder.inelastic", "crossed.inelastic"), 0.0)
    parts = {"ladder.elastic": ladder, "crossed.elastic": crossed, "single": ladder - crossed, "extinction": ladder}
    return Readings(zeros | parts | {"cone": np.full(2, crossed)})


def test_the_error_of_the_diagonal_dressing_covers_its_worst_case(uncertainty):
    """The ladder is then off by the share in one direction, and the crossed light by twice that in the other."""
    share, base = 1e-4, light(0.5, 0.3)
    errors = replace(uncertainty, undressed=share).of_the_model(base)["dressing"]
    worst = uncertainty.errors(base, light(0.5 * (1 - share), 0.3 * (1 + 2 * share)) - base, share=0)
    for key in ("ladder.elastic", "crossed.elastic", "enhancement", "cone.crossed", "cone.enhancement"):
        assert errors[key] == pytest.approx(worst[key], rel=1e-3, abs=0), key
    assert uncertainty.relative(base, errors) == pytest.approx(2 * share * 0.3 / 0.5, abs=0)


def test_a_result_that_a_grid_leaves_alone_by_chance_gets_a_share_of_the_worst_move(uncertainty):
    base = light(0.5, 0.3)
    errors = uncertainty.errors(base, base * 0 + Readings(single=5e-3))
    assert errors["single"] == 5e-3
    assert errors["crossed.elastic"] / 0.3 == pytest.approx(0.3 * 5e-3 / 0.5)


def test_rounding_crosses_no_limit():
    above, below, cloud = 1 + 4e-16, 1 - 4e-16, {"aspect": 1, "waist": None, "resolution": 0}
    check("cloud", 40 * above, experiment(0, 0), 3e-5 * below, **cloud | {"aspect": 2.1 / 0.7, "waist": 0.5 * below})
    check("slab", 1000 * 1.01 * above, experiment(0, 0.1), 1e-2)
    check("slab", 1e-9 * below, experiment(0, 0, transition="0-1"), 1e-2)
    with pytest.raises(ValueError, match="aspect"):
        check("cloud", 1, experiment(0, 0), 1e-2, **cloud | {"aspect": 3.001})
