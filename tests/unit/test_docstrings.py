"""`help` describes every argument of the public API, and its examples print what they show."""

import doctest
import inspect
import re

import numpy as np
import pytest
from matplotlib import pyplot

import diagramkit as dk

PUBLIC = {name: getattr(dk, name) for name in dk.__all__}
FUNCTIONS = {name: item for name, item in PUBLIC.items() if inspect.isfunction(item)}
CLASSES = {name: item for name, item in PUBLIC.items() if inspect.isclass(item)}
MEMBERS = {
    f"{owner}.{name}": member
    for owner, item in CLASSES.items()
    for name, member in inspect.getmembers(item, lambda m: inspect.isroutine(m) or isinstance(m, property))
    if name == "__call__" or not name.startswith("_")
}
DESCRIBED = FUNCTIONS | {
    name: member
    for name, member in MEMBERS.items()
    if name.startswith(("Diagram.", "Topology.", "Integrand.")) and inspect.isfunction(member)
}
EXAMPLES = {name: text for name, item in (PUBLIC | MEMBERS).items() if ">>>" in (text := inspect.getdoc(item) or "")}
SLOW = {"reproduce"}


@pytest.mark.parametrize("name", DESCRIBED)
def test_arguments_and_results_are_described(name):
    text = inspect.getdoc(DESCRIBED[name])
    section = re.search(r"(?m)^Args:\n((?: {4}.*\n)*)", text)
    described = re.findall(r"(?m)^ {4}(\w+): \S", section[1] if section else "")
    assert described == [argument for argument in inspect.signature(DESCRIBED[name]).parameters if argument != "self"]
    assert re.search(r"(?m)^Returns:\n {4}\S", text)
    assert re.search(r"(?m)^Example:\n {4}>>> ", text)


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in EXAMPLES])
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(EXAMPLES[name], {"dk": dk, "np": np}, name, None, 0)
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(examples, out=report.append)
    pyplot.close("all")
    assert outcome.attempted
    assert not outcome.failed, "".join(report)
