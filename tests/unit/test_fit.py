"""Fits, their warnings and their files. A formula stands in for the clouds, so that the truth is known and quick."""

import csv
import inspect
import json
import math
from functools import cache

import numpy as np
import pytest
from matplotlib import pyplot
from scipy.optimize import curve_fit
from typer.main import get_command

import diagramkit as dk
from diagramkit.cli.commands import application
from diagramkit.fitting.cloud.data import measurement_of
from diagramkit.fitting.cloud.model import CloudModel
from diagramkit.fitting.cloud.problem import has_length, posed
from diagramkit.fitting.cones import ANGLES, cone_at
from diagramkit.fitting.ranges import nodes
from diagramkit.fitting.surrogate import Computed
from diagramkit.fitting.trends import trend_in
from diagramkit.options.commands import FitOptions

Q = np.linspace(-12, 12, 49)
LIGHT = {"wavelength": "461nm", "transition": "scalar"}
SIZE = {"radius": "0.65mm", **LIGHT}
UPSIDE_DOWN = {"free": "scale,background", "thickness": 3}
MRAD = 461e-6 / (2 * math.pi * 0.65e-3)


def rising(q, thickness):
    return 0.8 * thickness / (thickness + 4) / np.hypot(1, q / 1.2)


def humped(q, thickness):
    """As for rubidium, two thicknesses have each height. Only the width tells them apart."""
    return thickness / (1 + thickness) ** 2 / np.hypot(1, q / (1 + 0.02 * np.log1p(thickness)))


@pytest.fixture(autouse=True)
def model(monkeypatch):
    """Sets the formula of the cone. With "paths" each cloud is off by a random third of its error."""

    def use(cone):
        asked = []

        def clouds(self, places, rtol):
            found, error = [], rtol if self.method == "paths" else 1e-5
            random = np.random.default_rng(len(places))
            for values in places:
                off = random.normal(0, error / 3) * np.cos(random.uniform(0, 1) * ANGLES) / (1 + (ANGLES / 30) ** 2)
                exact = cone(ANGLES, self.request(values, rtol).problem.thickness)
                found.append(Computed(values, exact + off, error, rtol, error))
            asked.extend(found)
            return found

        monkeypatch.setattr(CloudModel, "clouds", clouds)
        return asked

    use(rising)
    return use


def simulated(thickness=3, *, cone=rising, scale=1, background=0, centre=0, noise=0.003, q=Q):
    signal = background + scale * (1 + cone(q - centre, thickness))
    return q, np.random.default_rng(0).normal(signal, scale * noise), np.full(len(q), scale * noise)


def pose(free, options):
    unit = "mrad" if "radius" in free else "q"
    asked = FitOptions(simulated(), unit=unit, **options)
    return posed(*measurement_of(asked.data, asked, has_length=has_length(free, asked)), free, asked)


def doubted(words, *arguments, **options):
    with pytest.warns(dk.DiagramkitWarning) as caught:
        found = dk.fit(*arguments, **options)
    assert [str(warning.message) for warning in caught] == list(found.warnings)
    assert any(words in warning for warning in found.warnings), found.warnings
    return found


@pytest.mark.parametrize("with_errors", [True, False])
def test_values_errors_and_correlations_are_those_of_a_direct_fit(with_errors):
    q, counts, error = simulated(scale=4000, background=700, centre=0.8)
    found = dk.fit((q, counts, error)[: 2 + with_errors], free="thickness, scale, center", background=700)
    best, covariance = curve_fit(
        lambda q, thickness, scale, centre: 700 + scale * (1 + rising(q - centre, thickness)),
        *(q, counts, (3, 4000, 0.8), error, with_errors),
    )
    errors = np.sqrt(np.diag(covariance))
    assert list(found.parameters) == ["thickness", "scale", "centre"]
    assert (abs([p.value for p in found.parameters.values()] - best) < 0.05 * errors).all()
    assert [p.noise_error for p in found.parameters.values()] == pytest.approx(errors, rel=0.02)
    assert found.correlations["scale"]["thickness"] == pytest.approx(covariance[0, 1] / errors[:2].prod(), abs=1e-3)
    assert found.degrees_of_freedom == 46
    assert found.noise_estimated != with_errors
    assert any("estimated" in note for note in found.notes) != with_errors


