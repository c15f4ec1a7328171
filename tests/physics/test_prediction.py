"""The prediction that the README pictures is what today's solver gives. `make prediction` renews it."""

import pytest
from support import ROOT

import diagramkit as dk

STORED = {(point.saturation, point.detuning): point for point in dk.load(ROOT / "docs/pictures/strontium.json").points}


@pytest.mark.slow
@pytest.mark.parametrize(("saturation", "detuning"), [(0, 1), (2, 0)])
def test_the_stored_prediction_is_not_stale(saturation, detuning):
    """The solver is deterministic, so any change to its grids or its errors shows far below the tolerance."""
    stored = STORED[saturation, detuning]
    medium = {"thickness": stored.thickness, "transition": stored.transition, "channel": stored.channel}
    (now,) = dk.sweep(shape="cloud", **medium, saturation=saturation, detuning=detuning, jobs=1).points
    for name in ("enhancement", "extinction"):
        assert getattr(now, name) == pytest.approx(getattr(stored, name), rel=1e-6), name
    assert now.ladder.elastic == pytest.approx(stored.ladder.elastic, rel=1e-6)
    assert (now.error, now.limited_by) == (pytest.approx(stored.error, rel=1e-2), stored.limited_by)
    assert now.transmission_error == pytest.approx(stored.transmission_error, rel=1e-2)


def test_the_error_of_a_small_transmission_covers_a_finer_solution():
    """That has half the error, and takes minutes: it is the first of `honesty.strontium` in the benchmarks."""
    stored = STORED[0.5, 0]
    assert stored.transmission_error / 5 < abs(stored.transmission - 0.094908) < stored.transmission_error
