"""The errors of media at the default tolerance, against solutions on finer grids, at seeded random points."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).parents[1]))
from media import attempt, measured

GRIDS = {"nu": np.linspace(-6, 6, 25), "angles": [0, 0.3, 1, 3]}


def points(random):
    """The shape, thickness, saturation and detuning, the other options, and the finer tolerance."""

    def between(low, high):
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.2g}")

    for _ in range(14):
        yield ("slab", between(0.3, 8), between(0.01, 6), round(random.uniform(-1.5, 1.5), 1)), {}, 1e-3
    for k in range(10):
        atoms = {
            "transition": ("0-1", "1-2", "3-4")[k % 3],
            "channel": ("h-par", "h-perp", "lin-par", "lin-perp")[k % 4],
        }
        shape = {"aspect": between(1 / 3, 3), "waist": between(1, 10) if k % 2 else None}
        yield ("cloud", between(0.5, 15), 0, 0), atoms | shape, 1e-3
    for _ in range(4):
        physics = "cloud", between(1, 7), between(0.05, 3), round(random.uniform(-1.5, 1.5), 1)
        yield physics, {"aspect": between(0.5, 2), "angles": [0]}, 1.5e-3


def compare(point):
    """The largest distance over its estimate: among the results that rtol governs, and among the others."""
    physics, options, finer = point
    rough, fine = (attempt(*physics, **GRIDS | options, rtol=rtol) for rtol in (1e-2, finer))
    shares = {
        key: np.max(abs(rough[key] - fine[key])) / (rough[f"{key}_error"] + 1e-12 * np.max(abs(rough[key])) + 1e-15)
        for key in measured(rough)
    }
    others = {key: shares.pop(key) for key in list(shares) if key.startswith(("profile", "cone.width"))}
    worst = [f"{max(own.values()):.2f} ({max(own, key=own.get)})" for own in (shares, others)]
    print(*physics, options or "", f"errors {rough['error']:.1e} {fine['error']:.1e}", *worst, flush=True)
    return max(shares.values()), max(others.values())


def honesty():
    with ProcessPoolExecutor() as pool:
        shares = np.array(list(pool.map(compare, points(np.random.default_rng(2)))))
    print("distance over estimate: median", np.median(shares, axis=0).round(2), "worst", shares.max(axis=0).round(2))
