"""This module holds the vectors that the integrand of real atoms needs, and says in words what its symbols mean."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

_MAX_SQUARE = 200
"""A unit vector is written as whole numbers over a root, if the number under that root is at most this."""

_SYMBOLS = {
    "laser": ("ε", r"\varepsilon"),
    "detector": ("εD", r"\varepsilon_D"),
    "link": ("W[a,b;c,d]", "W_{ab;cd}"),
    "product": ("(δ[a,b] − n[a] n[b]) (δ[c,d] − n[c] n[d])", r"(\delta_{ab} - n_a n_b)(\delta_{cd} - n_c n_d)"),
    "mean": (
        "(6 δ[a,b] δ[c,d] + δ[a,c] δ[b,d] + δ[a,d] δ[b,c])/15",
        r"(6\delta_{ab}\delta_{cd} + \delta_{ac}\delta_{bd} + \delta_{ad}\delta_{bc})/15",
    ),
    **{letter: (letter, letter) for letter in "xyzn"},
}
"""Each symbol of the legend stands here as text and as LaTeX."""


@dataclass(frozen=True, slots=True)
class Polarisations:
    """These are the Jones vectors of the `laser` and of the `detector`, and the direction of each `link`.

    The laser runs along z. Without a `link` the direction of each is averaged.
    """

    laser: tuple[complex, complex]
    detector: tuple[complex, complex]
    link: tuple[float, float, float] | None = None

    def legend(self, *, latex: bool = False) -> str:
        """Say what the indices and the tensors of an integrand are, as plain text or as a paragraph of LaTeX."""

        def formula(text: str) -> str:
            return f"${text}$" if latex else text

        def equation(left: str, vector: Sequence[complex]) -> str:
            return formula(f"{_SYMBOLS[left][latex]} = {_vector(vector, latex=latex)}")

        words = {name: formula(forms[latex]) for name, forms in _SYMBOLS.items()}
        if self.link is None:
            link = "the mean of {product} over its direction {n}, which is {mean}".format_map(words)
        else:
            link = f"which is {words['product']} for its direction {equation('n', self.link)}"
        return (
            f"Each index runs over {words['x']}, {words['y']} and {words['z']}. A circle or a box has those of its "
            "probes, and after the semicolon those of its outgoing arrows, solid before dashed. It is the response of "
            f"an atom in a laser that runs along {words['z']} with the polarisation "
            f"{equation('laser', (*self.laser, 0))}. The detector has {equation('detector', (*self.detector, 0))}. "
            f"Each link has the tensor {words['link']}, {link}."
        )


def over_a_root(vector: Sequence[complex]) -> tuple[list[complex], int]:
    """Return the unit vector along this one as v and N, where it is v/√N. If it can, v has whole numbers."""
    size = math.hypot(*map(abs, vector))
    unit = [complex(component) / size for component in vector]
    for square in range(1, _MAX_SQUARE + 1):
        scaled = [component * math.sqrt(square) for component in unit]
        whole = [complex(round(component.real), round(component.imag)) for component in scaled]
        if all(abs(a - b) < 1e-14 for a, b in zip(scaled, whole, strict=True)):
            return whole, square
    return unit, 1


def _vector(vector: Sequence[complex], *, latex: bool) -> str:
    """Write a unit vector, such as (1, i, 0)/√2. Text has the true minus sign, which no spreadsheet reads."""
    components, square = over_a_root(vector)
    text = "(" + (r",\allowbreak " if latex else ", ").join(map(_number, components)) + ")"
    if square > 1 and math.isqrt(square) ** 2 == square:
        text += f"/{math.isqrt(square)}"
    elif square > 1:
        text += rf"/\sqrt{{{square}}}" if latex else f"/√{square}"
    return text if latex else text.replace("-", "−")


def _number(number: complex) -> str:
    """Write a component of a vector to twelve places, without a part that is zero."""
    real, imaginary = (f"{part:+.12f}".rstrip("0").rstrip(".") for part in (number.real, number.imag))
    text = "" if real[1:] == "0" else real
    if imaginary[1:] != "0":
        text += (imaginary[0] if imaginary[1:] == "1" else imaginary) + "i"
    return text.removeprefix("+") or "0"