@pytest.mark.parametrize("thickness", [0.05, 0.4, 3, 25])
def test_the_right_one_of_two_minima_is_found_without_a_start(model, thickness):
    model(humped)
    found = dk.fit(simulated(thickness, cone=humped, noise=3e-5)).parameters["thickness"]
    assert abs(found.value - thickness) < 3 * found.error < 0.02 * thickness


def test_two_minima_that_fit_alike_are_named_and_a_start_picks_one(model):
    model(humped)
    for start, expected in ((0.2, 1 / 3), (5, 3)):
        found = doubted("cannot tell", simulated(3, cone=humped, noise=0.005), thickness=start)
        assert found.parameters["thickness"].value == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(("unit", "size"), [("mrad", 1), ("deg", 0.18 / math.pi)])
def test_a_radius_and_a_centre_in_the_unit_of_the_data(unit, size):
    q, *rest = simulated(centre=-1, q=np.linspace(-2, 20, 45), noise=1e-3)
    data = q * MRAD * size, *rest
    found = dk.fit(data, free=["radius", "centre"], thickness=3, unit=unit, **LIGHT).parameters
    assert (found["radius"].value, found["radius"].unit) == (pytest.approx(0.65e-3, rel=0.01), "m")
    assert (found["centre"].value, found["centre"].unit) == (pytest.approx(-MRAD * size, rel=0.01), unit)
    known = dk.fit(data, **SIZE, unit=unit, centre=f"{-1e3 * MRAD}urad")
    assert known.parameters["thickness"].value == pytest.approx(3, rel=0.01)


@pytest.mark.parametrize("resolution", [1e-100, 0.01, 1, 30])
def test_the_blur_of_a_gaussian_is_a_wider_gaussian(resolution):
    variance = 4 + resolution**2 / (8 * math.log(2))
    blurred = cone_at(np.exp(-(ANGLES**2) / 8), Q, resolution)
    assert blurred == pytest.approx(4 / variance * np.exp(-(Q**2) / (2 * variance)), abs=1e-4)


def test_sampling_noise_is_refined_away_or_shows_in_the_error(model):
    exact = dk.fit(simulated(noise=0.01)).parameters["thickness"]
    asked = model(rising)
    refined = dk.fit(simulated(noise=0.01), method="paths").parameters["thickness"]
    assert asked[-1].rtol < 1e-2 and asked[-1].values["thickness"] == pytest.approx(refined.value, rel=0.1)
    rough = dk.fit(simulated(noise=0.01), method="paths", rtol=0.03).parameters["thickness"]
    assert exact.model_error < 0.3 * exact.noise_error
    assert refined.model_error < refined.noise_error < rough.model_error
    for found in (refined, rough):
        assert abs(found.value - exact.value) < 3 * found.model_error
        assert found.error == pytest.approx(math.hypot(found.noise_error, found.model_error))


def test_what_was_taken_as_known_is_said():
    assert dk.fit(simulated()).description.startswith("scalar two-level atoms, at rest, saturation 0")
    known = dk.fit(simulated(), atom="Sr88", channel="lin-par", azimuth="mean", field="2G", thickness=2).description
    assert all(words in known for words in ("Sr88", "lin-par", "field 2G", "the mean over the azimuth"))
    assert "thick" not in known
    cut = dk.fit(simulated(), transition="3-4", channel="lin-par", azimuth=math.pi / 2).description
    assert "equal populations, a cut at the azimuth 90 deg" in cut


def test_bare_numbers_are_said_with_the_units_they_were_read_in():
    q, *rest = simulated()
    bare = {"radius": 0.65e-3, "detuning": 0.5, "resolution": 0.1, "waist": 5, "centre": 0.001, "thickness": 3}
    found = dk.fit((q * MRAD, *rest), unit="mrad", free="scale", linewidth="32MHz", **LIGHT, **bare)
    assert found.description.split(", ")[3:] == [
        *("detuning 0.5 gamma (8 MHz)", "a round cone", "a Gaussian cloud", "linewidth 32MHz"),
        *("thickness 3 mean free paths", "aspect 1", "radius 0.00065 m", "wavelength 461nm", "waist 5 sigma"),
        *("resolution 0.1 q (0.0113 mrad)", "background 0", "centre 0.001 mrad"),
    ]


