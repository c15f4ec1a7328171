"""Saturated clouds, and saturated media of 0-1 atoms."""

from dataclasses import replace

import numpy as np
import pytest
from media import KINDS, check, emitter, experiment, misses, solved, total
from support import deviation, reference, two_atoms

import diagramkit as dk
from diagramkit.medium.transport import saturated
from diagramkit.medium.transport.atom.dressing import Detail
from diagramkit.medium.transport.detail import FINEST
from diagramkit.medium.transport.equations import settling
from diagramkit.medium.transport.equations.background import GriddedMedium
from diagramkit.medium.transport.equations.crossed import crossed_light
from diagramkit.medium.transport.equations.settling import dressed_in, first_guess, self_consistent
from diagramkit.medium.transport.frequencies import ELASTIC, Frequencies
from diagramkit.medium.transport.shapes.cloud import CloudGeometry
from diagramkit.medium.transport.shapes.slab import SlabGeometry
from diagramkit.parallel.workers import Workers, one_core
from diagramkit.physics.experiment import rabi_of

slow = pytest.mark.slow
NU = [-1.2, 0.0, 0.8]


def on_fixed_grids(shape, thickness, atoms, detail, level=0, steps=2):
    """A background, without the survey and the refinement that the solver would add."""
    geometry = {"slab": SlabGeometry, "cloud": CloudGeometry}[shape](thickness, atoms.polarisation, 1)
    geometry = geometry.for_strong_light(None) if shape == "cloud" else geometry
    medium = GriddedMedium(atoms, geometry.shape(dict.fromkeys(geometry.finest, level)), detail, 1e-10)
    with one_core():
        light = first_guess(medium)
        for _ in range(steps):
            light = dressed_in(medium, light).light()
        return self_consistent(medium, light, max(1e-9, 1e-4 * min(atoms.saturation, thickness)))


def backward(background, nu, angle=0.0):
    """Rows (ladder, crossed): the elastic light, and then the spectrum at each nu."""
    with one_core():
        each = [crossed_light(background, w, np.array([angle]), 0.0) for w in nu]
    elastic = background.on_grid.ladder[-1] / background.emitter.rabi**2, each[nu.index(0)].elastic[0]
    return np.array([elastic, *((own.ladder, own.inelastic[0]) for own in each)])


@slow
@pytest.mark.parametrize("row", reference("medium", "saturated"))
def test_reference(row):
    light = solved("cloud", row["thickness"], row["saturation"], row["detuning"], nu=row["nu"], angles=[0])
    for kind in KINDS:
        for part, expected in row[kind].items():
            assert deviation(light[f"{kind}.{part}"], expected) < (5e-3 if kind == "ladder" else 2e-2), (kind, part)
    assert light["scattered"] == pytest.approx(light["extinction"], rel=1e-3)
    assert 0.3 * total(light) < light["single"] < total(light)


@pytest.mark.parametrize(
    "row",
    [pytest.param(row, marks=[slow] * bool(row["channel"])) for row in reference("medium", "slopes")],
    ids=lambda row: "{shape}-{channel}".format(**row),
)
def test_first_order_in_the_saturation(row):
    """The reference in a cloud agrees with atoms in free space, and does not dress them in a diagonal."""
    detail, level = (
        Detail(Frequencies(0.8, 4), (2, 2), (0, 0), 1, 1, 0),
        0 if row["channel"] else 1,
    )
    low, high = (
        backward(
            on_fixed_grids(row["shape"], row["thickness"], emitter(s, row["detuning"], row["channel"]), detail, level),
            NU,
        ).real
        for s in (1e-5, 2e-5)
    )
    expected = [[row[kind]["elastic_per_s"], *row[kind]["spectrum_per_s"]] for kind in KINDS]
    tolerance = 2e-2 if row["shape"] == "cloud" and row["channel"] else 4e-3
    assert (high - low) / 1e-5 == pytest.approx(np.transpose(expected), rel=tolerance)
    assert 2 * low[0] - high[0] == pytest.approx([row[kind]["weak"] for kind in KINDS], rel=tolerance)


@pytest.mark.parametrize(("saturation", "detuning"), [(0.7, 0.5), pytest.param(6, -2, marks=slow)])
def test_a_thin_cloud_is_the_double_scattering_of_the_engine(saturation, detuning):
    """The mean of 1/r² between two points of a round Gaussian is 1/2."""
    thickness, rabi = 1e-5, rabi_of(saturation, detuning)
    detail = Detail(Frequencies(0.4, 25), (2, 2), (3, 3), 1, 100, 100)
    found = backward(on_fixed_grids("cloud", thickness, emitter(saturation, detuning), detail, 1), NU).real[:, 1]
    pair = dk.spectrum(2, rabi=rabi, detuning=detuning, nu=NU, jobs=1).crossed
    assert found == pytest.approx(2 * thickness**2 / rabi**2 * np.append(pair.elastic, pair.spectrum), rel=1e-3, abs=0)


@slow
@pytest.mark.parametrize("saturation", [1.5])
def test_a_thin_cloud_of_strontium_has_the_enhancement_of_two_atoms(saturation):
    light = solved("cloud", 1e-4, saturation, transition="0-1", channel="h-par", jobs=2)
    assert abs(light["enhancement"] - two_atoms(saturation)) < light["enhancement_error"] + 1e-4 < 5e-3
    assert light["single"] == 0


