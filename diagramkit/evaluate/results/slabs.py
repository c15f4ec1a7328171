"""The light of a slab, summed over all orders: at one setting, and over a grid of them."""

from dataclasses import dataclass

from diagramkit.evaluate.results.grids import Grid
from diagramkit.evaluate.results.intensities import Comparable, Intensity
from diagramkit.evaluate.results.spectra import CONVENTIONS as OF_SPECTRA
from diagramkit.evaluate.results.views import Views
from diagramkit.physics.equations import Array
from diagramkit.physics.setup import Setup

CONVENTIONS = {key: OF_SPECTRA[key] for key in ("units", "detuning", "nu", "elastic")} | {
    "thickness": "in mean free paths l0 of weak resonant light",
    "angle": "q = k l0 theta",
    "values": "bistatic coefficients: the specific intensity in the backward direction over rabi^2",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Cone(Comparable):
    """The crossed light, elastic plus inelastic, and 1 + C/L at each `angle` q = k l0 theta.

    The errors are absolute, and hold at every angle.
    """

    angle: Array
    crossed: Array
    enhancement: Array
    crossed_error: float
    enhancement_error: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile(Comparable):
    """The mean of |field|² over rabi² at each `depth`: of the laser, and of the elastic and inelastic diffuse light.

    The errors are absolute, and hold at every depth. `rtol` does not govern them.
    """

    depth: Array
    laser: Array
    elastic: Array
    inelastic: Array
    laser_error: float
    elastic_error: float
    inelastic_error: float


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Slab(Comparable, Views):
    """What a detector sees of a slab of atoms. Each result has an absolute error, under its name with `_error`.

    Attributes:
        ladder: The background in the backward direction, as a bistatic coefficient: the specific intensity over rabi².
        crossed: The interference in exactly that direction.
        enhancement: 1 + C/L for all the light.
        single: The part of `ladder` that was scattered once.
        reflected: The share of the incident power that returns.
        transmitted: The share that leaves the far face as diffuse light.
        coherent: The share that is left in the laser.
        error: The greatest error of an intensity over the ladder total, or of a spectrum over the ladder's peak.
        flattest: 0, unless the atoms amplify. An endless slab then has no steady state, and flights whose cosine is
            below `flattest` are made steeper.
        flattest_error: How far the results move if `flattest` is doubled. It is measured as `error` is, but belongs
            to the model, and is in none of the other errors.
    """

    thickness: float
    rabi: float
    detuning: float
    nu: Array
    rtol: float
    setup: Setup
    ladder: Intensity
    crossed: Intensity
    cone: Cone
    profile: Profile
    enhancement: float
    enhancement_error: float
    single: float
    single_error: float
    reflected: float
    reflected_error: float
    transmitted: float
    transmitted_error: float
    coherent: float
    coherent_error: float
    error: float
    flattest: float
    flattest_error: float

    def __repr__(self) -> str:
        return f"<Slab of {self.setting}>"

    @property
    def setting(self) -> str:
        """The thickness and the laser, in words."""
        return f"thickness {self.thickness:g}, saturation {self.saturation:g}, detuning {self.detuning:g}"

    @property
    def saturation(self) -> float:
        """That of the laser at the entrance."""
        return self.rabi**2 / (2 * (1 + self.detuning**2))

    @property
    def converged(self) -> bool:
        return self.error <= self.rtol


@dataclass(frozen=True, kw_only=True, repr=False)
class SlabSweep(Grid[Slab]):
    """A slab for each `thickness`, each value of the `drive`, "rabi" or "saturation", and each detuning.

    In `points` the detuning runs fastest and the thickness slowest. Their profiles are empty. The totals and factors
    are arrays of the shape (thickness, values, detuning), and `array` gives any other result in that shape.

    Example:
        >>> scan = dk.sweep(thickness=[0.5, 2], saturation=0, jobs=1)
        >>> scan.enhancement[:, 0, 0].round(2).tolist(), scan.array("reflected").shape
        ([1.44, 1.73], (2, 1, 1))
    """

    thickness: tuple[float, ...]

    @property
    def axes(self) -> dict[str, tuple[float, ...]]:
        return {"thickness": self.thickness, **super().axes}
