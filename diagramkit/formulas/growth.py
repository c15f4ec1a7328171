"""This module predicts the seconds of a formula for other atoms than the paper's, from the degrees that it will have.

Each symbol beside the drive makes the polynomials grow faster with their degree. The constants were fitted to 80 runs
of up to a few minutes on one core, and most predictions are good to a factor of three, and some only to one of ten.
"""

from collections import Counter
from functools import lru_cache
from math import comb, prod

from diagramkit.formulas.atom import ExactAtom
from diagramkit.formulas.outline import System
from diagramkit.formulas.request import Request


def exact_seconds(outline: Counter[System], request: Request) -> float:
    """Predict the seconds for a formula that is exact in the drive, from the outline of its systems."""
    blocks = {own: request.atom.driven.block_of[own] for system in outline for own in system.blocks}
    sizes = {own: len(block.operators) for own, block in blocks.items()}
    symbols = len(request.symbols) + (request.detuning is None)

    def roots(system: System) -> int:
        """Count the different sums of one eigenvalue of each block."""
        return prod(comb(sizes[block] + times - 1, times) for block, times in Counter(system.blocks).items())

    most_roots = Counter[int]()
    for system in outline:
        most_roots[system.arrows] = max(most_roots[system.arrows], roots(system))
    seconds = 2e-7 * 5**symbols * sum(size**4 for size in sizes.values())  # That finds the eigenvalues' polynomials.
    for system, times in outline.items():
        operations = prod(sizes[block] for block in system.blocks) * (len(system.blocks) + 1) * roots(system)
        degree = (
            max(most for arrows, most in most_roots.items() if arrows <= system.arrows) * (system.arrows + 1) ** 2.5
        )
        size = degree ** (0.6 + 0.45 * symbols + 0.65 * system.has_nu) * (4 if request.detuning else 1)
        seconds += times * operations * (1e-6 + 8e-8 * operations**0.07 * size)
    if request.spectrum and symbols:  # The result has all the different lines at once, and writing it takes long.
        kinds = {own: str(block.matrix) for own, block in blocks.items()}
        lines = {tuple(sorted(kinds[own] for own in system.blocks)): roots(system) for system in outline}
        seconds += 7e-5 * sum(lines.values()) ** 3 * 10 ** (symbols - 1) if max(map(len, lines)) > 1 else 0
    return float(seconds * _for_long_numbers(request.atom))


def series_seconds(equations: float, rays: float, levels: int, atoms: int, request: Request) -> float:
    """Predict the seconds for so many equations of a series, each of which is solved for so many choices of `rays`."""
    symbols, atom = len(request.symbols), request.atom
    degree = levels * atoms**0.5 * _breadth(atom) ** 0.7
    exponent = 1.3 + 0.65 * request.spectrum + 0.5 * (request.detuning is None) + 1.2 * symbols
    # Where another laser couples operators, each further atom that saturates multiplies the size of the systems.
    coupled = max(len(block.operators) for block in atom.free.block_of.values())
    further = max(0, min(levels, atoms, 10) - 2) * (1 + 0.75 * (symbols + (request.detuning is None)))
    algebra = equations**0.3 * degree ** min(exponent, 20) * coupled ** min(further, 20)
    return float(2e-5 * equations * rays + 2e-3 * algebra * _for_long_numbers(atom) ** 0.5)


@lru_cache(maxsize=8)
def _breadth(atom: ExactAtom) -> float:
    """Return the number of different eigenvalues without the laser, over the three of the paper's atom."""
    different = {str(block.matrix): len(block.operators) for block in atom.free.block_of.values()}
    return (sum(different.values()) - 1) / 3


@lru_cache(maxsize=8)
def _for_long_numbers(atom: ExactAtom) -> float:
    """Return the factor by which rates and shifts of many digits slow the arithmetic."""
    weights = (atom.variables.one * weight for row in atom.free.matrix for _, weight in row)
    digits = max(len(str(coefficient.q)) for weight in weights for coefficient in weight.coeffs())
    return max(1, digits - 3)
