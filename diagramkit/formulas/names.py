"""This module reads the names of circles and boxes as people type them, and names the symbols of a scheme."""

import keyword
import re

from diagramkit.combiner.integrand import Factor
from diagramkit.errors import InputError, quoted
from diagramkit.graph.arrows import NU, Frequency, Kind, variable_names
from diagramkit.graph.notation import as_typed

POLARISATIONS = "xyzLD"
"""An arrow of a block is polarised along an axis, as the laser is, or as the detector is."""

_NAME = re.compile(
    r"<?(?:P|σ_?(?P<emits>[-+mp]))(?:\((?P<before>[^()]*[ων0][^()]*)\)(?=>?\^))?>?"
    r"(?:\^?\((?P<signs>[-+]+|0)\)|_(?P<letters>[mp]+|0))(?:\((?P<after>[^()]*)\))?"
    r"(?:\[(?P<indices>[^][]*)\])?"
)
_SIGNS = str.maketrans("mp", "-+", "0")
_TAKEN = re.compile(r"rabi|s|detuning|nu|omega\d*|I|pi|sqrt|[bdwx]\d+")
"""Formulas use these names themselves."""


def block_named(text: str) -> Factor | None:
    """Return the circle or the box that a text names, or None if it names neither.

    It reads `P^(-+)` or `<σ->^(+)`, with or without frequencies as integrands have them, and `P_mp` or `sigma_m_p`.
    Polarisations may follow, as in `P^(-+)[x,y;x,x]`.
    """
    typed = "".join(as_typed(text).split())
    for word, letter in (("sigma", "σ"), ("omega", "ω"), ("nu", NU)):
        typed = typed.replace(word, letter)
    match = _NAME.fullmatch(typed)
    if not match:
        return None
    signs = (match["signs"] or match["letters"]).translate(_SIGNS)
    generic = list(variable_names(len(signs)))
    if match["emits"]:
        emits = Kind.SOLID if match["emits"] in "-m" else Kind.DASHED
    else:
        emits = None
        generic.append(NU)
    arguments = match["before"] or match["after"]
    given = re.split("[,;]", arguments) if arguments else generic
    frequencies = list(map(Frequency.parse, given))
    if len(given) != len(generic):
        raise InputError(f"block {quoted(text)}: {len(generic)} frequencies are needed, or none, got {len(given)}.")
    for word, frequency in zip(given, frequencies, strict=True):
        if str(frequency) != word:
            raise InputError(
                f"block {quoted(text)}: a frequency such as omega1, nu-omega2 or 0 is needed, got {quoted(word)}."
            )
    dashed = None if emits else frequencies.pop()
    indices = () if match["indices"] is None else _indices(text, match["indices"], len(signs), 1 if emits else 2)
    return Factor(0, emits, signs, tuple(frequencies), dashed, indices)


def _indices(name: str, given: str, probes: int, outgoing: int) -> tuple[str, ...]:
    """Read the polarisations of the arrows of a block."""
    indices = tuple(re.split("[,;]", given.removeprefix(";")))
    if len(indices) != probes + outgoing or not set(indices) <= set(POLARISATIONS):
        example = f"[{','.join('x' * probes)};{','.join('x' * outgoing)}]"
        raise InputError(
            f"block {quoted(name)}: one polarisation for each arrow is needed, as in {example}. It is x, y or z, or L "
            "for that of the laser, or D for that of the detector."
        )
    return indices


def symbol_for(name: str) -> str:
    """Return the name that a scheme's number has in a formula, or raise an InputError if it can have none."""
    symbol = re.sub(r"[.-]|^(?=\d)", "_", name)
    if not symbol.isidentifier() or keyword.iskeyword(symbol) or _TAKEN.fullmatch(symbol):
        raise InputError(
            f"symbol: in a formula {quoted(symbol)} would mean something else. Give this number of the scheme another "
            "name."
        )
    return symbol
