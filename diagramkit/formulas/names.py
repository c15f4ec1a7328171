"""This module reads the names of circles and boxes, as people type them."""

import re

from diagramkit.combiner.integrand import Factor
from diagramkit.errors import InputError, quoted
from diagramkit.graph.arrows import NU, Frequency, Kind, variable_names
from diagramkit.graph.notation import as_typed

_NAME = re.compile(
    r"<?(?:P|σ_?(?P<emits>[-+mp]))(?:\((?P<before>[^()]*[ων0][^()]*)\)(?=>?\^))?>?"
    r"(?:\^?\((?P<signs>[-+]+|0)\)|_(?P<letters>[mp]+|0))(?:\((?P<after>[^()]*)\))?"
)
_SIGNS = str.maketrans("mp", "-+", "0")


def block_named(text: str) -> Factor | None:
    """Return the circle or the box that a text names, or None if it names neither.

    It reads `P^(-+)` or `<σ->^(+)`, with or without frequencies as integrands have them, and `P_mp` or `sigma_m_p`.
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
    return Factor(0, emits, signs, tuple(frequencies), dashed)
