"""A catalog as one web page that needs no network. The cards wait as data, and a few are shown at a time."""

from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from string import Template

from diagramkit.export.cards import card
from diagramkit.export.catalog.contents import Catalog, Entry
from diagramkit.export.catalog.encoding import FORMAT_VERSION, compact
from diagramkit.export.wording import verdict


def page_lines(catalog: Catalog, entries: Iterable[Entry]) -> Iterator[str]:
    template, style, script = (
        files(__package__).joinpath(f"page.{suffix}").read_text(encoding="utf-8") for suffix in ("html", "css", "js")
    )
    options = "".join(
        f'<option value="{p.topology}">{escape(" ".join(filter(None, (p.topology.notation, p.name))))}</option>'
        for p in catalog.products
    )
    before, after = template.split("$entries")
    texts = {"title": catalog.title, "notes": escape(catalog.notes), "version": FORMAT_VERSION}
    yield Template(before).substitute(texts, style=style, topologies=options)
    for number, entry in enumerate(entries):
        diagram = entry[0]
        row = {
            **{key: getattr(diagram, key) for key in ("code", "label", "boxes")},
            "topology": diagram.topology.notation,
            "kind": diagram.topology.kind,
            "verdict": verdict(diagram),
            "text": f"{diagram.product.name or ''} {diagram.integrand or ''}",
            "card": card(entry, merged=catalog.merged, linked=True),
        }
        # Only these two sequences can end a script element or change how it is parsed.
        yield ",\n" * bool(number) + compact(row).replace("</s", "<\\/s").replace("</S", "<\\/S").replace(
            "<!", "\\u003c!"
        )
    yield Template(after).substitute(script=script)
