"""This module writes a catalog as one web page that needs no network.

The cards wait as data, and a few are shown at a time. Diagrams share most of their shapes and factors, so the page
holds each of these once, in a table, and a card holds their numbers. The script puts them together.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any, Generic, TypeVar
from urllib.parse import quote

from diagramkit.combiner.counting import Count, count_product, loop_numbers
from diagramkit.combiner.integrand import Integrand
from diagramkit.export import cards
from diagramkit.export.catalog.contents import Catalog, Entry
from diagramkit.export.catalog.encoding import FORMAT_VERSION, compact
from diagramkit.export.catalog.ranking import contribution, total_error
from diagramkit.export.catalog.stored_rules import rules_sentence, what_it_forbids
from diagramkit.export.drawing import svg, tikz
from diagramkit.export.drawing.layout import diagram_scene
from diagramkit.export.drawing.legend import legend
from diagramkit.export.verdicts import fault_sentence
from diagramkit.export.wording import facts, value_lines, verdict
from diagramkit.graph.diagram import Product
from diagramkit.physics.setup import has_leading_powers

K = TypeVar("K", bound=Hashable)

_COUNTS = ("weight", "products", "forbidden", "allowed")
_SCRIPTS = ("entries", "search", "address", "notices", "cards", "controls")
"""The files of the script run as one, in this order."""


class _Table(Generic[K]):
    """A table numbers the distinct rows that `describe` makes of its keys."""

    def __init__(self, describe: Callable[[Any], Hashable]) -> None:
        self.rows: dict[Hashable, int] = {}
        self._describe, self._numbers = describe, dict[K, int]()

    def __call__(self, key: K) -> int:
        """Return the number of the row that describes a key."""
        number = self._numbers.get(key)
        if number is None:
            number = self._numbers[key] = self.rows.setdefault(self._describe(key), len(self.rows))
        return number


def page_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    """Yield the page: its head, a row of data for each diagram, the tables that the rows refer to, and the script."""
    before, between, after = _read("page.html").split("$data")
    notes = catalog.notes.replace(f" {rules_sentence(catalog.rules)}", "")  # The rules have a list of their own.
    texts = {"title": catalog.title, "notes": escape(notes), "version": FORMAT_VERSION}
    yield Template(before).substitute(
        texts,
        indices=escape(catalog.legend or ""),
        style=_read("page.css"),
        counts=_counts(catalog),
        rules=_rules(catalog),
        legend=_legend(),
    )

    numbers = {product: number for number, product in enumerate(catalog.products)}
    words, factors = _Table[str](str), _Table[tuple[str, ...]](tuple)
    frames = _Table[Any](lambda bounds: (svg.opening(bounds, ""), tikz.opening(bounds)))
    shapes = _Table[Any](lambda shape: (svg.painted(shape), tikz.painted(shape)))
    power = has_leading_powers(catalog.setup)
    equation: list[str] = []
    for count, entry in enumerate(entries):
        diagram, value = entry
        scene, integrand, formula = diagram_scene(diagram), catalog.integrand(diagram), []
        if integrand:
            formula = list(map(factors, _forms_of_the_factors(integrand)))
            if not equation:  # The same LaTeX stands before and after every formula.
                equation = integrand.latex_display.split(integrand.latex_inline)
        row: list[object] = [  # page_entries.js unpacks a row in this order.
            numbers[diagram.product],
            diagram.label if diagram.product.blocks else "",
            diagram.code.split(":")[1],
            words(verdict(diagram)),
            words(diagram.forbidden_by or ""),
            diagram.boxes,
            diagram.leading_power if power else None,
            diagram.symmetry_factor if catalog.merged else None,
            words(facts(diagram, merged=catalog.merged, power=power)),
            words("" if integrand else fault_sentence(diagram)),
            formula,
            frames(scene.bounds),
            list(map(shapes, scene.shapes)),
        ]
        if value is not None:
            part = contribution(diagram, value.total.real, merged=catalog.merged)
            error = total_error(diagram, value, merged=catalog.merged)
            row += [part, error, " ".join(value_lines(*entry)), cards.values(entry)]
        yield (",\n" if count else "") + _in_a_script(row)

    tables = {
        "words": list(words.rows),
        "factors": list(factors.rows),
        "frames": list(frames.rows),
        "shapes": list(shapes.rows),
        "products": [_product(product) for product in catalog.products],
        "rules": [rule.name for rule in catalog.rules],
        "leftOut": catalog.left_out,
        "equation": equation,
        "closings": [svg.CLOSING, tikz.CLOSING],
        "total": {"value": catalog.ranking.total, "error": catalog.ranking.error} if catalog.ranking else None,
    }
    yield between + _in_a_script(tables)
    yield Template(after).substitute(script="\n".join(_read(f"page_{name}.js") for name in _SCRIPTS))


def _read(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _forms_of_the_factors(integrand: Integrand) -> Iterator[tuple[str, ...]]:
    """Return each part of a formula as text, as LaTeX, as MathML, and as LaTeX that can break."""
    breakable = integrand.latex_inline.split(r"\,")
    return zip(integrand.text_parts, integrand.latex_parts, cards.mathml(integrand), breakable, strict=True)


def _product(product: Product) -> dict[str, object]:
    """Return what the script knows of a topology. Numbers that may be too large for JavaScript are text."""
    return {
        "topology": product.topology.notation,
        "kind": product.topology.kind,
        "name": product.name,
        "formula": product.formula,
        "order": product.topology.order,
        "blocks": [block.name for block in product.blocks],
        "weight": str(product.topology.weight),
        "size": str(sum(loop_numbers(product.topology))),
    }


def _in_a_script(data: object) -> str:
    """Return JSON for a script element. Only `</s` and `<!` could end that element or change how it is parsed."""
    return compact(data).replace("</s", "<\\/s").replace("</S", "<\\/S").replace("<!", "\\u003c!")


def _counts(catalog: Catalog) -> str:
    """Return the rows of the table of counts. The script adds how many diagrams of each topology the page has."""
    counts = catalog.counts or [count_product(product.without_rules()) for product in catalog.products]
    unknown = () if catalog.counts else ("forbidden", "allowed")

    def numbers(rows: Sequence[Count]) -> str:
        sums = {key: "?" if key in unknown else f"{sum(getattr(count, key) for count in rows):,}" for key in _COUNTS}
        return "".join(f'<td class="{key}">{text}</td>' for key, text in sums.items())

    named = any(count.name for count in counts)
    texts = ("name", "blocks") if named else ("kind",)
    head = "".join(f'<th scope="col" class="{key}">{key}</th>' for key in ("topology", *texts, *_COUNTS, "here"))
    rows = [
        f'<tr><th scope="row"><a href="#topology={quote(count.topology, safe=",")}">{count.topology}</a></th>'
        + "".join(f'<td class="{key}">{escape(getattr(count, key) or "")}</td>' for key in texts)
        + numbers([count])
        + '<td class="here"></td></tr>'
        for count in counts
    ]
    empty = "".join(f'<td class="{key}"></td>' for key in texts)
    foot = f'<tr><th scope="row">all</th>{empty}{numbers(counts)}<td class="here"></td></tr>'
    return f"<thead><tr>{head}</tr></thead>\n<tbody>\n" + "\n".join(rows) + f"\n</tbody>\n<tfoot>{foot}</tfoot>"


def _rules(catalog: Catalog) -> str:
    """Return an item for each rule, with the diagrams that it is the first to forbid. The script adds those here."""
    items: list[str] = []
    for rule in catalog.rules:
        amount = "Such diagrams were not counted"
        if catalog.counts:
            number = sum(count.forbidden_by[rule.name] for count in catalog.counts)
            amount = (
                f"That takes out {number:,} {'further ' if items else ''}{'diagram' if number == 1 else 'diagrams'}"
            )
        items.append(
            f'<li>The rule <a href="#rule={quote(rule.name, safe="")}">{escape(rule.name)}</a> forbids '
            f'{escape(what_it_forbids(rule))}. {amount}, and <span class="held"></span> here.</li>'
        )
    return "\n".join(items)


def _legend() -> str:
    return "\n".join(
        f"<li><span>{svg.to_svg(scene)}</span><span>{escape(meaning)}</span></li>" for scene, meaning in legend()
    )
