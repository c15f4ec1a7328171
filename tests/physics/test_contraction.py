import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import axis_rule, chain, deviation, reference, topologies

import diagramkit as dk
from diagramkit.evaluate.methods.contraction import interpolation, passes, rational, relay
from diagramkit.evaluate.methods.contraction.joint import Joint, columns
from diagramkit.evaluate.methods.contraction.links import Link, Strand
from diagramkit.evaluate.methods.contraction.rational import fit
from diagramkit.evaluate.methods.contraction.sites import Accuracy, Site
from diagramkit.evaluate.methods.contraction.spines import Spines
from diagramkit.evaluate.methods.contraction.trees import emitted_light, sample_points, tree_message
from diagramkit.parallel.workers import one_core
from diagramkit.physics.experiment import equations_of
from diagramkit.physics.setup import Setup


@pytest.fixture(autouse=True)
def as_in_a_calculation():
    """Some tests call the parts of the method, whose small matrices are far slower on several threads."""
    with one_core():
        yield


@pytest.mark.slow
@settings(max_examples=14)
@given(topologies(2, 5), st.integers(0, 2**16))
def test_against_the_master_equation(topology, seed):
    random = np.random.default_rng(seed)
    rabi, detuning = 10 ** random.uniform(-2, 0.8), random.normal(0, 1.5)
    if seed % 2:
        rabi, detuning = rabi * random.uniform(0.5, 1, topology.order), random.normal(detuning, 0.5, topology.order)
    options = {"topology": topology, "rabi": rabi, "detuning": detuning, "nu": [0, 1e-9, *random.normal(0, 2, 2)]}
    (found,), (exact,) = (dk.spectrum(**options, method=m, jobs=1).topologies for m in ("contraction", "master"))
    assert deviation(found.spectrum, exact.spectrum) <= found.error + exact.error + 1e-12
    assert deviation([found.elastic, found.inelastic], [exact.elastic, exact.inelastic]) < 1e-6


@pytest.mark.parametrize(("rabi", "detuning"), [(1e-9, 0.3), (1e-3, 25), (0.5 + 1e-7, 0), (2**0.5, 0)])
def test_hard_parameters_against_the_diagrams(rabi, detuning):
    options = {"rabi": rabi, "detuning": detuning, "nu": [0, -detuning, 0.4], "jobs": 1}
    for found, exact in zip(
        dk.spectrum(**options).topologies, dk.spectrum(**options, method="diagrams").topologies, strict=True
    ):
        assert deviation(found.spectrum, exact.spectrum) <= found.error + exact.error + 1e-12
        assert deviation(found.inelastic, exact.inelastic) < 1e-6


def test_the_integral_sees_the_weak_lines_at_three_times_the_sideband():
    options = {"topology": "o(o)-o(o)", "rabi": 39.4, "detuning": -0.16, "nu": 0, "jobs": 1}
    found, exact = dk.spectrum(**options).crossed, dk.spectrum(**options, method="master").crossed
    assert deviation(found.inelastic, exact.inelastic) < 1e-6


@pytest.mark.parametrize("kind", ["ladder", "crossed"])
def test_twenty_atoms_at_weak_drive(kind):
    rabi, detuning, (nu, weights) = 1e-6, 0.7, axis_rule(600)
    (part,) = dk.spectrum(topology=chain(kind, 20), rabi=rabi, detuning=detuning, nu=nu, jobs=1).topologies
    assert deviation(part.elastic, math.factorial(20) * rabi**2 / (4 * (1 + detuning**2)) ** 20) < 1e-7
    assert deviation(part.spectrum @ weights, part.inelastic) < 1e-6


