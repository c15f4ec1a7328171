"""All that a fit takes as known is put into words here. A forgotten option shows there, and may not in χ²."""

from collections.abc import Collection
from typing import Any

from diagramkit.fitting.cloud.model import CloudModel
from diagramkit.fitting.cloud.physics import cut_in_words
from diagramkit.parsing.arguments import plain_setting
from diagramkit.parsing.units import value_and_unit
from diagramkit.phrases import TWO_LEVEL_ATOMS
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
"""A number without a unit is read in these units."""
_DEFAULTS = {
    "aspect": "aspect 1",
    "waist": "a plane wave",
    "resolution": "a sharp detector",
    "scale": "scale 1",
    "background": "background 0",
    "centre": "centre 0",
}


def described(model: CloudModel, free: Collection[str], options: dict[str, Any], unit: str) -> str:
    """Describe the atoms and the cloud. `options` has those that were given, and `unit` is that of the angles."""
    experiment, setup = model.experiment, model.experiment.setup
    facts = [str(setup) or TWO_LEVEL_ATOMS]
    if not {"doppler", "temperature"} & {*free, *options}:
        facts.append("at rest")
    facts.append(f"saturation {experiment.saturation:g}")
    if "rabi" in options:
        facts.append(f"rabi {_frequency(experiment.rabi, setup.linewidth)}")
    facts.append(f"detuning {_frequency(experiment.detuning, setup.linewidth)}")
    if setup.atom.degenerate and not setup.populations:
        facts.append("equal populations")
    facts += [cut_in_words(model.known, setup), "a Gaussian cloud"]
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


def _with_unit(name: str, given: Any, bare: str, model: CloudModel, free: Collection[str]) -> str:
    """Return a value as it was given, or as a number with the `bare` unit in which it was read."""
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
