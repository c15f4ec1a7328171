"""What every result offers: its setup by name, a plot, and labelled arrays."""

from typing import TYPE_CHECKING, cast

from diagramkit.graph.display import Displayable
from diagramkit.physics.setup import Channel, Setup

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Views(Displayable):
    setup: Setup

    @property
    def transition(self) -> str | None:
        """Such as "0-1", or None for two-level atoms."""
        return self.setup.transition

    @property
    def channel(self) -> Channel | None:
        return self.setup.channel

    @property
    def larmor(self) -> tuple[float, float] | None:
        return self.setup.larmor

    @property
    def link(self) -> tuple[float, float, float] | None:
        return self.setup.link

    @property
    def linewidth(self) -> float | None:
        """Gamma/2π in Hz, if it was given. The numbers are in units of gamma all the same."""
        return self.setup.linewidth

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result in the current matplotlib style.

        Args:
            ax: The axes to draw on. Without them a new figure is made.

        Returns:
            The axes, for more curves or other labels.

        Example:
            >>> from matplotlib.figure import Figure
            >>> ax = Figure().subplots()
            >>> dk.spectrum(2, rabi=3).plot(ax) is ax
            True
        """
        return cast("Axes", Displayable.exporter("plots:plot_on")(self, ax))
