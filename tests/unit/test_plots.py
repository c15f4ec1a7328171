import re
import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from support import ROOT

import diagramkit as dk
from diagramkit.export.plots import plot, plot_on

HOSTILE = {"text.usetex": True, "savefig.bbox": "tight", "savefig.transparent": True, "font.size": 30}


@pytest.fixture(scope="module")
def spectrum():
    return dk.spectrum(2, rabi=1.3, detuning=0.6, nu="-30:30:601", method="master", jobs=1)


@pytest.fixture(scope="module")
def sweep():
    return dk.sweep(2, rabi=np.linspace(4, 0.1, 20), method="master", jobs=1)


@pytest.fixture(scope="module")
def results(spectrum, sweep):
    slab = dk.load(ROOT / "tests" / "data" / "format-2" / "slab.json")
    return [spectrum, sweep, slab, dk.sweep(thickness="0.5:4:5", saturation=0, detuning=[0, 1, 2], jobs=1)]


def curves(axes):
    return axes.get_legend_handles_labels()[0]


def test_plots_go_on_the_users_axes_in_the_users_style(spectrum, sweep):
    style = {"axes.prop_cycle": "cycler(color=['lime', 'pink'])", "lines.linewidth": 4, "axes.titlesize": 21}
    with matplotlib.style.context(["dark_background", style]):
        first, second, third = Figure().subplots(3)
        first.set_yscale("symlog")
        for result, axes in ((spectrum, first), (sweep, second)):
            assert result.plot(axes) is axes
            assert [(line.get_color(), line.get_linewidth()) for line in curves(axes)] == [("lime", 4), ("pink", 4)]
            assert axes.title.get_fontsize() == 21
        assert dk.diagram("a2 g9 d1").plot(third) is third
    assert all(same_color(text.get_color(), "white") for text in third.texts)
    assert all(same_color(box.get_edgecolor(), "white") for box in third.findobj(matplotlib.patches.Circle))
    assert not pyplot.get_fignums()
    assert np.array_equal(curves(first)[1].get_ydata(), spectrum.crossed.spectrum)


def test_results_are_overlaid_in_the_style_that_is_given(results):
    for result in results:
        axes = result.plot(Figure().subplots(), label="first", color="red", linestyle=":", lw=3)
        number = len(first := curves(axes))
        second = curves(result.plot(axes, label="second", c="blue"))[number:]
        assert {(line.get_color(), line.get_linestyle(), line.get_linewidth()) for line in first} == {("red", ":", 3)}
        assert {line.get_color() for line in second} == {"blue"}
        assert len({line.get_alpha() for line in first}) == number
        labels = [text.get_text().partition(",")[0] for text in axes.get_legend().texts]
        assert labels == ["first"] * number + ["second"] * number


def test_the_title_of_an_overlay_is_true_of_all(results):
    slab = results[2]
    axes = replace(slab, thickness=3).plot(slab.plot(Figure().subplots()))
    assert "saturation" in axes.get_title() and "thickness" not in axes.get_title()
    assert [text.get_text().split(";")[0][-3:] for text in axes.get_legend().texts] == ["0.2", "= 3"]


@pytest.mark.parametrize("style", [{"colour": "red"}, {"color": "no colour"}, {"linestyle": "wavy"}])
def test_a_bad_style_draws_nothing(spectrum, style):
    axes = Figure().subplots()
    with pytest.raises(dk.InputError, match="properties of a matplotlib line"):
        spectrum.plot(axes, **style)
    assert not axes.lines


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.slow
def test_a_legend_covers_no_curve(results, layout):
    for result in results:
        axes = Figure((4, 3), layout=layout).subplots()
        for label in ("one result", "and the same again"):
            result.plot(axes, label=label)
        for figure in (axes.figure, plot(result)) if layout else (axes.figure,):
            figure.draw_without_rendering()
            for own in (own for own in figure.axes if own.get_legend()):
                box = own.get_legend().get_window_extent()
                for line in curves(own):
                    ends = own.transData.transform(line.get_xydata())
                    dots = np.linspace(ends[:-1], ends[1:], 20).reshape(-1, 2)
                    assert not box.count_contains(dots[(dots > own.bbox.min).all(1) & (dots < own.bbox.max).all(1)]), (
                        result
                    )


def test_without_axes_there_is_a_new_pyplot_figure(spectrum):
    try:
        made = [spectrum.plot(), dk.diagram("c2 d2").plot()]
        assert [pyplot.figure(number) for number in pyplot.get_fignums()] == [axes.figure for axes in made]
    finally:
        pyplot.close("all")
    with pytest.raises(dk.InputError, match="ax: one matplotlib Axes"):
        plot_on(spectrum, Figure().subplots(2))


def test_a_diagram_scales_with_its_axes():
    figure = Figure((4, 4))
    axes = dk.diagram("a2 g9 d1").plot(figure.subplots())
    sizes = []
    for inches in (4, 2):
        figure.set_size_inches(inches, inches)
        figure.draw_without_rendering()
        sizes.append(np.array([axes.texts[0].get_fontsize(), axes.patches[0].get_linewidth()]))
    assert sizes[0] == pytest.approx(2 * sizes[1])