@pytest.mark.slow
def test_the_twenty_atom_ladder_at_strong_drive_by_a_second_route():
    """The light is handed down the chain as a spectrum on a plain grid, with the response functions alone."""
    atom, nu = dk.Atom(10), np.array([0, 0.7, 9.5, 10.4])
    # An even grid is exact to exp(-2π/h) for these functions. It widens smoothly far from the lines.
    t = np.linspace(-95, 95, 761)
    omega, weights = t + 2e-3 * np.sinh(t / 6), (t[1] - t[0]) * (1 + 2e-3 / 6 * np.cosh(t / 6))
    centre, given = len(t) // 2, omega[:, None]
    scattered = atom.box("-+", [given, given], np.append(omega, nu)).real
    passed, mirrored = (
        abs(atom.circle("-", sign, [np.append(omega, nu)] if sign == "-" else [-np.append(omega, nu)])) ** 2
        for sign in "-+"
    )
    shifted = 2 * (atom.circle("-", "-+", [omega, omega]) * atom.circle("+")).real
    elastic = abs(atom.circle("-")) ** 2
    spectrum = atom.box("", [], np.append(omega, nu))
    for _ in range(19):
        light = weights * spectrum[: len(t)].real
        light[centre] += elastic
        elastic = light @ shifted + elastic * (passed[centre] + mirrored[centre])
        # On resonance the spectrum is even, so the mirrored light has the same shape.
        spectrum = light @ scattered + (passed + mirrored) * spectrum.real
    (part,) = dk.spectrum(topology=chain("ladder", 20), rabi=10, nu=nu).topologies
    weight = math.factorial(20)
    assert deviation(part.spectrum, weight * spectrum[len(t) :]) < 1e-6
    assert deviation(part.elastic, weight * elastic) < 1e-6
    assert deviation(part.inelastic, weight * (weights @ spectrum[: len(t)])) < 1e-6


@pytest.mark.slow
def test_a_long_chain_does_not_underflow():
    (part,) = dk.spectrum(topology=chain("ladder", 400), rabi=[1e-9] * 400, detuning=0, nu=0).topologies
    assert math.log10(part.elastic.real) + part.exponent == pytest.approx(-18 - 400 * math.log10(4), abs=1e-7)


def test_a_coarse_contraction_is_reported_and_not_returned(monkeypatch):
    monkeypatch.setattr(passes, "Accuracy", lambda tolerance, *rest: Accuracy(tolerance**0.2, *rest))
    options = {"topology": "o(o(o(o)))", "rabi": 3, "nu": [0, 3]}
    with pytest.raises(dk.ToleranceError) as error:
        dk.spectrum(**options, jobs=1)
    (part,), (exact,) = error.value.result.topologies, dk.spectrum(**options, method="master").topologies
    assert 1e-6 < deviation(part.spectrum, exact.spectrum) <= part.error


def test_a_fit_survives_a_matrix_that_numpy_cannot_decompose(monkeypatch):
    """One such matrix arises in order 5 at rabi 2.6 and detuning 5, with some builds of LAPACK."""

    def fails(*_, **__):
        raise np.linalg.LinAlgError("SVD did not converge")

    options = {"topology": "o(o(o))-o", "rabi": 2.6, "detuning": 5, "nu": [0, 3], "jobs": 1}
    usual = dk.spectrum(**options).crossed
    monkeypatch.setattr(np.linalg, "svd", fails)
    assert deviation(dk.spectrum(**options).crossed.spectrum, usual.spectrum) < 1e-6


def test_a_tighter_tolerance_is_met():
    options = {"topology": "o(o)-o-o", "rabi": 0.8, "detuning": 0.2, "nu": [0, 1], "rtol": 1e-9}
    assert (
        deviation(dk.spectrum(**options).crossed.spectrum, dk.spectrum(**options, method="master").crossed.spectrum)
        < 1e-9
    )


@pytest.mark.parametrize(
    ("leaves", "total"),
    [(5, 6.744562137e-5), (6, -3.967790118e-5), pytest.param(9, 2.232934558e-5, marks=pytest.mark.slow)],
)
def test_stars_against_a_separate_recursion(leaves, total):
    steps = []
    options = {"rabi": 1.3, "detuning": 0.6, "nu": "-6:6:201", "progress": lambda _, done, of: steps.append(of)}
    (part,) = dk.spectrum(topology=f"o({','.join('o' * leaves)})", **options).topologies
    assert (part.elastic + part.inelastic) / part.weight == pytest.approx(total, rel=1e-9, abs=0)
    assert leaves < 9 or max(steps) > 1


@pytest.mark.parametrize("topology", ["o(o(o),o(o),o,o)", "o(o,o,o)-o", "o(o,o)-o(o,o)"])
def test_equal_branches_are_the_limit_of_unequal_ones(topology):
    order = topology.count("o")
    unequal = dk.spectrum(topology=topology, rabi=0.9 + 1e-13 * np.arange(order), detuning=-0.3, nu=[0, 1], jobs=1)
    (equal,), (apart,) = (
        dk.spectrum(topology=topology, rabi=0.9, detuning=-0.3, nu=[0, 1]).topologies,
        unequal.topologies,
    )
    for key in ("elastic", "inelastic", "spectrum"):
        assert deviation(getattr(equal, key), equal.weight * np.real(getattr(apart, key))) < 1e-7