def test_each_output_names_the_model_and_the_meaning_of_its_errors(cli, tmp_path):
    np.savetxt("cone.csv", np.transpose(simulated()), header="q counts error")
    known = "--transition", "0-1", "--channel", "lin-par", "--azimuth", "mean"
    done = cli("fit", "cone.csv", *known, "-o", "a.csv", "-o", "a.svg", "-o", "a.json")
    found = dk.load("a.json")
    title = found.plot(pyplot.subplots()[1]).get_title()
    pyplot.close()
    files = [(tmp_path / name).read_text("utf-8") for name in ("a.csv", "a.svg")]
    for text in (done.out, repr(found), title, *files):
        assert all(words in text for words in ("is one standard error", "transition 0-1", "channel lin-par"))
    assert all("azimuth" in text for text in (done.out, *files))


@pytest.mark.parametrize(
    "options",
    [
        {"transition": "0-1", "channel": "lin-par"},
        {"atom": "Sr88", "channel": "lin-perp"},
        {"transition": "0-1", "channel": [(1, 1j), (1, 0)]},
        {"atom": "Sr88", "field": "5G", "field_direction": "1,0,0"},
        {"transition": "0-1", "larmor": "0,1", "field_direction": "0,1,1"},
        {"transition": "1-2", "populations": "1,0,0", "field_direction": "1,0,0"},
    ],
)
def test_a_cone_that_is_not_round_needs_its_azimuth(options):
    with pytest.raises(dk.InputError, match=r"not round.*`azimuth='0'`.*`azimuth='mean'`"):
        dk.fit(simulated(), **options)
    assert pose(["thickness"], options | {"azimuth": 0})[0].is_cut
    assert not pose(["thickness"], options | {"azimuth": "Mean"})[0].is_cut


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"transition": "0-1", "channel": "h-perp"},
        {"atom": "Sr88", "field": "5G", "field_direction": "0,0,-1"},
        {"atom": "Sr88", "field": 0, "field_direction": "1,0,0"},
        {"transition": "1-2", "populations": "1,0,0"},
    ],
)
def test_every_cut_through_a_round_cone_is_its_mean(options):
    for azimuth in ({}, {"azimuth": "mean"}, {"azimuth": "30deg"}):
        assert not pose(["thickness"], options | azimuth)[0].is_cut


@cache
def fit_of_moved_data(free, known, with_errors, shift=0, offset=0, factor=1):
    """All cases share the fit of the data that were not moved."""
    q, value, error = simulated(centre=0.3, noise=3e-4, q=np.linspace(0, 12, 49))
    data = np.degrees(q * MRAD / 1e3) + shift, (value + offset) * factor, error * factor
    given = {"thickness": 3, "background": offset * factor}
    return dk.fit(data[: 2 + with_errors], free=free, unit="deg", **SIZE, **{known: given[known]})


@pytest.mark.parametrize("with_errors", [True, False])
@pytest.mark.parametrize(
    ("shift", "offset", "factor"),
    [(180, 0, 1), (-1e4, 0, 1), (0, 1e5, 1), (0, -1e9, 1), (0, 0, 1e-30), (90, 1e4, 1e30)],
)
@pytest.mark.filterwarnings("ignore::diagramkit.DiagramkitWarning")
@pytest.mark.slow
def test_shifts_and_factors_of_the_data_change_nothing_else(with_errors, shift, offset, factor):
    for free, known in (("thickness,scale,centre", "background"), ("scale,background,centre", "thickness")):
        plain = fit_of_moved_data(free, known, with_errors)
        other = fit_of_moved_data(free, known, with_errors, shift, offset, factor)
        changes = {"thickness": (0, 1), "scale": (0, factor), "background": (offset, factor), "centre": (shift, 1)}
        for name, expected in plain.parameters.items():
            (added, times), found = changes[name], other.parameters[name]
            assert found.value / times - added == pytest.approx(expected.value, abs=2e-3 * expected.error)
            assert found.error / times == pytest.approx(expected.error, rel=2e-3)
        assert plain.parameters["scale"].value == pytest.approx(1, abs=0.01)
        assert other.chi_squared == pytest.approx(plain.chi_squared, rel=1e-3)
        assert len(other.warnings) == len(plain.warnings)
        assert other.curve / factor - offset == pytest.approx(plain.curve, abs=1e-5)
        assert other.curve_angle - shift == pytest.approx(plain.curve_angle, abs=1e-10)


