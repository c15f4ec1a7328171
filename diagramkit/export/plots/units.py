"""This module says in which units a plot shows the axes of a result, and how it labels them.

The symbols and the units are those that the result declares. Frequencies are shown in Hz if the line width is known.
"""

from typing import Any

import numpy as np

from diagramkit.export.figures import literal
from diagramkit.export.model import hertz_unit
from diagramkit.results import quantity_in
from diagramkit.results.views import Views

_BROAD = 10
"""A line whose gamma exceeds so many MHz cools atoms to millikelvins."""
_MAX_WRITTEN = 6


class Unit:
    """Frequencies are shown in the unit with this `name`, in which gamma has the size `gamma`.

    Gamma itself has no name. All units depend on the line width alone, and not on the values, so that the results for
    one atom can share their axes.
    """

    def __init__(self, result: Views) -> None:
        self._result = result
        self.name, self.gamma = ("", 1.0) if result.linewidth is None else hertz_unit(result.linewidth)

    def values(self, axis: str, stored: Any) -> Any:
        """Convert values along an axis, such as "nu" or "thickness", to the unit in which they are shown."""
        _, factor = self._shown(axis)
        return np.atleast_1d(stored) * factor

    def label(self, axis: str) -> str:
        """Return the label of an axis, with its unit in brackets."""
        unit, _ = self._shown(axis)
        return f"{self._symbol(axis)} ({unit})" if unit else self._symbol(axis)

    def equation(self, axis: str, stored: Any) -> str:
        """State one value along an axis, or the first few of a list, for a title or a legend."""
        values = self.values(axis, stored)
        written = [f"{value:.4g}" for value in values[:_MAX_WRITTEN]]
        if len(values) > _MAX_WRITTEN:
            written.append(r"$\ldots$")
        unit, _ = self._shown(axis)
        return f"{self._symbol(axis)} = {', '.join(written)} {unit}".rstrip()

    def _shown(self, axis: str) -> tuple[str, float]:
        """Return the unit in which an axis is shown, and the factor that leads there from the stored unit."""
        quantity = quantity_in(self._result, axis)
        if quantity.units == "gamma":
            return self.name, self.gamma
        if quantity.units == "K" and self.name == "MHz" and self.gamma > _BROAD:
            return "mK", 1e3
        return quantity.shown

    def _symbol(self, axis: str) -> str:
        quantity = quantity_in(self._result, axis)
        if quantity.units != "gamma":
            return f"{axis} ${quantity.symbol}$" if quantity.symbol else axis
        over = r"2\pi" if self.name else r"\gamma"
        if quantity.symbol:
            return f"${quantity.symbol}/{over}$"
        return f"{literal(axis)}$/{over}$"  # The user has named this number of a scheme.
