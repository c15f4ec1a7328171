"""This module prints slabs, clouds and their sweeps."""

from collections.abc import Sequence
from typing import Any

from diagramkit.cli.console import print_json, print_table
from diagramkit.cli.digits import column, factor, marked, plus_minus, relative_error, told_apart, width
from diagramkit.export.digits import scientific
from diagramkit.export.model import model_of
from diagramkit.export.results.documents import to_document
from diagramkit.results import kind_of
from diagramkit.results.clouds import Cloud, is_blurred
from diagramkit.results.media import MediumResult, MediumSweep, setting_in
from diagramkit.results.slabs import amplifies

_AMPLIFY = (
    "The atoms amplify, so flights with a cosine below `flattest` are made steeper. `flattest_error` is how far the\n"
    "results move if that cut is doubled. It is a part of `error`. `cloud` needs no such cut."
)
_ORDERS = 10


def medium(result: MediumResult, as_json: bool, *, brief: bool, with_cone: bool = True) -> None:
    """Print the totals of a medium, and below them its orders, its cone if wanted, and its spectra unless `brief`."""
    if as_json:
        print_json(to_document(result))
        return
    _describe(result)
    _totals(result)
    _orders(result)
    if with_cone:
        _cone(result, result.setting)
    if not brief:
        _spectra(result, result.setting)


def _totals(result: MediumResult) -> None:
    """Print the single numbers of a medium, which end with its enhancement and its error."""
    print(result.setting, end="\n\n")
    totals = [[kind, *_intensities(result, kind)] for kind in ("ladder", "crossed")]
    print_table(["total", "elastic", "inelastic"], totals, 1)
    print(f"\nsingle scattering, a part of the ladder: {_number(result, 'single')}")
    words, parts, whole = kind_of(result).power
    print(f"{words}: " + ", ".join(f"{name} {_number(result, name)}" for name in (whole, *parts) if name))
    if isinstance(result, Cloud) and result.optical_depth is not None:
        print(
            f"on the axis: transmission {_number(result, 'transmission')}, "
            f"optical depth {_number(result, 'optical_depth')}"
        )
    if is_blurred(result):
        sharp, blurred = _enhancement(result, "enhancement"), _enhancement(result, "blurred_enhancement")
        print(f"enhancement 1 + C/L: {sharp} for a sharp detector, {blurred} blurred")
    else:
        print(f"enhancement 1 + C/L: {_enhancement(result, 'enhancement')}")
    if result.cone.width is not None:
        cone = "blurred cone" if is_blurred(result) else "cone"
        print(f"full width of the {cone} at half maximum: {_width(result)}")
    cause = f", limited by {result.limited_by}" if result.limited_by else ""
    print(f"error: {_error(result)}{cause}")
    if amplifies(result):
        print("\nflattest {}, flattest_error {}".format(*_cut(result)), _AMPLIFY, sep="\n")


def sweep(result: MediumSweep[Any], as_json: bool, *, brief: bool) -> None:
    """Print a row for each point, and then the spectra and the cones that were kept, unless `brief`."""
    if as_json:
        print_json(to_document(result))
        return
    _describe(result)
    columns = _columns(result)
    print_table(list(columns), [list(row) for row in zip(*columns.values(), strict=True)])
    if any(map(amplifies, result.points)):
        print(f"\n{_AMPLIFY}")
    if not brief:
        for point in result.points:
            if len(point.cone.angle):
                _cone(point, setting_in(result, point))
            if len(point.nu):
                _spectra(point, setting_in(result, point))


def _columns(result: MediumSweep[Any]) -> dict[str, Sequence[str]]:
    """Return the columns of a sweep's table by their headings. A column that no point needs is left out."""
    points = result.points
    columns: dict[str, Sequence[str]] = {}
    for name in (*dict(result.swept), "thickness", "rabi", "saturation", "detuning"):
        quantity = kind_of(result).quantity(name)
        heading = f"{name} ({quantity.units})" if quantity.shown[0] else name
        columns[heading] = [f"{getattr(point, name):g}" for point in points]
    for letter, kind in (("L", "ladder"), ("C", "crossed")):
        for part in ("elastic", "inelastic"):
            columns[f"{letter} {part}"] = [_number(getattr(point, kind), part) for point in points]
    blurred = is_blurred(points[0])
    columns["sharp 1+C/L" if blurred else "1+C/L"] = [_enhancement(point, "enhancement") for point in points]
    if blurred:
        columns["blurred 1+C/L"] = [_enhancement(point, "blurred_enhancement") for point in points]
    columns["error"] = [_error(point) for point in points]
    if any(map(amplifies, points)):
        columns["flattest"], columns["flattest_error"] = zip(*map(_cut, points), strict=True)
    if any(point.cone.width is not None for point in points):
        columns["blurred width" if blurred else "cone width"] = [_width(point) for point in points]
    if any(point.limited_by for point in points):
        columns["limited by"] = [point.limited_by or "-" for point in points]
    return columns


