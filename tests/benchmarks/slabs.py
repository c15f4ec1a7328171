"""The slab's figures in docs/reference/performance.md."""

from measuring import measure

SOLVE = """
import numpy as np
import diagramkit as dk

angle = np.linspace(0, 5, 50)
try:
    light = dk.slab({thickness}, saturation={saturation}, detuning={detuning}, angle=angle, rtol={rtol})
except dk.ToleranceError as missed:
    light = missed.result
print(light.error, light.enhancement, light.flattest, light.flattest_error)
"""


def slab(thickness, saturation, detuning, rtol):
    """A whole process on all cores, with 201 frequencies and 50 angles."""
    seconds, megabytes, out = measure(["-c", SOLVE.format(**locals())])
    error, enhancement, flattest, flattest_error = map(float, out.split())
    verdict = ""
    if error > rtol:
        verdict = "LIMITED BY THE CUT" if flattest_error > error / 2 else "MISSED"
    print(
        f"thickness {thickness:<4} s {saturation:<4} detuning {detuning:<4} rtol {rtol:.0e} {seconds:7.1f} s",
        f"{megabytes:5.0f} MB  error {error:.1e}  enhancement {enhancement:.4f}",
        f"flattest {flattest}, and the cut moves it by {flattest_error:.0e}" if flattest_error else "",
        verdict,
        flush=True,
    )


def slabs():
    for row in ((100, 0, 0, 1e-4), (2, 0.5, 0.5, 1e-2), (2, 0.5, 0.5, 1e-3), (10, 20, 5, 1e-2)):
        slab(*row)


def corners():
    """The strongest noise, the edge of transparency, the greatest gain, the widest spectra, and the least rtol."""
    for physics in ((10, 0.03, 0), (10, 2, 0), (2, 7, 0), (10, 20, 0), (10, 20, 2), (10, 2, -5), (0.5, 20, -5)):
        slab(*physics, 1e-2)
    for row in ((1000, 0, 0, 1e-6), (2, 1, 0.5, 1e-4), (9, 0.8, 0.5, 1e-3), (2, 8, 2, 1e-3), (3.1, 0.25, -4.7, 1e-3)):
        slab(*row)