def test_a_poor_fit_at_a_bound_has_one_chi_squared():
    q, value, error = simulated()
    found = doubted("scale: the fit ends at its lower bound, 0.", (q, 1e5 - value, error), **UPSIDE_DOWN)
    assert found.chi_squared == pytest.approx(np.sum((value - value.mean()) ** 2 / error**2), rel=1e-3)
    assert f"chi squared is {found.chi_squared:.1f} for" in found.warnings[0]


def test_repeated_angles_hide_no_trend_and_make_none():
    q, enhancement, _ = simulated(q=np.repeat(Q, 10))
    assert dk.fit((q, enhancement)).warnings == ()
    doubted("poor: neighbouring residuals", (1.3 * q, enhancement))


@pytest.mark.parametrize(("angles", "shots"), [(13, 1), (13, 10), (60, 3)])
def test_the_chance_of_a_trend_is_as_it_claims(angles, shots):
    random = np.random.default_rng(0)
    q = np.repeat(np.linspace(0, 10, angles), shots)
    noise = random.uniform(1, 3, len(q))
    slopes = np.transpose([np.ones(len(q)), rising(q, 3), q]) / noise[:, None]
    draws = random.normal(size=(len(q), 4000))
    residuals = draws - slopes @ np.linalg.lstsq(slopes, draws)[0]
    chances = np.array([trend_in(q, one * noise, noise, slopes).chance for one in residuals.T])
    for level in (0.5, 0.1, 0.01, 0.001):
        assert abs(np.sum(chances < level) - 4000 * level) < 3 * math.sqrt(4000 * level)


def test_a_fitted_cloud_outside_the_theory_is_refused():
    """At kσ = 136, a thickness of 30 leaves k l = 11, and one of 3 leaves 114."""
    small = {"radius": "10um", "unit": "q", **LIGHT}
    assert dk.fit(simulated(3), **small).parameters["thickness"].value == pytest.approx(3, rel=0.05)
    with pytest.raises(dk.LimitError, match=r"best fit is outside the theory, with thickness [23].*k l is 1"):
        dk.fit(simulated(30, noise=1e-3), **small)
    q, *rest = simulated(q=Q / 3)
    with pytest.raises(dk.LimitError, match=r"with radius 0\.00[34].* mm.*k sigma is"):
        dk.fit((20 * q, *rest), free="radius", thickness=3, unit="mrad", **LIGHT)


def test_a_doubt_that_comes_from_the_model_says_so():
    doubted("a smaller `rtol`", simulated(20, noise=1e-3), method="paths", rtol=0.3)


def test_a_bound_is_named():
    found = doubted("thickness: the fit ends at its upper bound, 40", simulated(45, noise=1e-3))
    assert found.parameters["thickness"].at_bound


def test_parameters_that_the_data_cannot_tell_apart():
    found = doubted("scale and background: the data cannot tell", simulated(), free="thickness,scale,background")
    assert any("thickness: the data do not determine it" in warning for warning in found.warnings)


def test_a_poor_fit_with_and_without_errors():
    q, enhancement, error = simulated()
    doubted("poor: chi squared", (2 * q, enhancement, error))
    doubted("poor: neighbouring residuals", (2 * q, enhancement))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"free": "thikness"}, "Did you mean 'thickness'"),
        ({"free": ""}, "free: any of"),
        ({"free": "scale"}, "thickness: give it"),
        ({"free": "thickness,radius", "unit": "mrad"}, "`wavelength`"),
        (SIZE, "state no unit.*`unit`"),
        ({"free": "radius", "thickness": 1, **LIGHT}, "state no unit.*`unit`"),
        ({"radius": "1mm", "wavelength": "461nm", "unit": "mrad"}, "`atom`.*`transition='scalar'`"),
        ({"free": "thickness,radius", "wavelength": "461nm", "unit": "mrad"}, "`transition='scalar'`"),
        ({"atom": "Sr88", "transition": "scalar"}, "not scalar"),
        ({"transition": "scalar", "channel": "h-par"}, "two-level atoms have none"),
        ({"unit": "deg", **SIZE}, "reach 209.4 mrad"),
        ({"unit": "q", **SIZE, "radius": "1um"}, "k sigma is 13.6"),
        ({"data": simulated(centre=180, q=Q + 180)}, "far from a peak at 0"),
        ({"thickness": 100}, "the start 100 is outside"),
        ({"free": "thickness,radius", "unit": "q", **LIGHT}, "angles in q"),
        ({"free": "thickness,temperature"}, "`atom`"),
        ({"unit": "mrad"}, "angles in mrad need"),
        ({"data": ([0, 1], [1.5, 1.2]), "free": "thickness,scale,centre"}, "got 2 for 3"),
        ({"data": (Q, 0 * Q + 1)}, "no cone"),
        ({"data": simulated(scale=900)}, "raw counts"),
        ({"data": simulated(scale=900), "free": "thickness,background"}, "raw counts"),
        ({"data": simulated(background=-1)}, "C/L alone"),
        ({"scale": 0}, "above 0"),
        ({"thickness": "1,2"}, "one value"),
        ({"detuning": "0,1"}, "one value"),
        ({"centre": "1mrad"}, "centre: mrad needs"),
        ({"output": "fit.txt"}, "suffix"),
    ],
)
def test_impossible_requests_are_refused_before_any_work(model, options, cause):
    asked = model(rising)
    with pytest.raises(dk.InputError, match=cause):
        dk.fit(**{"data": simulated()} | options)
    assert not asked


