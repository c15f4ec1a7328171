"""Long chains and whole orders over a seeded scan of the drive, and the highest orders at one drive."""

import statistics

import numpy as np
from measuring import measure

WORK = {
    "crossed chain of 30": ["--topology", "-".join("o" * 30)],
    "crossed chain of 100": ["--topology", "-".join("o" * 100)],
    "order 5": ["--order", "5"],
    "totals of order 7": ["--order", "7", "--totals"],
}


def points(number=8):
    """Rabi frequencies from 0.1 to 10, one in each equal part of their logarithms, and detunings within ±3.

    The strongest drive is added, and the one at which the sidebands have just split off.
    """
    random = np.random.default_rng(0)
    rabi = 10 ** (2 * (np.arange(number) + random.random(number)) / number - 1)
    return sorted(
        [(0.7, 0), (10, 0), (10, 3), *zip(rabi.round(2), random.uniform(-3, 3, number).round(2), strict=True)]
    )


def timed(title, selection, rabi, detuning):
    """One run. A missed tolerance ends the benchmark."""
    physics = ["--rabi", str(rabi), "--detuning", str(detuning), "--nu", "-6:6:201"]
    seconds, megabytes, _ = measure(["-m", "diagramkit", "spectrum", *selection, *physics])
    print(f"{title:24} rabi {rabi:5} detuning {detuning:5} {seconds:8.2f} s {megabytes:6.0f} MB", flush=True)
    return seconds


def drives():
    for title, selection in WORK.items():
        times = {point: timed(title, selection, *point) for point in points()}
        rabi, detuning = worst = max(times, key=times.get)
        median = statistics.median(times.values())
        print(f"{title}: median {median:.1f} s, worst {times[worst]:.1f} s at rabi {rabi} and detuning {detuning}")


def order8():
    timed("order 8", ["--order", "8"], 1.3, 0)


def totals():
    for order in range(5, 11):
        timed(f"totals of order {order}", ["--order", str(order), "--totals"], 1.3, 0)
    for atoms in ("--transition 0-1 --order 5", "--transition 3-4 --order 3", "--scheme lambda --order 5"):
        timed(f"totals, {atoms}", [*atoms.split(), "--totals"], 1.3, 0)
