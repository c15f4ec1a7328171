"""Wherever people read the value of a diagram, it has no digit below its error."""

import re

import numpy as np
import pytest

import diagramkit as dk
from diagramkit.export.wording import contribution_text, spectrum_rows, total_text, value_lines

NOISE = re.compile(r"\de-(1[5-9]|[2-9]\d)")


def value(total=1.0, values=(1.0,), error=1e-14):
    return dk.Value(nu=np.arange(len(values), dtype=float), values=np.array(values, complex), total=total, error=error)


@pytest.mark.parametrize(
    ("total", "error", "text"),
    [
        (0.01234567891 + 1.601121e-36j, 1e-15, "1.234568e-02"),
        (0.01234567891 + 1.601121e-36j, 0.0, "1.234568e-02"),
        (1e-30 - 0.25j, 1e-15, "-2.500000e-01 i"),
        (1.23456789 - 0.00456789j, 5e-5, "1.2346e+00 - 4.6e-03 i"),
        (1.5e-40 + 2.5e-40j, 1e-15, "1.500000e-40 + 2.500000e-40 i"),
        (0j, 0.0, "0"),
    ],
)
def test_a_total_keeps_the_digits_that_are_known(total, error, text):
    assert total_text(value(total, error=error)) == text


def test_the_error_of_a_spectrum_is_that_of_its_peak():
    spectrum = value(values=[2.0 + 1e-9j, 1.23456e-4, 3e-8], error=4e-7)
    assert spectrum_rows(spectrum) == [["0", "2.000000e+00", "0"], ["1", "1.23e-04", "0"], ["2", "0", "0"]]
    assert value_lines(dk.diagram("a2"), spectrum)[2:] == ["at ν = 1: 1.23e-04", "at ν = 2: 0"]


def test_a_contribution_has_five_digits_or_those_that_are_known():
    assert [contribution_text(-0.123456, error) for error in (1e-16, 1e-3, 0.2)] == ["-1.2346e-01", "-1.23e-01", "0"]


def test_no_output_for_people_prints_rounding_noise(tmp_path, cli):
    physics = {"rabi": 1.3, "detuning": 0.4, "nu": [0, 1]}
    catalog = dk.catalog(2, **physics, top=18, fragment=True, output=[tmp_path / "c.tex", tmp_path / "c.html"])
    noisy = [(diagram, found) for diagram, found in catalog.entries() if 0 < abs(found.total.imag) < 1e-15]
    assert noisy
    diagram, found = noisy[0]
    texts = [
        (tmp_path / "c.tex").read_text("utf-8").replace("-{}", "-"),
        " ".join(re.findall("<small>.*?small>", (tmp_path / "c.html").read_text("utf-8"))),
        catalog.render(),
        cli("show", diagram.label, "--rabi", 1.3, "--detuning", 0.4, "--nu", "0,1").out,
        found.render(),
    ]
    for text in texts:
        assert f"{found.total.real:.6e}" in text
        assert not NOISE.search(re.sub(r"relative error \S+", "", text))
