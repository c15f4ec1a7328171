"""What every result offers: its setup by name, a plot, and labelled arrays."""

from diagramkit.graph.display import Displayable
from diagramkit.physics.setup import Channel, Setup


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