def test_the_command_and_its_files(cli, tmp_path):
    name = "=a,=$x^$.csv"
    np.savetxt(name, np.transpose(simulated(scale=50)), delimiter=";", header=r"q;counts $\bad{$;error")
    done = cli("fit", name, "--free", "thickness,scale", "--json", "-o", "a.json", "-o", "a.csv", "-o", "a.svg")
    assert (done.json["format"], done.json["format_version"]) == ("diagramkit-fit", 1)
    assert done.json == json.loads((tmp_path / "a.json").read_text("utf-8"))
    assert done.json["parameters"]["scale"]["value"] == pytest.approx(50, rel=0.01)
    assert done.json["chi_squared"] == pytest.approx(np.square(done.json["data"]["residual"]).sum())
    assert dk.load("a.json") == dk.fit(name, free="thickness,scale")
    assert r"counts $\bad{$" in (tmp_path / "a.svg").read_text("utf-8")
    cells = [cell for row in csv.reader((tmp_path / "a.csv").read_text("utf-8").splitlines()) for cell in row]
    assert not any(cell.startswith("=") for cell in cells)

    again = cli("fit", "a.csv", "--free", "thickness,scale").out.splitlines()
    assert f"chi squared: {done.json['chi_squared']:.1f} for 47 degrees of freedom" in again
    assert ["thickness", *dk.load("a.json").parameters["thickness"].written()[:4]] in map(str.split, again)
    refused = cli("fit", "a.csv", "--scale", "50", "-o", "a.csv")
    assert refused.code == 2 and "would replace the input" in refused.err


def test_the_command_has_the_options_of_the_function():
    options = {option.name for option in get_command(application()).commands["fit"].params}
    assert options - {"as_json"} == set(inspect.signature(dk.fit).parameters) - {"progress"}


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({"saturation": 1}, "transport"),
        ({"saturation": 1, "transition": "0-1"}, "transport"),
        ({"transition": "0-1", "larmor": "0,1", "detuning": 3}, "transport"),
        ({"free": "thickness,radius", "atom": "Sr88", "waist": "1mm"}, "transport"),
        ({"free": "thickness,temperature", "atom": "Rb85", "detuning": 8}, "paths"),
    ],
)
def test_one_method_takes_the_whole_range(options, method):
    options = dict(options)
    names = options.pop("free", "thickness").split(",")
    _, clouds = pose(names, options)
    for corner in nodes({name: [axis.low, axis.high] for name, axis in clouds.axes.items()}):
        assert clouds.request(corner, 0.01).method == method


def test_a_stored_fit_is_checked(tmp_path):
    dk.save(dk.fit(simulated()), path := tmp_path / "fit.json")
    document = json.loads(path.read_text("utf-8"))
    for change, cause in (({"format_version": 2}, "Upgrade"), ({"data": document["data"] | {"model": [1]}}, "length")):
        path.write_text(json.dumps(document | change), "utf-8")
        with pytest.raises(dk.InputError, match=cause):
            dk.load(path)


def test_a_plot_has_the_data_the_cone_and_the_residuals():
    found = dk.fit(simulated())
    axes = found.plot(color="red")
    cone, data = axes.lines
    assert cone.get_color() == "red" and max(cone.get_ydata()) == pytest.approx(1 + rising(0, 3), abs=0.005)
    assert list(data.get_ydata()) == list(found.measured)
    assert list(axes.figure.axes[1].lines[0].get_ydata()) == list(found.residuals)
    pyplot.close(axes.figure)