@slow
@pytest.mark.parametrize(("shape", "channel", "larmor"), [("slab", "lin-perp", None), ("cloud", "h-par", (0, 0.7))])
def test_noisy_real_atoms_conserve_flux_and_send_real_light_back(shape, channel, larmor):
    detail = Detail(Frequencies(0.7, 7), (2, 1), (3, 2), 2, 30, 60)
    background = on_fixed_grids(shape, 1.5, emitter(0.6, 0.4, channel, larmor), detail, -1)
    transport, weights = background.on_grid, background.frequencies.weights_with_elastic
    diffuse = weights @ sum(transport.flights.escaping(transport.emission).values()) / background.emitter.rabi**2
    laser = background.shape.laser_readings(2 * background.laser_rate.real)
    assert diffuse == pytest.approx(laser["extinction"] if shape == "cloud" else 1 - laser["coherent"], rel=2e-3)
    crossed = backward(background, [0.0, 1.1], 0.8)[:, 1]
    assert (abs(crossed.imag) < 1e-2 * abs(crossed.real)).all()


@slow
@pytest.mark.parametrize("cloud", [{"thickness": 1.5, "saturation": 0.3, "aspect": 0.6, "waist": 3}])
def test_errors_hold_against_finer_grids(cloud):
    grids = {"nu": np.linspace(-6, 6, 41), "angles": [0, 0.5, 1.5, 4], "jobs": 2}
    for key, share in misses(*(solved("cloud", **cloud, **grids, rtol=rtol) for rtol in (1e-2, 3e-3))).items():
        assert share <= 1, key


@pytest.mark.parametrize(
    ("thickness", "saturation", "atoms", "cloud", "cause"),
    [
        (41, 0, {}, {}, "thickness.*`method='paths'` goes further"),
        (11, 1, {}, {}, "thickness.*saturation=0"),
        (1, 0, {}, {"aspect": 0.2}, "aspect.*`slab`"),
        (1, 0, {}, {"aspect": 4}, "aspect"),
        (1, 0, {}, {"waist": 0.1}, "waist"),
        (1, 0.1, {"transition": "3-4"}, {}, "transition.*pumps.*saturation=0"),
        (1, 0, {"transition": "1-2", "larmor": (0.1, 0.2)}, {}, "larmor.*`method='paths'`"),
        (1, 1, {"transition": "0-1", "channel": "lin-par"}, {}, "channel.*`slab`.*h-par"),
        (1, 1, {"transition": "0-1", "channel": "lin-par", "larmor": (0, 1)}, None, "larmor.*h-par"),
        (1, 1, {"transition": "0-1", "channel": ((0.6, 0.8j), (1, 0))}, None, "channel.*elliptical"),
        (1, 9, {"transition": "0-1"}, None, "saturation.*0-1 atoms"),
        (1e-12, 0, {"transition": "0-1"}, None, "thickness.*below"),
    ],
)
def test_refusals_name_the_cause_and_the_way_out(thickness, saturation, atoms, cloud, cause):
    asked = thickness, experiment(saturation, 0, **atoms), 1e-2
    with pytest.raises(dk.InputError, match=cause):
        if cloud is None:
            check("slab", *asked)
        else:
            check("cloud", *asked, **{"aspect": 1, "waist": None, "resolution": 0} | cloud)


@pytest.mark.slow
def test_strontium_settles_where_the_fit_of_its_noise_invents_a_line(monkeypatch):
    monkeypatch.setattr(settling, "_MOST_STEPS", 5)
    atoms = emitter(0.25, 0, "h-par")
    with one_core():
        geometry, rough = saturated.survey(atoms, CloudGeometry(3.5, atoms.polarisation, 1), Workers())
        medium = saturated.medium_at(atoms, geometry, dict.fromkeys(geometry.finest | FINEST, 0), 1e-2)
        background = self_consistent(medium, rough.light_for(medium), 3 * medium.tolerance)
    assert deviation(background.light().diffuse, background.given.diffuse) < 1e-2


@pytest.mark.slow
def test_the_noise_beside_a_narrow_laser():
    """It must not make a gain of the faint laser there, and its move must be measured on sites that see it."""
    atoms = emitter(3.2, -2.7)
    with one_core():
        geometry = CloudGeometry(6.5, atoms.polarisation, 1 + 2.7**2, aspect=0.34, waist=1.2)
        geometry, rough = saturated.survey(atoms, replace(geometry, saturation=3.2), Workers())

        def pair(levels):
            media = [saturated.medium_at(atoms, geometry, levels | {"noise": noise}, 1e-2) for noise in (0, 1)]
            return [self_consistent(medium, rough.light_for(medium), 3 * medium.tolerance) for medium in media]

        first = dict.fromkeys(geometry.finest | FINEST, 0) | {"speckle": -1}
        fine, coarse = pair(first | {"sites": 1}), pair(geometry.coarser(first, "noise"))
    for background in fine:
        absorption = -2 * background.laser_rate.real * (1 + 2.7**2)
        assert absorption.min() > 0.2 and absorption.max() < 1.01
    right, measured = (b.on_grid.ladder[ELASTIC].real - a.on_grid.ladder[ELASTIC].real for a, b in (fine, coarse))
    assert measured == pytest.approx(right, rel=0.3)
