"""Different orders of scattering are never added or compared, and this module words the refusal.

Each order leaves out its own power of the coupling, as Eq. (24) of the paper does.
"""

from collections.abc import Collection

from diagramkit.errors import InputError

APART = "Each order lacks another power of the coupling between the atoms, so orders cannot be added or compared."


def order_names(orders: Collection[int]) -> str:
    """Name some orders in words, such as "order 3", "orders 2 and 4" or "orders 1 to 5"."""
    *lower, highest = sorted(set(orders))
    if not lower:
        return f"order {highest}"
    if len(lower) > 1 and highest - lower[0] == len(lower):
        return f"orders {lower[0]} to {highest}"
    return f"orders {', '.join(map(str, lower))} and {highest}"


def require_one_order(attribute: str, orders: Collection[int]) -> None:
    """Refuse a sum or a factor of a result that has several orders."""
    if len(set(orders)) > 1:
        raise InputError(
            f"{attribute}: this result has the {order_names(orders)}. {APART} "
            f"Take one of them from `by_order`, as in `by_order[{max(orders)}].{attribute}`."
        )
