"""Any two methods differ by less than the errors that they report, whether or not they have converged."""

from itertools import combinations

import numpy as np
import pytest

import diagramkit as dk
from diagramkit.cli.digits import factor, scientific

METHODS = ("contraction", "diagrams", "master")
CHANNELS = ("h-par", "h-perp", "lin-par", "lin-perp")


def seeds(quick, slow):
    return pytest.mark.parametrize(
        "seed", [*range(quick), *(pytest.param(k, marks=pytest.mark.slow) for k in range(quick, slow))]
    )


def reached(**options):
    try:
        return dk.spectrum(**options, jobs=1)
    except dk.ToleranceError as missed:
        return missed.result


def laser(random, rabi, detuning):
    """Log-uniform within the limits, with frequencies on the lines and their harmonics."""
    rabi = np.exp(random.uniform(*np.log(rabi)))
    detuning = random.choice([-1, -1, 0, 1, 1]) * np.exp(random.uniform(np.log(0.01), np.log(detuning)))
    nu = np.hypot(rabi, detuning) * random.integers(-2, 4, 3) + random.normal(0, 1, 3)
    return {"rabi": rabi, "detuning": detuning, "nu": [0, *nu][: random.integers(1, 5)]}


def assert_within_errors(results):
    for first, second in combinations(results, 2):
        where = (first, first.method, second.method)
        parts = [
            *zip(first.topologies, second.topologies, strict=True),
            (first.ladder, second.ladder),
            (first.crossed, second.crossed),
        ]
        for one, other in parts:
            for key in ("elastic", "inelastic", "spectrum"):
                allowed = getattr(one, f"{key}_error") + getattr(other, f"{key}_error")
                assert np.abs(getattr(one, key) - getattr(other, key)).max() <= allowed, (*where, key, one)
        for key in ("enhancement", "inelastic_enhancement"):
            errors = [getattr(own, f"{key}_error") for own in (first, second)]
            assert None in errors or abs(getattr(first, key) - getattr(second, key)) <= sum(errors), (*where, key)


@seeds(4, 40)
def test_two_levels_over_the_whole_range(seed):
    random = np.random.default_rng([1, seed])
    options = laser(random, (1e-12 if seed % 4 == 0 else 1e-3, 1e4), 1e4) | {"order": 3 if seed % 3 else 2}
    assert_within_errors([reached(**options, method=method) for method in METHODS])


@seeds(2, 16)
def test_higher_orders(seed):
    random = np.random.default_rng([2, seed])
    options = laser(random, (1e-3, 100), 20) | {"topology": random.choice(dk.topologies(4 if seed < 10 else 5))}
    assert_within_errors([reached(**options, method=method) for method in ("contraction", "master")])


@seeds(2, 16)
def test_strontium(seed):
    random = np.random.default_rng([3, seed])
    options = laser(random, (1e-3, 100), 10) | {"transition": "0-1", "channel": CHANNELS[seed % 4]}
    options |= {"order": 3 if seed > 11 else 2, "larmor": (0, random.normal() * (seed in (2, 5, 8, 11)))}
    assert_within_errors([reached(**options, method=method) for method in METHODS])


@seeds(1, 14)
def test_a_degenerate_ground_level(seed):
    random = np.random.default_rng([4, seed])
    options = laser(random, (0.05, 30), 3) | {"transition": ("1/2-3/2", "1-2", "1/2-3/2")[seed % 3], "order": 2}
    options |= {"channel": CHANNELS[seed % 4], "larmor": random.normal(0, 0.3, 2) * (seed % 5 == 4)}
    assert_within_errors([reached(**options, method=method) for method in ("contraction", "master")])


@pytest.mark.slow
def test_very_strong_drive():
    results = [dk.spectrum(rabi=1e4, nu=0, method=method) for method in METHODS]
    assert_within_errors(results)
    assert results[1].ladder.inelastic == pytest.approx(results[2].ladder.inelastic, rel=1e-6, abs=0)
    assert results[1].enhancement == pytest.approx(-0.858, abs=1e-3)


@pytest.mark.slow
def test_verify_compares_intensities_on_their_own_scale(cli):
    done = cli("verify", "--rabi", "1e4", "--method", "contraction", "--json")
    (row,) = (row for row in done.json["topologies"] if row["topology"] == "o-o-o")
    assert (done.code, row["verdict"], row["deviation"] > 1e-6) == (0, "within errors", True)
    assert "All agree" not in cli("verify", "--rabi", "1e4", "--method", "contraction").out


def test_verify_sees_a_small_intensity_that_is_wrong(cli, monkeypatch):
    from dataclasses import replace

    from diagramkit.evaluate.methods.diagrams import method

    solve = method.solve
    monkeypatch.setattr(method, "solve", lambda *a: [replace(s, inelastic=1.09 * s.inelastic) for s in solve(*a)])
    done = cli("verify", "--topology", "o(o(o))", "--rabi", "1e4", "--method", "diagrams", "--json")
    assert (done.code, done.json["topologies"][0]["verdict"]) == (1, "mismatch")


@pytest.mark.parametrize("rabi", [1e3, 3e3])
def test_tables_print_no_digit_beyond_the_error(cli, rabi):
    """At 1e4 the error reaches the first digit, which is always printed."""
    arguments = ("spectrum", "--topology", "o-o-o", "--rabi", rabi, "--nu", "0")
    (part,) = cli(*arguments, "--json").json["topologies"]
    (row,) = (line.split() for line in cli(*arguments).out.splitlines() if line.startswith("o-o-o"))
    mantissa, power = row[4].split("e")
    assert (
        10.0 ** (int(power) - len(mantissa.partition(".")[2]))
        >= part["inelastic_error"]
        > 1e-5 * abs(part["inelastic"])
    )


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.2345678e-3, 0, "1.234568e-03"),
        (-1.2345678e-3, 3e-9, "-1.23457e-03"),
        (9.99999999e-3, 1e-20, "1.000000e-02"),
        (7e-9, 9e-9, "1e-08"),
        (-2e-9, 9e-9, "0e-08"),
        (0.0, 0, "0"),
        (1.26 - 0.5j, 0.05, "1.3e+00-5e-01i"),
    ],
)
def test_digits(value, error, text):
    assert scientific(value, error) == text


def test_digits_of_a_factor():
    assert [factor(1.7597581, e) for e in (1e-9, 3e-4, 0.5, 20, None)] == ["1.759758", "1.760", "2", "0e+02", "-"]
