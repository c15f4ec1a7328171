"""The figures of clouds and of real atoms in media, in docs/reference/performance.md."""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np
from measuring import measure

CORES = os.cpu_count()
CHANNELS = ("h-par", "h-perp", "lin-par", "lin-perp")


def medium(command):
    """A whole command on all cores. Without an angle it has a cone of about 25."""
    seconds, megabytes, out = measure(["-W", "ignore", "-m", "diagramkit", *command.split(), "--json"])
    light = json.loads(out)
    print(
        f"{command:96} {seconds:6.1f} s {megabytes:5.0f} MB",
        f"error {light['error']:.1e}  enhancement {light['enhancement']:.4f}",
        flush=True,
    )
    return seconds, light


def beside_monte_carlo(thickness, transition, channel, rtol):
    """Its time is for all cores, scaled from a short run to twice its standard error being `rtol`."""
    sys.path.append(str(Path(__file__).parents[1]))
    from monte_carlo import monte_carlo, vertices

    from diagramkit.parallel.workers import one_core

    options = f"--transition {transition} --channel {channel} --rtol {rtol}"
    seconds, light = medium(f"cloud --thickness {thickness} --saturation 0 {options}")
    vertices(transition)
    start = time.process_time()
    with one_core():
        mean, error = monte_carlo(thickness, transition, channel, light["cone"]["angle"], batches=40, each=2000)
    needed = (time.process_time() - start) / CORES * (2 * error.max() / mean[0] / rtol) ** 2
    off = abs(np.append(light["ladder"]["elastic"], light["cone"]["crossed"]) - mean) / error
    print(f"    Monte Carlo {needed:.1f} s, {needed / seconds:.1f} times as long. They agree to {off.max():.1f} sigma.")


def weak():
    for channel in CHANNELS:
        beside_monte_carlo(3.5, "0-1", channel, 1e-3)
    for channel in CHANNELS:
        beside_monte_carlo(26, "3-4", channel, 1e-2)
    for atoms in ("0-1 --channel lin-par", "1/2-1/2 --channel h-par", "4-5 --channel lin-perp"):
        medium(f"slab --thickness 100 --saturation 0 --transition {atoms} --rtol 1e-4")
    for shape in ("--aspect 3", "--aspect 0.3334 --waist 0.5"):
        medium(f"cloud --thickness 40 --saturation 0 --transition 0-1 --channel lin-par {shape}")


def clouds():
    medium("cloud --thickness 3.5 --saturation 0.5 --angle 0")
    medium("cloud --thickness 3.5 --saturation 0.5")
    for saturation, detuning in ((0.1, 0), (2, 0), (20, 0), (20, 5)):
        medium(f"cloud --thickness 10 --saturation {saturation} --detuning {detuning} --angle 0")
    for shape in ("--aspect 0.3334", "--aspect 3 --waist 0.5"):
        medium(f"cloud --thickness 10 --saturation 2 --detuning -1 --angle 0 {shape}")


def strontium():
    medium("slab --transition 0-1 --thickness 2 --saturation 0.5")
    scan = [f"--thickness 3.5 --saturation {saturation}" for saturation in (0.1, 0.25, 0.5, 1, 1.5, 2)]
    for physics in (*scan, "--thickness 5 --saturation 3 --detuning 2"):
        for angles in ("--angle 0", ""):
            medium(f"cloud --transition 0-1 {physics} {angles}")
