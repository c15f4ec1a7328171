"""This module has the records of the light of a slab, and declares what they hold."""

from dataclasses import dataclass
from typing import TypeGuard

from diagramkit.physics.equations import Array
from diagramkit.results import common, media
from diagramkit.results.kinds import Quantity, ResultKind

CUT = "the cut of flat flights"
"""This is the `limited_by` of a slab whose error comes mostly from making its flattest flights steeper."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile(media.InnerLight):
    """The profile has the light at each `depth` of a slab."""

    depth: Array


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Slab(media.MediumResult):
    """A detector sees this light from a slab. Each result has an absolute error, under its name with `_error`.

    Attributes:
        ladder: The background in the backward direction, as a bistatic coefficient: the specific intensity over rabi².
        crossed: The interference in exactly that direction.
        enhancement: 1 + C/L for all the light.
        cone: The crossed light and 1 + C/L at each angle q = k l0 theta, and its full `width` at half maximum.
        single: The part of `ladder` that was scattered once.
        reflected: The share of the incident power that returns.
        transmitted: The share that leaves the far face as diffuse light.
        coherent: The share that is left in the laser.
        profile: The light inside, at each depth. Photon paths leave it empty.
        flattest: 0, unless the atoms amplify. An endless slab then has no steady state, and flights whose cosine is
            below `flattest` are made steeper.
        flattest_error: How far the results move if `flattest` is doubled, or, where the atoms nearly amplify, if it is
            raised from 0 to 0.02. It is a part of `error` that no `rtol` removes, and the error of each result
            includes the move of that result.
    """

    profile: Profile
    reflected: float
    reflected_error: float
    transmitted: float
    transmitted_error: float
    coherent: float
    coherent_error: float
    flattest: float
    flattest_error: float


class SlabSweep(media.MediumSweep[Slab]):
    """This sweep has a slab for each `thickness`, each value of the `drive`, "rabi" or "saturation", and each detuning.

    In `points` the detuning runs fastest and the thickness slowest. Their profiles are empty. The totals and factors
    are arrays of the shape (thickness, values, detuning), and `array` gives any other result in that shape.
    Each other parameter that is swept, such as the `temperature`, adds an axis in front. `axes` has their order.

    Example:
        >>> scan = dk.sweep(thickness=[0.5, 2], saturation=0, jobs=1)
        >>> scan.enhancement[:, 0, 0].round(2).tolist(), scan.array("reflected").shape
        ([1.44, 1.73], (2, 1, 1))
    """


def amplifies(point: media.MediumResult) -> TypeGuard[Slab]:
    """Tell whether the point is a slab whose flights had to be cut, because its atoms amplify."""
    return isinstance(point, Slab) and point.flattest > 0


_SHARES = (
    Quantity("reflected", "reflected share of the power"),
    Quantity("transmitted", "diffusely transmitted share of the power"),
    Quantity("coherent", "share of the power that is left in the laser"),
)
SLAB = ResultKind(
    name="slab",
    point=Slab,
    sweep=SlabSweep,
    formats=("diagramkit-slab", "diagramkit-slab-sweep"),
    version=media.VERSION,
    conventions={
        **media.CONVENTIONS,
        "thickness": "in mean free paths l0 of weak resonant light",
        "angle": "q = k l0 theta",
        "values": "bistatic coefficients: the specific intensity in the backward direction over rabi^2",
    },
    parameters=media.PARAMETERS,
    settings=media.SETTINGS,
    axes={
        "angle": Quantity("cone.angle", "angle k l0 theta"),
        "nu": common.NU,
        "depth": Quantity("profile.depth", "depth", "l0"),
        "order": media.ORDER,
    },
    measured=(*media.BACKWARD, *_SHARES, *media.CURVES, *media.profiles("depth"), *media.ORDERS),
    unpaired=(
        *media.ESTIMATES,
        Quantity("flattest", "least cosine of a flight", least=0),
        Quantity("flattest_error", "relative change if flattest is doubled", least=0),
    ),
    tables=media.TABLES,
    power=("shares of the power", tuple(share.path for share in _SHARES), None),
)
