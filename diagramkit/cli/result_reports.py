"""This module prints spectra, their sweeps, and verifications."""

from dataclasses import asdict

from diagramkit.cli.console import print_json, print_table
from diagramkit.cli.digits import factor, marked, relative_error
from diagramkit.errors import rtol_can_help
from diagramkit.export.digits import scientific
from diagramkit.export.model import model_of
from diagramkit.export.results.documents import to_document
from diagramkit.export.wording import verification_table
from diagramkit.graph.orders import APART
from diagramkit.results import Intensity, Spectrum, Sweep
from diagramkit.results.grids import coordinate
from diagramkit.results.verification import Verification

_MAX_COLUMNS = 4


def _intensities(part: Intensity) -> list[str]:
    return [
        scientific(part.elastic, part.elastic_error, part.exponent),
        scientific(part.inelastic, part.inelastic_error, part.exponent),
    ]


def _error(error: float, rtol: float) -> str:
    return relative_error(error, missed=error > rtol)


def _factors(result: Spectrum) -> list[str]:
    return [
        factor(result.enhancement, result.enhancement_error),
        factor(result.inelastic_enhancement, result.inelastic_enhancement_error),
    ]


def _setting(value: float | tuple[float, ...]) -> str:
    """Write one number, or those of all atoms with commas between them."""
    return ",".join(f"{entry:g}" for entry in (value if isinstance(value, tuple) else (value,)))


def _laser(result: Spectrum) -> str:
    return f"rabi {_setting(result.rabi)}, detuning {_setting(result.detuning)}"


def _describe(result: Spectrum | Sweep) -> None:
    print(*model_of(result).lines, sep="\n")
    if len(result.orders) > 1:
        print(APART)


def spectrum(result: Spectrum, as_json: bool, *, brief: bool) -> None:
    """Print the intensities of a spectrum, and then its values on the grid unless `brief`."""
    if as_json:
        print_json(to_document(result))
        return
    _describe(result)
    print(f"{_laser(result)}, method {result.method}")
    if result.topologies:
        print()
        rows = [
            [p.topology, p.name or "", str(p.weight), *_intensities(p), _error(p.error, result.rtol)]
            for p in result.topologies
        ]
        print_table(["topology", "name", "weight", "elastic", "inelastic", "error"], rows, 2)
    if not result.per_atom:
        for order, light in result.by_order.items():
            print(f"\nOrder {order}")
            _totals(light)
    if not brief:
        _grid(result)


def _totals(light: Spectrum) -> None:
    """Print the ladder and the crossed light of one order, and its enhancement factors."""
    header = ["total", "elastic", "inelastic"]
    if light.totals:
        header.append("error")
        rows = [[part.kind, *_intensities(part), _error(part.error, light.rtol)] for part in light.totals]
    else:
        rows = [["ladder", *_intensities(light.ladder)], ["crossed", *_intensities(light.crossed)]]
    print_table(header, rows, 1)
    print("enhancement 1 + C/L: {} for all light, {} for inelastic light".format(*_factors(light)))


def _grid(result: Spectrum, varied: str = "") -> None:
    """Print the inelastic spectrum of each order. `varied` names the point within its sweep."""
    for order, light in result.by_order.items():
        columns: dict[str, Intensity] = {} if light.per_atom else {"ladder": light.ladder, "crossed": light.crossed}
        if light.per_atom or 2 < len(light.topologies) <= _MAX_COLUMNS:
            columns |= {part.topology: part for part in light.topologies}
        title = f"Inelastic spectrum of order {order} at {varied}{_laser(light)}"
        print("", marked(title, missed=not light.converged), sep="\n")
        rows = [
            [f"{nu:g}", *(scientific(c.spectrum[k], c.spectrum_error, c.exponent) for c in columns.values())]
            for k, nu in enumerate(light.nu)
        ]
        print_table(["nu", *columns], rows)


def sweep(result: Sweep, as_json: bool, *, brief: bool) -> None:
    """Print a row for each point and order, and then the spectra that were kept, unless `brief`."""
    if as_json:
        print_json(to_document(result))
        return
    varied = list(dict(result.swept))
    laser = ["rabi", "detuning"] if result.scheme else ["rabi", "saturation", "detuning"]
    settings = [*varied, *laser]
    rows = [
        [
            *(_setting(coordinate(light, name)) for name in settings),
            str(order),
            *_intensities(light.ladder),
            *_intensities(light.crossed),
            *_factors(light),
            _error(light.error, light.rtol),
        ]
        for point in result.points
        for order, light in point.by_order.items()
    ]
    _describe(result)
    print()
    intensities = ["L elastic", "L inelastic", "C elastic", "C inelastic"]
    print_table([*settings, "order", *intensities, "1+C/L", "inel. only", "error"], rows)
    if len(result.nu) and not brief:
        for point in result.points:
            _grid(point, "".join(f"{name} {coordinate(point, name):g}, " for name in varied))


def verification(result: Verification, as_json: bool) -> None:
    """Print how far each method deviates from the master equation, topology by topology."""
    if as_json:
        comparisons = [
            asdict(found) | {"deviation": found.deviation, "verdict": found.verdict(result.rtol)}
            for found in result.topologies
        ]
        print_json({"ok": result.ok, "rtol": result.rtol, "topologies": comparisons, "model": "; ".join(result.model)})
        return
    print(*result.model, "", sep="\n")
    print("Relative deviation from the master equation")
    print_table(*verification_table(result), 2)
    verdicts = {found.verdict(result.rtol) for found in result.topologies}
    if result.ok and "within errors" in verdicts:
        print(f"\nSome intensities differ by more than {result.rtol:g} of themselves, but by less than their errors.")
        print("They are far smaller than the rest of their signal, and `spectrum` prints only the digits that hold.")
    else:
        print(f"\n{'All agree' if result.ok else 'Not all agree'} within {result.rtol:g}.")
    if "undecided" in verdicts:
        can_be_decided = all(rtol_can_help(found.deviation) for found in result.topologies)
        advice = " Raise --rtol." if can_be_decided else ""
        print(f"Where it is undecided, the master equation has too few digits at these parameters.{advice}")
