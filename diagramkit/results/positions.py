"""This record holds the light of atoms at fixed positions."""

from dataclasses import dataclass

from diagramkit.physics.equations import Array


@dataclass(frozen=True, eq=False)
class CloudIntensity:
    """This is the intensity toward one direction, and it includes the coupling constants.

    `total` holds all orders. Entry n of `orders` is of nth order in the couplings, so triple scattering is
    in entry 4. `background` and `background_orders` are the parts without interference between atoms.
    """

    total: float
    orders: Array
    background: float
    background_orders: Array