@pytest.mark.parametrize(
    ("rabi", "detuning", "setup"),
    [
        (1.3, 0, Setup()),
        (1e-6, 0.7, Setup()),
        (0.02, -3, Setup()),
        (9, 2, Setup()),
        pytest.param(1, 1, Setup.checked("0-1"), marks=pytest.mark.slow),
    ],
)
def test_poles_that_are_kept_along_a_row_of_equal_atoms_give_those_of_single_fits(monkeypatch, rabi, detuning, setup):
    atoms = 14 if setup.transition else 24
    spine, nu = (Site(equations_of(rabi, detuning, setup), []),) * atoms, np.array([0, -0.7, 1.4])
    links, steps = [], relay.Relay.step

    def values():
        contracted = Spines([spine], np.sinh(np.linspace(-4, 4, 25)), Accuracy(1e-12, 7, 0.4, 0.5))
        return np.append(contracted([spine], nu)[spine], contracted.elastic[spine]) * 2.0 ** contracted.exponents[spine]

    monkeypatch.setattr(relay.Relay, "step", lambda *a, **k: links.append((step := steps(*a, **k)).link) or step)
    found = values()
    assert len(set(links)) < len(links)
    monkeypatch.setattr(relay.Relay, "step", lambda *a, keep: steps(*a, keep=False))
    expected = values()
    assert deviation(found[:-1], expected[:-1]) < 3e-8
    assert deviation(found[-1], expected[-1]) < 3e-8


@pytest.mark.slow
def test_the_messages_of_a_thousand_atoms_stay_short_and_share_their_poles(monkeypatch):
    spine, nu, modes, fitted = (
        (Site(equations_of(1.3, 0, Setup()), []),) * 1000,
        np.linspace(-6, 6, 17),
        [],
        relay.common_poles,
    )

    def counted(*arguments):
        (poles,) = fitted(*arguments)
        modes.append(len(poles))
        return [poles]

    def values(rows):
        contracted = Spines([spine], rows, Accuracy(1e-13, 6, 0.06, 0.7))
        return contracted([spine], nu[[10]])[spine], contracted.exponents[spine]

    other, unit = values(np.linspace(-5, 4, 13))
    monkeypatch.setattr(relay, "common_poles", counted)
    found, exponent = values(nu)
    assert max(modes) < 40
    assert len(modes) < 100
    assert deviation(found * 2.0 ** (exponent - unit), other) < 1e-6


@pytest.mark.parametrize("setup", [Setup(), Setup.checked("1/2-3/2", "lin-perp")])
def test_a_readout_is_the_transpose_of_a_propagation(setup):
    random, atom, accuracy = np.random.default_rng(2), equations_of(0.9, -0.4, setup), Accuracy(1e-2, 6, 1)
    omega = sample_points(leaf := Site(atom, []), accuracy)
    site = Site(atom, [(tree_message(leaf, omega, emitted_light(leaf, omega, False), accuracy), 1)])
    link = Link(tuple(Strand(q, 0, np.array([-1 + 1j, -2, -1.5])) for q in atom.polarisations), shift=0.4)
    joint, nu, weights = Joint(site.branches, link), np.array([0, 0.8]), random.normal(size=(link.size, 2))
    source, _ = joint.emission(0)
    forward = (weights * joint.into_left(joint.propagate(source, 1j * nu))[:, 0]).sum(axis=0)
    assert deviation((joint.readout(weights, nu) @ columns(source))[:, 0], forward) < 1e-12


@pytest.mark.slow
def test_groups_of_spines_give_the_serial_result_on_workers():
    options, steps = {"order": 5, "rabi": 1.1, "detuning": 0.4, "nu": [0, 1]}, []
    assert dk.spectrum(**options, jobs=2, progress=lambda *step: steps.append(step)) == dk.spectrum(**options, jobs=1)
    assert ("contraction, pass 1, spines", 0, 2) in steps


def test_a_spine_that_is_one_task_shows_its_progress():
    steps = []
    dk.spectrum(topology=chain("crossed", 6), rabi=1, nu=0, jobs=1, progress=lambda *step: steps.append(step))
    assert ("contraction, pass 1, spines", 3, 6) in steps


