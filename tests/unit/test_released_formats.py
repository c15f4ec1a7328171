import pytest
from support import ROOT

import diagramkit as dk

FOLDER = ROOT / "tests" / "data" / "format-1"


@pytest.fixture(scope="module")
def expected():
    return dk.spectrum(topology="o-o", rabi=1.3, nu=0.45, method="master").crossed.spectrum


@pytest.mark.parametrize("name", ["spectrum.json", "spectrum.csv", "sweep.json", "sweep.csv", "sweep.nc"])
def test_results_of_format_1(name, expected):
    result = dk.load(FOLDER / name)
    point = result.points[0] if isinstance(result, dk.Sweep) else result
    assert point.crossed.spectrum == pytest.approx(expected, rel=1e-6)
    assert abs(point.crossed.spectrum - expected) < point.crossed.spectrum_error < 1e-6 * expected
    assert result.transition is None


@pytest.mark.parametrize("name", ["catalog.json", "catalog.jsonl"])
def test_catalogs_and_rules_of_format_1(name, expected):
    catalog = dk.load(FOLDER / name)
    assert list(catalog) == list(dk.diagrams(topology="o-o", rules=FOLDER / "rules.toml", allowed=None))
    assert 2 * sum(value.values.real for d, value in catalog.entries() if d.elastic is False) == pytest.approx(expected)
