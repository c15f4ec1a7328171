"""The figures of fits, in docs/reference/performance.md. All data are simulated."""

import json
import tempfile
from pathlib import Path

import numpy as np
from measuring import measure

import diagramkit as dk

DETECTOR = {"radius": "0.65mm", "wavelength": "461nm", "resolution": "0.1mrad"}
MRAD = np.linspace(-1, 1, 81)
SCALE, CENTRE, NOISE = 5000, 0.03, 0.003
RANDOM = np.random.default_rng(0)


def fitted(truth, known, rtol):
    """A whole command on all cores, for counts on both sides of the peak. It is given no start."""
    angles = [f"{angle}mrad" for angle in abs(MRAD - CENTRE)]
    cloud = dk.cloud(**truth, **known, saturation=0, nu=0, angle=angles, rtol=rtol, seed=1)
    counts = SCALE * RANDOM.normal(cloud.cone.enhancement, NOISE)
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder) / "simulated.csv"
        np.savetxt(table, np.column_stack([MRAD, counts, np.full(len(MRAD), SCALE * NOISE)]))
        options = [f"--{name}={value}" for name, value in known.items()]
        options += ["--unit=mrad", "--azimuth=mean"]
        command = ["fit", str(table), "--free", ",".join([*truth, "scale", "centre"]), *options, "--json"]
        seconds, megabytes, out = measure(["-W", "ignore", "-m", "diagramkit", *command])
    fit = json.loads(out)
    atoms = " ".join(str(value) for name, value in known.items() if name not in DETECTOR)
    print(f"{atoms:24} {seconds:5.1f} s {megabytes:4.0f} MB, {fit['clouds']} clouds to rtol {fit['rtol']:g}", end="")
    for name, value in truth.items():
        found = fit["parameters"][name]
        errors = f"{found['noise_error']:.2g} (noise) ± {found['model_error']:.2g} (model)"
        print(f", {name} {value:g} found as {found['value']:.3g} ± {errors}", end="")
    print("", *fit["warnings"], sep="\n    ", flush=True)


def fits():
    for transition, channel in (("0-1", "h-par"), ("0-1", "h-perp"), ("0-1", "lin-par"), ("3-4", "lin-perp")):
        for thickness in (0.3, 3, 10, 30):
            known = DETECTOR | {"transition": transition, "channel": channel}
            fitted({"thickness": thickness}, known, max(1e-3, 1e-4 * thickness))


def fits_of_paths():
    fitted({"thickness": 10}, DETECTOR | {"atom": "Rb85", "wavelength": "780nm", "channel": "lin-par"}, 2e-3)
    fitted({"temperature": 0.008}, DETECTOR | {"atom": "Sr88", "thickness": 3.5}, 2e-3)
    fitted({"thickness": 3.5, "temperature": 0.008}, DETECTOR | {"atom": "Sr88"}, 2e-3)
