"""A slab of 0-1 atoms is an atmosphere of Rayleigh scatterers, which the package sasktran2 solves."""

from functools import cache

import numpy as np
import pytest

import diagramkit as dk

pytestmark = pytest.mark.slow
STREAMS = 40


@cache
def sunlight_sent_back(thickness, absorbed):
    """The bistatic coefficient for unpolarised light that comes from the zenith, and goes back there."""
    sk = pytest.importorskip("sasktran2")
    config = sk.Config()
    config.num_stokes, config.num_streams, config.num_singlescatter_moments = 3, STREAMS, STREAMS
    config.multiple_scatter_source = sk.MultipleScatterSource.DiscreteOrdinates
    config.single_scatter_source = sk.SingleScatterSource.DiscreteOrdinates
    heights = np.array([0.0, 1000])
    geometry = sk.Geometry1D(
        1, 0, 6.4e6, heights, sk.InterpolationMethod.LinearInterpolation, sk.GeometryType.PlaneParallel
    )
    view = sk.ViewingGeometry()
    view.add_ray(sk.GroundViewingSolar(1, 0, 1, 2e5))
    air = sk.Atmosphere(geometry, config, numwavel=1, calculate_derivatives=False)
    air.storage.total_extinction[:], air.storage.ssa[:] = thickness / heights[-1], 1 - absorbed
    air.leg_coeff.a1[0], air.leg_coeff.a1[2], air.leg_coeff.a2[2], air.leg_coeff.b1[2] = 1, 1 / 2, 3, 1.5**0.5
    return 4 * np.pi * float(sk.Engine(config, geometry, view).calculate_radiance(air)["radiance"][0, 0, 0])


@pytest.mark.parametrize(("method", "rtol"), [("transport", 1e-6), ("paths", 5e-3)])
@pytest.mark.parametrize(("thickness", "detuning", "laser"), [(0.5, 0, "h"), (8, 1, "lin")])
def test_the_ladder_of_both_channels_together(thickness, detuning, laser, method, rtol):
    """Along the normal the whole intensity does not depend on the laser's polarisation."""
    common = {"saturation": 0, "detuning": detuning, "transition": "0-1", "nu": 0, "angle": 0, "jobs": 1}
    slabs = [
        dk.slab(thickness, channel=f"{laser}-{way}", method=method, rtol=rtol, **common) for way in ("par", "perp")
    ]
    # Without absorption the package loses digits to rounding, so it is extrapolated there.
    less, more = (sunlight_sent_back(thickness / (1 + detuning**2), absorbed) for absorbed in (1e-5, 2e-5))
    expected = 2 * less - more
    assert sum(slab.ladder.elastic for slab in slabs) == pytest.approx(expected, rel=rtol)
