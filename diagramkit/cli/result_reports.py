"""Printing spectra, sweeps and verifications."""

from dataclasses import asdict

from diagramkit.cli.console import print_json, print_table
from diagramkit.evaluate.results import Intensity, Spectrum, Sweep
from diagramkit.evaluate.results.verification import Verification
from diagramkit.export.results.documents import to_document

_MISSED = "NOT CONVERGED"
_MAX_COLUMNS = 4


def _number(value: complex, exponent: int = 0) -> str:
    def real(part: float) -> str:
        digits, power = f"{part:.6e}".split("e")
        return f"{digits}e{int(power) + exponent * bool(part):+03}"

    if isinstance(value, complex):
        return f"{real(value.real)}{'-' if value.imag < 0 else '+'}{real(abs(value.imag))}i"
    return real(value)


def _intensities(part: Intensity) -> list[str]:
    return [_number(value, part.exponent) for value in (part.elastic, part.inelastic)]


def _factors(result: Spectrum) -> list[str]:
    return ["-" if f is None else f"{f:.6f}" for f in (result.enhancement, result.inelastic_enhancement)]


def _setting(value: float | tuple[float, ...]) -> str:
    return ",".join(f"{entry:g}" for entry in (value if isinstance(value, tuple) else (value,)))


def _laser(result: Spectrum) -> str:
    return f"rabi {_setting(result.rabi)}, detuning {_setting(result.detuning)}"


def spectrum(result: Spectrum, as_json: bool, *, brief: bool) -> None:
    """`brief` leaves out the values on the grid. The intensities come last, where a terminal shows them."""
    if as_json:
        print_json(to_document(result))
        return
    if not brief:
        _grid(result)
    print(f"{_laser(result)}, method {result.method}\n")
    rows = [
        [
            p.topology,
            p.name or "",
            str(p.weight),
            *_intensities(p),
            f"{p.error:.0e}" + f" {_MISSED}" * (p.error > result.rtol),
        ]
        for p in result.topologies
    ]
    print_table(["topology", "name", "weight", "elastic", "inelastic", "error"], rows, 2)
    for order, own in () if result.per_atom else result.by_order.items():
        print(f"\nOrder {order}")
        totals = [["ladder", *_intensities(own.ladder)], ["crossed", *_intensities(own.crossed)]]
        print_table(["total", "elastic", "inelastic"], totals, 1)
        print("enhancement 1 + C/L: {} for all light, {} for inelastic light".format(*_factors(own)))


def _grid(result: Spectrum) -> None:
    for order, own in result.by_order.items():
        columns: dict[str, Intensity] = {} if own.per_atom else {"ladder": own.ladder, "crossed": own.crossed}
        if own.per_atom or 2 < len(own.topologies) <= _MAX_COLUMNS:
            columns |= {part.topology: part for part in own.topologies}
        print(f"Inelastic spectrum of order {order} at {_laser(own)}{'' if own.converged else f', {_MISSED}'}")
        rows = [
            [f"{nu:g}", *(_number(c.spectrum[k], c.exponent) for c in columns.values())] for k, nu in enumerate(own.nu)
        ]
        print_table(["nu", *columns], rows)
        print()


def sweep(result: Sweep, as_json: bool, *, brief: bool) -> None:
    if as_json:
        print_json(to_document(result))
        return
    for point in result.points if len(result.points[0].nu) and not brief else ():
        _grid(point)
    rows = [
        [
            *map(_setting, (own.rabi, own.saturation, own.detuning, order)),
            *_intensities(own.ladder),
            *_intensities(own.crossed),
            *_factors(own),
            f"{own.error:.0e}" + f" {_MISSED}" * (not own.converged),
        ]
        for point in result.points
        for order, own in point.by_order.items()
    ]
    intensities = [f"{kind} {part}" for kind in "LC" for part in ("elastic", "inelastic")]
    print_table(["rabi", "saturation", "detuning", "order", *intensities, "1+C/L", "inel. only", "error"], rows)


def verification(result: Verification, as_json: bool) -> None:
    if as_json:
        comparisons = [
            asdict(found) | {"deviation": found.deviation, "verdict": found.verdict(result.rtol)}
            for found in result.topologies
        ]
        print_json({"ok": result.ok, "rtol": result.rtol, "topologies": comparisons})
        return
    methods = list(dict.fromkeys(name for found in result.topologies for name in found.methods))
    rows = [
        [
            found.topology,
            found.name or "",
            *(f"{found.methods[name]:.1e}" if name in found.methods else "not run" for name in methods),
            f"{found.master_error:.1e}",
            found.verdict(result.rtol),
        ]
        for found in result.topologies
    ]
    print("Relative deviation from the master equation")
    print_table(["topology", "name", *methods, "master's own error", "verdict"], rows, 2)
    print(f"\n{'All agree' if result.ok else 'Not all agree'} within {result.rtol:g}.")
    if any(found.verdict(result.rtol) == "undecided" for found in result.topologies):
        print("Where it is undecided, the master equation has too few digits at so weak a drive. Raise --rtol.")