def _enhancement(point: MediumResult, name: str) -> str:
    """Write the sharp or the blurred factor. A sampled one has few digits, and so comes with its error."""
    value, error = getattr(point, name), getattr(point, f"{name}_error")
    return plus_minus(value, error) if point.method == "paths" else factor(value, error)


def _describe(result: MediumResult | MediumSweep[Any]) -> None:
    print(*model_of(result).lines, "", sep="\n")


def _number(owner: object, name: str) -> str:
    """Write a reading to the digits that its error allows."""
    return scientific(getattr(owner, name), getattr(owner, f"{name}_error"))


def _intensities(point: MediumResult, kind: str) -> list[str]:
    return [_number(getattr(point, kind), name) for name in ("elastic", "inelastic")]


def _error(point: MediumResult) -> str:
    return relative_error(point.error, missed=not point.converged)


def _cut(point: MediumResult) -> list[str]:
    """Write the cut of a slab's flat flights and its error, or dashes if the atoms do not amplify."""
    return [f"{point.flattest:.2g}", f"{point.flattest_error:.0e}"] if amplifies(point) else ["-", "-"]


def _curves(title: str, point: MediumResult, header: list[str], rows: list[list[str]]) -> None:
    """Print a table of curves below its title."""
    print("", marked(title, missed=not point.converged), sep="\n")
    print_table(header, rows)


def _spectra(point: MediumResult, setting: str) -> None:
    """Print the inelastic spectra. Of sampled ones, print the rows in which the ladder exceeds its error."""
    if not (point.saturation or point.ladder.inelastic):
        print("\nAt saturation 0 all light is elastic." if point.method == "transport" else "\nAll light is elastic.")
        return
    totals = point.ladder, point.crossed
    rows = [
        [f"{nu:g}", *(scientific(total.spectrum[k], total.spectrum_error) for total in totals)]
        for k, nu in enumerate(point.nu)
        if point.method != "paths" or point.ladder.spectrum[k] > point.ladder.spectrum_error
    ]
    remark = ", where it exceeds its error" if len(rows) < len(point.nu) else ""
    _curves(f"Inelastic spectrum at {setting}{remark}", point, ["nu", "ladder", "crossed"], rows)


def _orders(point: MediumResult) -> None:
    """Print the first few orders of scattering, and the sum of the others."""
    orders, rows = point.orders, []
    for k, order in enumerate(orders.order[:_ORDERS]):
        ladder = scientific(orders.ladder[k], orders.ladder_error)
        rows.append([str(order), ladder, scientific(orders.crossed[k], orders.crossed_error)])
    if len(orders.order) > _ORDERS:
        rest = [f"above {_ORDERS}"]
        for light, total in ((orders.ladder, point.ladder), (orders.crossed, point.crossed)):
            rest.append(scientific(light[_ORDERS:].sum(), total.elastic_error + total.inelastic_error))
        rows.append(rest)
    if rows:
        _curves(f"Orders of scattering at {point.setting}", point, ["order", "ladder", "crossed"], rows)


def _cone(point: MediumResult, setting: str) -> None:
    """Print the crossed light and 1 + C/L at each angle."""
    cone, angles = point.cone, point.cone.angle * (point.mrad or 1)
    columns = (
        told_apart(angles, ([f"{angle:.{digits}g}" for angle in angles] for digits in range(6, 18))),
        column(scientific, cone.crossed, cone.crossed_error),
        column(factor, cone.enhancement, cone.enhancement_error),
    )
    header = [
        "angle (mrad)" if point.mrad else "angle",
        f"crossed ± {cone.crossed_error:.0e}",
        f"1+C/L ± {cone.enhancement_error:.0e}",
    ]
    title = f"{'Blurred cone' if is_blurred(point) else 'Cone'} at {setting}"
    _curves(title, point, header, [list(row) for row in zip(*columns, strict=True)])


def _width(point: MediumResult) -> str:
    """Write the full width of the cone, in mrad if that unit is known."""
    value, error = point.cone.width, point.cone.width_error
    if value is None or error is None:
        return "-"
    if point.mrad:
        return f"{width(value * point.mrad, error * point.mrad)} mrad"
    return width(value, error)
