"""Counts, blocks, topologies, values and rankings show themselves in a notebook."""

import pickle
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import diagramkit as dk
from diagramkit.export.notebook import MAX_DRAWN
from diagramkit.export.notebook.tables import MAX_ROWS


def parsed(shown):
    """Return the HTML that a notebook gets as a tree. It has to be well formed."""
    return ElementTree.fromstring(shown._repr_html_().replace("<br>", "<br/>"))


def tables(shown):
    return [[[cell.text or "" for cell in row] for row in table.iter("tr")] for table in parsed(shown).iter("table")]


def words(shown):
    return " ".join(parsed(shown).itertext())


def pictures(shown):
    return [title.text for title in parsed(shown).findall(".//{*}svg/{*}title")]


def test_counts_are_a_table_with_their_totals():
    counts = dk.count(3)
    topologies, totals = tables(counts)
    assert topologies[0] == ["topology", "name", "blocks", "kind", "weight", "products", "forbidden", "allowed"]
    assert topologies[3] == ["o-o-o", "crossed-1", "(C)(F)(D)", "crossed", "6", "45", "13", "32"]
    assert [row[-1] for row in totals] == ["allowed", "118", "78"]
    assert tables(dk.count(3, totals=True)) == [totals]
    assert tables(counts[2]) == [[topologies[0], topologies[3]]]
    assert tables(dk.count(3, totals=True)[0]) == [totals[:2]]


def test_counts_say_what_they_leave_out():
    for boxes in (1, 9):
        counts = dk.count(3, boxes=boxes)
        assert counts.left_out[0] in words(counts)


def test_counts_have_a_column_for_each_of_several_rules():
    rule = dk.Rule("<b>$x$", lambda graph: len(graph) < 5)
    for counts in (dk.count(2, rules=rule), dk.count(2, rules=rule, totals=True)):
        headings, *rows = tables(counts)[0]
        column = [int(row[headings.index('by "<b>$x$"')]) for row in rows]
        assert column == [count.forbidden_by["<b>$x$"] for count in counts]
        assert all(column)


def test_counts_are_shown_without_numpy():
    script = "import sys, diagramkit as dk; assert '<table' in dk.count(3).render(); assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_long_lists_are_cut_with_a_note():
    counts = dk.count(7)
    topologies, totals = tables(counts)
    assert len(topologies) == 1 + MAX_ROWS
    assert f"The first {MAX_ROWS} of {len(counts)} topologies" in words(counts)
    assert [totals] == tables(dk.count(7, totals=True))
    assert len(pictures(dk.topologies(7))) == MAX_DRAWN
    assert f"The first {MAX_DRAWN} of {len(counts)} topologies" in words(dk.topologies(7))


@pytest.mark.parametrize("function", [dk.count, dk.topologies, dk.blocks])
def test_what_shows_itself_is_still_a_list(function):
    found = function(2)
    assert isinstance(found, list)
    assert found == list(found) == pickle.loads(pickle.dumps(found))
    assert repr(found) == repr(list(found))
    found.append("<b>")
    assert words(found) == repr(found)


def test_topologies_are_drawn():
    assert pictures(dk.topologies(3)) == ["o(o(o))", "o(o,o)", "o-o-o", "o(o)-o"]
    assert "crossed, weight 12" in words(dk.topologies(3)[-1])
    assert pictures(dk.topologies(topology="-".join("o" * 101))) == []


def test_blocks_are_listed_and_the_small_ones_expanded(awkward_rules):
    blocks = dk.blocks(4)
    assert tables(blocks)[0][7] == ["G", "", "first on the spine, fed by 1 tree", "A- A+ D+", "9", "3"]
    assert pictures(blocks)[:9] == ["A", "a1", "a2", "B", "b1", "b2", "b3", "b4", "b5"]
    assert pictures(blocks)[-3:] == ["j9", "H", "K"]
    assert pictures(blocks[0]) == ["A"]
    assert "</script><!--" in pictures(dk.blocks(rules=awkward_rules))


def test_a_value_is_a_table_or_a_plot():
    few = dk.value("o:b", saturation=1, nu=[0, 0.5])
    assert "Integral over ν, without weight: 1.250000e-01 " in words(few)
    assert tables(few)[0][2] == ["0.5", f"{few.values[1].real:.6e}", "0"]
    assert pictures(dk.value("o:b", saturation=1, nu="-4:4:9")) == ["The values against ν"]
    elastic = dk.value("a1", saturation=1)
    assert words(elastic).startswith("Value, without weight: 1.250000e-01 ")
    assert not tables(elastic)


def test_a_verification_is_a_table():
    found = dk.verify(1, rabi=1)
    assert "The methods agree" in words(found)
    assert [(row[0], row[-1]) for row in tables(found)[0]] == [("topology", "verdict"), ("o", "ok")]


def test_a_ranked_catalog_shows_its_contributions():
    text = words(dk.catalog(1, saturation=3, top=2))
    assert "contribution 2.8125e-01 (75.0%), running sum 2.8125e-01 (75.0%)" in text
    assert "contribution 9.3750e-02 (25.0%), running sum 3.7500e-01 (100.0%)" in text


def test_the_card_of_a_forbidden_diagram_names_its_rule():
    name = '<img src="x"> & $y$'
    catalog = dk.catalog(1, forbidden=True, rules=dk.Rule(name, lambda graph: len(graph) > 2))
    assert words(catalog).count(name) >= 1
    assert name in words(next(diagram for diagram in catalog if not diagram.allowed))


def test_an_integrand_is_left_to_mathjax():
    integrand = dk.diagram("a2 b5").integrand
    assert r"\int d\omega" in integrand._repr_latex_()
    assert not hasattr(integrand, "_repr_html_")
