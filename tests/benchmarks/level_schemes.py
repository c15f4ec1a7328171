"""Level schemes: their times, and whether the errors of random ones are true."""

import statistics
import sys
import time
from pathlib import Path

import numpy as np
from measuring import measure

import diagramkit as dk

TESTS = str(Path(__file__).parents[1])
sys.path.append(TESTS)
from own_atoms import scanned  # noqa: E402

USUAL, NARROW, STRONG = "rabi=1.3, detuning=0.6", "rabi=0.1", "rabi=10, detuning=3"


def timed(order, scheme, laser):
    """A whole process, on the default grid. A missed tolerance ends the benchmark."""
    code = f"import diagramkit as dk; from own_atoms import *; dk.spectrum({order}, scheme={scheme}, {laser})"
    runs = [measure(["-c", code], {"PYTHONPATH": TESTS})]
    runs += [measure(["-c", code], {"PYTHONPATH": TESTS}) for _ in range(2 * (runs[0][0] < 10))]
    seconds, megabytes = statistics.median(run[0] for run in runs), max(run[1] for run in runs)
    print(f"order {order} {scheme:32} {laser:24} {seconds:8.2f} s {megabytes:6.0f} MB", flush=True)


def schemes():
    for order in (3, 5):
        timed(order, "'lambda'", USUAL)
        timed(order, "lambda_atom(0.1, 0, 1e-3)", NARROW)
        timed(order, "'lambda'", STRONG)
    for laser in (USUAL, NARROW, STRONG):
        for scheme in ("None", "'dephased'"):
            timed(6, scheme, laser)
    for scheme, laser in (("six_levels()", USUAL), ("six_levels(1e-3)", NARROW), ("six_levels()", STRONG)):
        timed(3, scheme, laser)


def _solved(**physics):
    try:
        return dk.spectrum("1:3", nu=[-2.3, 0, 1e-3, 0.4], jobs=1, **physics)
    except dk.ToleranceError as missed:
        return missed.result


def _distance(part, other):
    """The largest, over the sum of the errors that both report."""
    gaps = {key: np.max(abs(getattr(part, key) - getattr(other, key))) for key in ("elastic", "inelastic", "spectrum")}
    return max(
        gap and gap / (getattr(part, f"{key}_error") + getattr(other, f"{key}_error")) for key, gap in gaps.items()
    )


def random_schemes(seeds=range(200)):
    """Orders 1 to 3 by the contraction, against the master equation."""
    rows = []
    for seed in seeds:
        start, physics = time.perf_counter(), scanned(seed)
        try:
            found = _solved(**physics)
        except dk.DiagramkitError as refusal:
            print(f"seed {seed}: {refusal}", flush=True)
            continue
        seconds, exact = time.perf_counter() - start, _solved(**physics, method="master")
        rows.append((max(map(_distance, found.topologies, exact.topologies)), seconds, found.converged))
        print(f"seed {seed}: {rows[-1][0]:.2f} of the errors, {seconds:.1f} s, converged {found.converged}", flush=True)
    distances, times, converged = zip(*rows, strict=True)
    print(f"{len(rows)} schemes, {sum(converged)} converged")
    print(f"distance over error: median {np.median(distances):.2g}, worst {max(distances):.2g}")
    print(f"seconds on one core: median {np.median(times):.2g}, worst {max(times):.2g}")
