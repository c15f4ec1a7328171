"""The figures of photon paths, in docs/reference/performance.md."""

import json

from measuring import measure

CHANNELS = ("h-par", "h-perp", "lin-par", "lin-perp")
IN_EVERY_CHANNEL = (
    "cloud --transition 0-1 --thickness 3.5 --doppler 0.12",
    "cloud --transition 0-1 --thickness 3.5 --doppler 2 --detuning 1",
    "cloud --atom Rb85 --temperature 100uK --thickness 26",
    "cloud --atom Rb85 --temperature 100uK --thickness 26 --field 3G --field-direction 1,0,1",
    "slab --transition 0-1 --thickness 10 --doppler 0.05 --detuning 0.5",
    "slab --transition 0-1 --thickness 10 --doppler 0.12",
)
CORNERS = (
    "cloud --atom Cs133 --temperature 10uK --thickness 26",
    "cloud --atom Rb85 --field 43G --field-direction 1,0,0 --detuning 19.85 --thickness 180",
    "cloud --atom Rb85 --temperature 100uK --thickness 26 --populations 0,0,0,0,0,0,1",
    "cloud --atom Rb85 --temperature 300K --thickness 500",
    "cloud --atom Rb85 --temperature 100uK --thickness 150",
    "cloud --transition 0-1 --thickness 3.5 --waist 0.15",
    "cloud --transition 0-1 --thickness 3.5 --aspect 10",
    "slab --transition 0-1 --thickness 100 --doppler 0.05",
    "cloud --transition 0-1 --thickness 3.5 --doppler 0.12 --rtol 1e-3",
)


def timed(command):
    seconds, megabytes, out = measure(["-m", "diagramkit", *command.split(), "--saturation", "0", "--json"])
    print(f"{command:110} {seconds:6.1f} s {megabytes:5.0f} MB, error {json.loads(out)['error']:.4f}", flush=True)


def paths():
    """Whole commands with their cones and spectra. The first one compiles the code, if need be."""
    timed("slab --thickness 1 --doppler 0.1 --rtol 0.5")
    for command in IN_EVERY_CHANNEL:
        for channel in CHANNELS:
            timed(f"{command} --channel {channel}")
    for command in CORNERS:
        timed(command)
