"""Every result offers its setup by name, a plot, and labelled arrays."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from diagramkit.graph.display import Displayable
from diagramkit.physics.experiment import PerAtom
from diagramkit.physics.schemes import Scheme
from diagramkit.physics.setup import Channel, Setup
from diagramkit.physics.species import Species
from diagramkit.results.intensities import Comparable

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes


class Tabular:
    """A record of a declared kind converts to the arrays of xarray and to the tables of pandas."""

    def to_xarray(self) -> "xr.Dataset":
        """Return the result as labelled arrays, each with `units` and `long_name`. It needs the extra `xarray`.

        Returns:
            A dataset with the dimensions `topology` and `nu`, after `rabi` (or `saturation`) and `detuning` in a
            sweep. `elastic`, `inelastic`, `spectrum`, their errors and `exponent` are those of each topology, and
            with `ladder_` or `crossed_` in front the totals. An undefined enhancement factor is NaN.
            A medium has the dimensions `angle`, `nu`, and `depth` or `z` and `rho`, and names such as
            `cone_enhancement`. A fit has its data along `angle`, and its smooth `curve` along `curve_angle`.

        Example:
            >>> data = dk.spectrum(2, rabi=1, nu="-2:2:5").to_xarray()
            >>> data.spectrum.sel(topology="o-o").shape, data.nu.units
            ((5,), 'gamma')
        """
        from diagramkit.export.results.datasets import to_xarray

        return cast("xr.Dataset", to_xarray(self))

    def to_pandas(self) -> "pd.DataFrame":
        """Return the table that the result has as CSV. It needs the extra `pandas`.

        Returns:
            A row for each frequency of a spectrum, and for each point, or point and frequency, of a sweep.
            `attrs` has the `units` and `long_name` of each column, the settings, and under `topologies` the elastic
            and inelastic intensities of a spectrum. A medium has a row of totals, and one for each angle, frequency
            and place. A fit has a row for each angle.

        Example:
            >>> list(dk.spectrum(2, rabi=1, nu="-2:2:5").to_pandas().columns)
            ['nu', 'ladder', 'crossed', 'o(o)', 'o-o']
        """
        from diagramkit.export.results.tables import to_pandas

        return to_pandas(self)


class Views(Tabular, Displayable):
    """A result gives the parts of its `setup` as attributes, and draws itself."""

    setup: Setup

    @property
    def transition(self) -> str | None:
        """The transition is a text such as "0-1", or None for two-level atoms."""
        return self.setup.transition

    @property
    def channel(self) -> Channel | None:
        """The channel is a name such as "h-par", two Jones vectors, or None for atoms without polarisations."""
        return self.setup.channel

    @property
    def larmor(self) -> tuple[float, float] | None:
        """These are the Zeeman shifts per unit of m in the ground and in the excited level, over gamma."""
        return self.setup.larmor

    @property
    def link(self) -> tuple[float, float, float] | None:
        """This is the direction of all links between the atoms, or None for the average over each."""
        return self.setup.link

    @property
    def atom(self) -> Species | None:
        """The atom has the constants of the species, if one was given. Another call may take it as its `atom`."""
        return self.setup.species

    @property
    def scheme(self) -> Scheme | None:
        """The scheme is the user's own atom, if one was given. In a sweep it has the numbers of the first point."""
        return self.setup.scheme

    @property
    def linewidth(self) -> float | None:
        """The line width is Gamma/2π in Hz, if it was given. The numbers are in units of gamma all the same."""
        return self.setup.linewidth

    def plot(self, ax: "Axes | None" = None, **style: Any) -> "Axes":
        """Draw the result in the current matplotlib style, with a legend that covers no curve.

        Args:
            ax: The axes to draw on. Without them a new figure is made.
            style: `label`, `color`, `linestyle` or any other property of a matplotlib line, for all its curves. If it
                has several, the label goes before theirs.

        Returns:
            The axes, for more curves or other labels.

        Example:
            >>> from matplotlib.figure import Figure
            >>> ax = Figure().subplots()
            >>> dk.spectrum(2, rabi=3).plot(ax, label="strong", color="red") is ax
            True
        """
        from diagramkit.export.plots import plot_on

        return plot_on(cast(Any, self), ax, **style)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Point(Comparable, Views):
    """A point is a result at one setting of the laser. `given_saturation` keeps `saturation` as it was typed."""

    given_saturation: PerAtom | None = field(default=None, compare=False)

    @property
    def description(self) -> str:
        """These words say what it shares with the other points of a sweep, unless that is the default."""
        return str(self.setup)
