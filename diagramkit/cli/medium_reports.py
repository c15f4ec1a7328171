"""Printing media and their sweeps."""

from typing import Any

from diagramkit.cli.console import print_json, print_table
from diagramkit.cli.digits import MISSED, column, factor, scientific, told_apart
from diagramkit.export.results.documents import to_document
from diagramkit.physics.setup import parse_transition
from diagramkit.results import kind_of
from diagramkit.results.media import MediumResult, MediumSweep
from diagramkit.results.slabs import amplifies

_AMPLIFY = (
    "The atoms amplify, so flights with a cosine below `flattest` are made steeper. `flattest_error` is how far the\n"
    "results move if that cut is doubled. It is not a part of `error`. `cloud` needs no such cut."
)
_UNPUMPED = "The ground levels have equal populations, unlike in `spectrum`, whose atoms are pumped."


def medium(result: MediumResult, as_json: bool, *, brief: bool) -> None:
    """`brief` leaves out the spectra. The cone and the totals come last, where a terminal shows them."""
    if as_json:
        print_json(to_document(result))
        return
    if not brief:
        _spectra(result)
    _cone(result)
    _describe(result)
    totals = [[kind, *_intensities(result, kind)] for kind in ("ladder", "crossed")]
    print_table(["total", "elastic", "inelastic"], totals, 1)
    print(f"\nsingle scattering, a part of the ladder: {_number(result, 'single')}")
    words, parts, whole = kind_of(result).power
    print(f"{words}: " + ", ".join(f"{name} {_number(result, name)}" for name in (whole, *parts) if name))
    print(f"enhancement 1 + C/L: {factor(result.enhancement, result.enhancement_error)}")
    if result.cone.width is not None:
        print(f"full width of the cone at half maximum: {_width(result)}")
    print(f"error: {_error(result)}")
    if amplifies(result):
        print("\nflattest {}, flattest_error {}".format(*_cut(result)), _AMPLIFY, sep="\n")


def sweep(result: MediumSweep[Any], as_json: bool, *, brief: bool) -> None:
    """`brief` leaves out the spectra and the cones."""
    if as_json:
        print_json(to_document(result))
        return
    for point in () if brief else result.points:
        if len(point.nu):
            _spectra(point)
        if len(point.cone.angle):
            _cone(point)
    _describe(result.points[0])
    amplify = any(map(amplifies, result.points))
    widths = any(point.cone.width is not None for point in result.points)
    settings = ("thickness", "rabi", "saturation", "detuning")
    rows = [
        [
            *(f"{getattr(point, name):g}" for name in settings),
            *_intensities(point, "ladder"),
            *_intensities(point, "crossed"),
            factor(point.enhancement, point.enhancement_error),
            _error(point),
            *_cut(point) * amplify,
            *[_width(point)] * widths,
        ]
        for point in result.points
    ]
    intensities = ["L elastic", "L inelastic", "C elastic", "C inelastic"]
    further = ["flattest", "flattest_error"] * amplify + ["cone width"] * widths
    print_table([*settings, *intensities, "1+C/L", "error", *further], rows)
    if amplify:
        print(f"\n{_AMPLIFY}")


def _describe(point: MediumResult) -> None:
    degenerate = point.transition and parse_transition(point.transition).ground
    if point.description:
        print(point.description, *[_UNPUMPED] * bool(degenerate), "", sep="\n")


def _number(owner: object, name: str) -> str:
    return scientific(getattr(owner, name), getattr(owner, f"{name}_error"))


def _intensities(point: MediumResult, kind: str) -> list[str]:
    return [_number(getattr(point, kind), name) for name in ("elastic", "inelastic")]


def _error(point: MediumResult) -> str:
    return f"{point.error:.0e}" + f" {MISSED}" * (not point.converged)


def _cut(point: MediumResult) -> list[str]:
    return [f"{point.flattest:.2g}", f"{point.flattest_error:.0e}"] if amplifies(point) else ["-", "-"]


def _curves(title: str, point: MediumResult, header: list[str], rows: list[list[str]]) -> None:
    print(f"{title} at {point.setting}" + f", {MISSED}" * (not point.converged))
    print_table(header, rows)
    print()


def _spectra(point: MediumResult) -> None:
    if not point.saturation:
        print("At saturation 0 all light is elastic.\n")
        return
    totals = point.ladder, point.crossed
    rows = [
        [f"{nu:g}", *(scientific(total.spectrum[k], total.spectrum_error) for total in totals)]
        for k, nu in enumerate(point.nu)
    ]
    _curves("Inelastic spectrum", point, ["nu", "ladder", "crossed"], rows)


def _cone(point: MediumResult) -> None:
    cone, angles = point.cone, point.cone.angle * (point.mrad or 1)
    columns = (
        told_apart(angles, ([f"{angle:.{digits}g}" for angle in angles] for digits in range(6, 18))),
        column(scientific, cone.crossed, cone.crossed_error),
        column(factor, cone.enhancement, cone.enhancement_error),
    )
    header = [
        "angle" + " (mrad)" * bool(point.mrad),
        f"crossed ± {cone.crossed_error:.0e}",
        f"1+C/L ± {cone.enhancement_error:.0e}",
    ]
    _curves("Cone", point, header, [list(row) for row in zip(*columns, strict=True)])


def _width(point: MediumResult) -> str:
    width, error, unit = point.cone.width, point.cone.width_error, point.mrad or 1
    return "-" if width is None or error is None else factor(width * unit, error * unit) + " mrad" * bool(point.mrad)
