"""Slabs whose atoms amplify, or nearly do: the cut of their flat flights is a part of every error."""

import re

import numpy as np
import pytest
from media import attempt, measured, without_the_cut

import diagramkit as dk
from diagramkit.medium.transport.refinement.combination import Refinement
from diagramkit.medium.transport.shapes import grazing

slow = pytest.mark.slow
CUT = "the cut of flat flights"


@pytest.mark.slow
def test_a_cut_above_the_tolerance_is_an_error_after_the_first_grids(monkeypatch):
    def refine(self, grids, whole=Refinement._refine):
        rounds.append(grids)
        whole(self, grids)

    rounds = []
    monkeypatch.setattr(Refinement, "_refine", refine)
    with pytest.raises(dk.ToleranceError, match=rf"amplify.*{CUT} alone.*`rtol` to 0\.04, or use `cloud\(\)`") as error:
        dk.slab(2, saturation=3, detuning=1, angle=0, nu=0, rtol=3e-3, jobs=1)
    light = error.value.result
    assert (light.converged, light.limited_by, light.flattest, len(rounds)) == (False, CUT, 0.02, 1)
    assert 0.025 < light.flattest_error < light.error < 0.04
    assert light.enhancement_error > 0.02 and light.ladder.inelastic_error < 0.01 * light.ladder.inelastic


@slow
def test_the_tolerance_that_is_advised_is_met():
    options = {"saturation": 2, "detuning": 1, "angle": 0, "nu": 0, "jobs": 1}
    with pytest.raises(dk.ToleranceError) as error:
        dk.slab(0.5, **options)
    light = dk.slab(0.5, **options, rtol=float(re.search(r"`rtol` to ([\d.]+),", str(error.value))[1]))
    assert light.converged and light.limited_by == CUT and light.rtol < 2 * light.error


@slow
def test_each_error_covers_the_move_of_its_own_result(monkeypatch):
    asked = {"nu": np.linspace(-8, 8, 33), "angles": [0, 0.1, 1]}
    light = attempt("slab", 2, 3, 1, **asked)
    monkeypatch.setattr(grazing, "FLATTEST", 2 * light["flattest"])
    with without_the_cut():
        deeper = attempt("slab", 2, 3, 1, **asked)
    shares = {key: np.max(abs(deeper[key] - light[key])) / light[f"{key}_error"] for key in measured(light)}
    assert max(shares.values()) < 1
    assert min(shares[key] for key in ("enhancement", "crossed.inelastic", "cone.crossed", "crossed.spectrum")) > 0.5


@slow
def test_a_sweep_across_the_onset_keeps_every_point_and_steps_within_its_errors(tmp_path):
    with pytest.raises(dk.ToleranceError, match=r"saturation 4\.4.*nearly amplify.*marked") as error:
        dk.sweep(thickness=0.5, saturation=[2, 4.4, 4.5], jobs=1, output=tmp_path / "scan.json")
    far, before, after = dk.load(tmp_path / "scan.json").points
    assert (far, before, after) == error.value.result.points
    assert (far.converged, far.flattest, far.flattest_error) == (True, 0, 0)
    assert (before.converged, before.flattest, before.limited_by, after.flattest) == (False, 0, CUT, 0.02)
    assert 0.1 < before.enhancement - after.enhancement < before.enhancement_error + after.enhancement_error