def test_a_spectrum_states_its_elastic_weights(spectrum):
    for axes in (plot_on(spectrum, Figure().subplots()), plot(spectrum).axes[0]):
        for text, total in zip(axes.get_legend().texts, (spectrum.ladder, spectrum.crossed), strict=True):
            mantissa, power = re.search(r"elastic weight \$\{(.*)\\times10\^\{(.*?)\}", text.get_text()).groups()
            assert float(f"{mantissa}e{power}") == pytest.approx(total.elastic, rel=5e-3)


def test_the_enhancement_has_a_gap_at_each_pole(sweep):
    points = sweep.points[::-1]
    for axes in (plot_on(sweep, Figure().subplots()), plot(sweep).axes[2]):
        for line, elastic in zip(curves(axes), (1, 0), strict=True):
            ladder = np.array([p.ladder.inelastic + elastic * p.ladder.elastic for p in points])
            x, y = line.get_data()
            drawn = np.isfinite(y)
            assert list(y[drawn]) == [p.enhancement if elastic else p.inelastic_enhancement for p in points]
            joined = np.diff(np.flatnonzero(drawn)) == 1
            assert not joined.all()
            assert list(joined) == list(ladder[:-1] * ladder[1:] > 0)
            assert list(x[drawn]) == sorted(sweep.values)


def test_a_sweep_without_crossed_light_shows_its_intensities():
    result = dk.sweep(1, rabi=1, detuning=[0, 1], linewidth="10kHz", jobs=1)
    axes = plot_on(result, Figure().subplots())
    assert list(curves(axes)[0].get_ydata()) == [point.ladder.elastic for point in result.points]
    assert list(curves(axes)[0].get_xdata()) == [0, 5]
    assert axes.get_xlabel() == r"$\delta/2\pi$ (kHz)"
    assert axes.get_title().splitlines() == [r"order 1;  $\Omega/2\pi$ = 5 kHz", "scalar two-level atoms"]


def test_a_line_width_puts_frequencies_in_hertz_and_keeps_the_area(spectrum):
    axes = plot_on(replace(spectrum, setup=dk.Setup(linewidth=32e6)), Figure().subplots())
    x, y = curves(axes)[0].get_data()
    assert x[-1] == 30 * 16
    assert np.trapezoid(y, x) == pytest.approx(spectrum.ladder.inelastic, rel=1e-2)
    assert "(MHz)" in axes.get_xlabel()
    assert "per MHz" in axes.get_ylabel()
    assert "= 20.8 MHz" in axes.get_title()


def test_titles_state_the_setup(spectrum, sweep):
    setup = dk.Setup.checked("3-4", "lin-perp")
    points = tuple(replace(point, setup=setup) for point in sweep.points)
    for result in (replace(spectrum, setup=setup), replace(sweep, points=points)):
        assert str(setup) in plot_on(result, Figure().subplots()).get_title()
        assert str(setup) in plot(result).get_suptitle()


@pytest.mark.slow
def test_files_and_notebooks_ignore_the_style(tmp_path, spectrum):
    def pictures():
        dk.save(spectrum, tmp_path / "spectrum.pdf")
        dk.draw("a2 g9 d1", tmp_path / "diagram.png")
        return [spectrum._repr_html_(), *(path.read_bytes() for path in sorted(tmp_path.iterdir()))]

    plain = pictures()
    with matplotlib.style.context(["dark_background", HOSTILE]):
        before = matplotlib.rcParams.copy()
        assert pictures() == plain
        assert dict.__eq__(matplotlib.rcParams.copy(), before)


@pytest.mark.parametrize("backend", ["no_such_backend", "svg"])
@pytest.mark.slow
def test_files_ignore_the_surroundings(tmp_path, monkeypatch, spectrum, backend):
    monkeypatch.chdir(tmp_path)
    dk.save(spectrum, ["plain.json", "plain.png"])
    dk.draw("G", "plain.pdf")
    settings = HOSTILE | {"text.color": "white", "axes.facecolor": "black", "backend": "pdf"}
    (tmp_path / "matplotlibrc").write_text("".join(f"{key}: {value}\n" for key, value in settings.items()), "utf-8")
    monkeypatch.setenv("MPLBACKEND", backend)
    code = (
        "import os, diagramkit as dk; dk.draw('G', 'other.pdf'); dk.save(dk.load('plain.json'), 'other.png');"
        "from matplotlib import rcParams; print(os.environ['MPLBACKEND'], rcParams['backend'], rcParams['font.size'])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.split() == [backend, "svg" if backend == "svg" else "pdf", "30.0"]
    for suffix in ("png", "pdf"):
        assert (tmp_path / f"other.{suffix}").read_bytes() == (tmp_path / f"plain.{suffix}").read_bytes()


def test_a_slab_that_its_cut_limits_is_drawn_with_its_error_and_the_axis_covers_a_gap():
    sweep = dk.sweep(thickness=[1, 2, 3], saturation=0, jobs=1)
    first, second, third = sweep.points
    second = replace(second, error=0.03, enhancement_error=0.02, limited_by="the cut of flat flights")
    axes = replace(sweep, points=(first, second, replace(third, error=0.5))).plot(Figure().subplots())
    assert axes.lines[0].get_ydata() == pytest.approx([first.enhancement, second.enhancement, np.nan], nan_ok=True)
    assert np.ptp(axes.collections[0].get_segments()[1][:, 1]) == pytest.approx(0.04)
    assert axes.get_xlim()[1] > 3