@pytest.mark.slow
def test_the_integral_of_a_long_chain_converges_at_strong_drive():
    """The spectrum has 160 modes, and they cancel in the integral to eight digits. The value is that of version 1.2."""
    light = dk.spectrum(topology=chain("crossed", 100), rabi=10, nu="-6:6:201", jobs=1).crossed
    assert light.inelastic == pytest.approx(-1.9547018e-20, rel=1e-6, abs=0)


@pytest.mark.slow
def test_a_very_long_crossed_chain_is_symmetric_on_resonance():
    spectrum = dk.spectrum(topology=chain("crossed", 150), rabi=1.3, nu="-3:3:101", jobs=1).crossed.spectrum
    assert abs(spectrum).max() > 0
    assert deviation(spectrum, spectrum[::-1]) < 1e-6


@pytest.mark.parametrize("row", reference("chains"), ids=lambda row: str(row["arguments"]))
def test_crossed_chains_against_a_contraction_from_both_ends(row):
    arguments = dict(row["arguments"])
    part = dk.spectrum(topology=chain("crossed", arguments.pop("atoms")), **arguments, jobs=1).crossed
    for key in ("elastic", "inelastic", "spectrum"):
        gap = abs(np.subtract(getattr(part, key), row[key])).max()
        assert gap <= getattr(part, f"{key}_error") + row[f"{key}_error"]


@pytest.mark.parametrize("atoms", [44, pytest.param(150, marks=pytest.mark.slow)])
def test_a_long_chain_keeps_its_digits_where_the_sidebands_just_split_off(atoms):
    """Here the light is 0.4 digits per atom smaller than the messages from both ends."""
    options = {"topology": chain("crossed", atoms), "nu": "-2:2:41", "jobs": 1}
    found = dk.spectrum(**options, rabi=0.7).crossed
    assert deviation(found.spectrum, found.spectrum[::-1]) < 1e-6
    finer = dk.spectrum(**options, rabi=0.7 * (1 + 1e-14), rtol=2e-7).crossed
    for key in ("elastic", "inelastic", "spectrum"):
        assert np.abs(getattr(found, key) - getattr(finer, key)).max() <= getattr(found, f"{key}_error")


def test_frequencies_far_below_the_peak_keep_their_own_digits():
    options, steps = {"topology": "o-o-o-o", "rabi": 0.5, "detuning": 12, "nu": [4, 5, 6], "jobs": 1}, set()
    found = dk.spectrum(**options, progress=lambda what, *_: steps.add(what)).crossed
    assert deviation(found.spectrum, dk.spectrum(**options, method="diagrams").crossed.spectrum) < 1e-7
    assert not any("pass 3" in what for what in steps)


@pytest.mark.parametrize("noise", [0, 0.1])
def test_sampling_ends_at_the_noise_and_goes_on_for_lines(noise):
    random = np.random.default_rng(1)

    def spectrum(nu):
        return ((1 + 1j * nu) / (1 - 1j * nu)) ** 60 / (1 + nu**2) + noise * random.normal(size=len(nu))

    first, fresh = interpolation.first_points(np.sinh(np.linspace(-4, 4, 40)))
    sampler, measured = interpolation.Sampler(first, spectrum(first), 1e-7), 0
    sampler.add(fresh, spectrum(fresh))
    while not sampler.finished:
        sampler.add(fresh := interpolation.fresh_points([sampler]), spectrum(fresh))
        if sampler.may_be_noise:
            sampler.measure_noise(spots := interpolation.common_spots([sampler], 8), spectrum(spots))
            measured += 1
    assert measured == 1
    assert len(sampler.nu) < 150 if noise else sampler.error < 1e-7


def test_the_search_for_modes_ends_when_many_lie_just_above_the_tolerance(monkeypatch):
    tried, mixing = [], rational._mixing

    def ever_more(rows, columns):
        assert columns > max(tried, default=0)
        tried.append(columns)
        return mixing(rows, columns)

    monkeypatch.setattr(rational, "_mixing", ever_more)
    sizes = np.concatenate([[1], np.full(259, 0.008), np.zeros(140)])
    assert rational._leading_span(np.diag(sizes), 1e-3, 200).shape[1] > 200 and len(tried) > 1


def test_a_pole_of_high_order_is_fitted_without_cancellation():
    omega, fresh = np.sinh(np.linspace(-5, 5, 160)), 1j * np.linspace(-3, 3, 41)
    cascade = fit(omega, (1 + 1j * omega) ** -12, 1e-13, 10)
    assert deviation(cascade(fresh), (1 + fresh) ** -12) < 1e-11
    assert abs(cascade.weights).max() < 1
