"""Spectra and media share these quantities and conventions."""

import math

from diagramkit.results.kinds import Quantity

CONVENTIONS = {
    "units": "gamma = 1, where gamma is half the decay rate",
    "detuning": "laser frequency minus atomic frequency",
    "nu": "detected frequency minus laser frequency",
    "elastic": "the weight of a delta peak at nu = 0, which is not part of the spectrum",
}

DRIVES = ("rabi", "saturation")
"""A sweep runs through the strength of the laser in one of these measures."""

RABI = Quantity("rabi", "Rabi frequency", "gamma", symbol=r"\Omega")
DETUNING = Quantity("detuning", "laser detuning", "gamma", symbol=r"\delta")
SATURATION = Quantity(
    "saturation", "saturation parameter", derived=True, checked=True, when=lambda point: not point.scheme, symbol="s"
)
NU = Quantity("nu", "detected minus laser frequency", "gamma", symbol=r"\nu")
RTOL = Quantity("rtol", "relative tolerance", least=math.ulp(0), fixed=True)
ERROR = Quantity("error", "relative error", least=0)
CONVERGED = Quantity("converged", "whether the error is within rtol", type=bool, derived=True)


def number_of_a_scheme(name: str) -> Quantity:
    """Declare a number of the user's own atom that a sweep varies, such as "control.rabi"."""
    return Quantity(name, f"{name} of the scheme", "gamma", called=name)
