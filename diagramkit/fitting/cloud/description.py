"""All that a fit takes as known, in words. A forgotten option shows here, and may not show in χ²."""

import math
from collections.abc import Collection
from typing import Any

from diagramkit.fitting.cloud.model import CloudModel
from diagramkit.fitting.cloud.physics import is_round
from diagramkit.parsing.arguments import plain_setting
from diagramkit.parsing.units import value_and_unit
from diagramkit.results.clouds import mrad_of

_BARE_UNITS = {
    "linewidth": "Hz",
    "doppler": "gamma",
    "temperature": "K",
    "field": "G",
    "thickness": "mean free paths",
    "aspect": "",
    "radius": "m",
    "wavelength": "m",
    "waist": "sigma",
    "resolution": "q",
    "scale": "",
    "background": "",
}
"""Those in which a number without a unit is read."""
_DEFAULTS = {
    "aspect": "aspect 1",
    "waist": "a plane wave",
    "resolution": "a sharp detector",
    "scale": "scale 1",
    "background": "background 0",
    "centre": "centre 0",
}


def described(model: CloudModel, free: Collection[str], options: dict[str, Any], unit: str) -> str:
    """`options` has those that were given, and `unit` is that of the angles."""
    experiment, setup = model.experiment, model.experiment.setup
    facts = [str(setup) or "two-level atoms and scalar light"]
    if not {"doppler", "temperature"} & {*free, *options}:
        facts.append("at rest")
    facts.append(f"saturation {experiment.saturation:g}")
    if "rabi" in options:
        facts.append(f"rabi {_frequency(experiment.rabi, setup.linewidth)}")
    facts.append(f"detuning {_frequency(experiment.detuning, setup.linewidth)}")
    if setup.atom.degenerate and not setup.populations:
        facts.append("equal populations")
    facts += [_cut(model), "a Gaussian cloud"]
    for name, bare in (_BARE_UNITS | {"centre": unit}).items():
        if name in free:
            continue
        if name in options:
            facts.append(f"{name} {_with_unit(name, options[name], bare, model, free)}")
        elif name in _DEFAULTS:
            facts.append(_DEFAULTS[name])
    return ", ".join(facts)


def _frequency(over_gamma: Any, linewidth: float | None) -> str:
    if over_gamma and linewidth:
        return f"{over_gamma:g} gamma ({over_gamma * linewidth / 2e6:.4g} MHz)"
    return f"{over_gamma:g} gamma"


def _cut(model: CloudModel) -> str:
    if is_round(model.experiment.setup, model.known["field"][0]):
        return "a round cone"
    if (azimuth := model.known["azimuth"][0]) is None:
        return "the mean over the azimuth"
    return f"a cut at the azimuth {math.degrees(azimuth):.4g} deg"


def _with_unit(name: str, given: Any, bare: str, model: CloudModel, free: Collection[str]) -> str:
    """As it was given, or as a number with the `bare` unit in which it was read."""
    if not bare:
        return str(plain_setting(given))
    value, stated = value_and_unit(name, given)
    if stated:
        return str(plain_setting(given))
    mrad = None if "radius" in free else mrad_of(*model.known["radius"], *model.known["wavelength"])
    if name == "resolution" and mrad:
        return f"{value:.12g} q ({value * mrad:.3g} mrad)"
    if name == "doppler":
        return _frequency(value, model.experiment.setup.linewidth)
    return f"{value:.12g} {bare}"
