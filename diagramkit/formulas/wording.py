"""This module says in words which atoms a formula is for."""

from collections.abc import Iterator, Sequence

from diagramkit.formulas import latex
from diagramkit.formulas.names import symbol_for
from diagramkit.phrases import OPTICALLY_PUMPED, SCHEME_ATOMS, TWO_LEVEL_ATOMS
from diagramkit.physics.setup import Setup


def kind_of_atoms(setup: Setup) -> str:
    """Name the kind of the atoms, with none of the user's text."""
    if setup.transition:
        return "atoms with Zeeman levels in polarised light"
    return SCHEME_ATOMS if setup.scheme else TWO_LEVEL_ATOMS


def model_words(setup: Setup, symbols: Sequence[str]) -> str:
    """Name the atoms with all their numbers. A scheme's `symbols` have no value."""
    if setup.scheme is None:
        return str(setup) or TWO_LEVEL_ATOMS
    name = f"scheme {setup.scheme.name}" if setup.scheme.name else f"a scheme of {len(setup.scheme.levels)} levels"
    numbers = (f"{key} {value:.12g}" for key, value in setup.scheme.parameters.items() if key not in symbols)
    return ", ".join([name, *numbers])


def remarks_on_atoms(setup: Setup, symbols: Sequence[str], *, with_links: bool) -> Iterator[str]:
    """Yield the paragraph that describes the atoms, unless they are the paper's."""
    if setup.transition or setup.scheme:
        phrases = [model_words(setup, symbols)]
        if setup.atom.degenerate:
            phrases.append(OPTICALLY_PUMPED)
        if setup.transition and with_links and setup.link is None:
            phrases.append("each link is averaged over its direction")
        yield f"Atoms: {'; '.join(phrases)}."


def symbols_sentence(symbols: Sequence[str], *, in_latex: bool) -> str:
    """Return a sentence, with a space before it, that says which numbers of a scheme are symbols."""
    names = list(map(symbol_for, symbols))
    if in_latex:
        spellings = (dict.fromkeys((latex.symbol(name), latex.upright(name))) for name in names)
        names = [f"${'='.join(spelling)}$" for spelling in spellings]
    return f" Kept as {'symbols' if names[1:] else 'a symbol'}: {', '.join(names)}." if names else ""
