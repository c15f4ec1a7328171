"""Advice names a keyword in Python, and a flag on the command line."""

import ast
import re
import warnings

import pytest
from support import ROOT

import diagramkit as dk
from diagramkit.errors import with_flags


@pytest.mark.parametrize(
    ("python", "command_line"),
    [
        ("Raise `rtol` or `max_order`.", "Raise --rtol or --max-order."),
        ("Use `method='master'`.", "Use --method master."),
        ("`rtol=False`, `allowed=False`", "--no-rtol, `allowed=False`"),
        ("`count(totals=True)` and `diagrams()`", "`count --totals` and `list`"),
        ("`diagrams(topology=...)`", "`list --topology`"),
        ("`sweep` has no `flattest`, and rtol is a word", "`sweep` has no `flattest`, and rtol is a word"),
    ],
)
def test_only_arguments_are_respelled(python, command_line):
    assert with_flags(python, {"--rtol", "--max-order", "--method"}) == command_line


def test_one_error_in_both_spellings(cli):
    with pytest.raises(dk.LimitError, match=r"Use `method='contraction'`\."):
        dk.spectrum(topology="o-o-o-o-o-o-o-o-o", rabi=1, method="master")
    assert (
        "Use --method contraction."
        in cli("spectrum", "--topology=o-o-o-o-o-o-o-o-o", "--rabi=1", "--method=master").err
    )


def test_no_text_outside_the_command_line_spells_a_flag():
    package = ROOT / "diagramkit"
    for path in set(package.rglob("*.py")) - {*package.glob("cli/*.py"), package / "errors.py"}:
        texts = (node.value for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, ast.Constant))
        assert [text for text in texts if isinstance(text, str) and re.search(r"(^|\s)--[a-z]", text)] == [], path


def test_a_warning_is_respelled_too(cli, monkeypatch):
    monkeypatch.setattr(warnings, "formatwarning", warnings.formatwarning)
    cli("--version")
    shown = warnings.formatwarning(dk.DiagramkitWarning("Lower `rtol`."), dk.DiagramkitWarning, "", 0)
    assert shown == "diagramkit: warning: Lower --rtol.\n"
