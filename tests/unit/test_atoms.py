"""Atoms as data: how they are given, what they hand out, and which are dark."""

import pickle
from dataclasses import fields, replace

import numpy as np
import pytest

import diagramkit as dk
from diagramkit.physics.atoms import Transition, TwoLevels
from diagramkit.physics.levels import levels_of

ROUNDING = 0.1 + 0.2 - 0.3


@pytest.mark.parametrize(
    ("given", "text"),
    [(np.array([0, 1]), "0-1"), (np.float32([0.5, 1.5]), "1/2-3/2"), (range(3, 5), "3-4"), (np.array("1-2"), "1-2")],
)
def test_an_array_is_a_pair(given, text):
    assert dk.Setup.checked(given) == dk.Setup.checked(text)
    assert dk.Atom(1, transition=given) == dk.Atom(1, transition=text)


@pytest.mark.parametrize(
    "call",
    [
        lambda **atom: dk.spectrum(1, rabi=1, nu=0, channel="h-perp", jobs=1, **atom),
        lambda **atom: dk.sweep(1, rabi=[1, 2], channel="h-perp", jobs=1, **atom),
        lambda **atom: dk.slab(1, saturation=0, angle=0, jobs=1, **atom),
        lambda **atom: dk.catalog(1, rabi=1, nu=0, channel="h-perp", **atom).setup,
    ],
    ids=["spectrum", "sweep", "slab", "catalog"],
)
def test_every_function_takes_an_array(call):
    assert call(transition=np.array([0, 1])) == call(transition="0-1")


@pytest.mark.parametrize(
    "given", [np.array([0, 1, 2]), np.array([[0, 1]]), np.array(1), np.array([0, np.nan]), b"\0\1"]
)
def test_what_is_no_pair_is_refused(given):
    with pytest.raises(dk.InputError, match="two angular momenta"):
        dk.Setup.checked(given)


def test_a_setup_carries_its_atom_and_stores_only_its_fields():
    setup = dk.Setup.checked("3->4", larmor=(1, 2))
    assert setup.atom == Transition(3, 4)
    assert setup.atom is pickle.loads(pickle.dumps(setup)).atom is replace(setup, channel="lin-par").atom
    assert list(vars(setup)) == [field.name for field in fields(setup)]
    assert (setup.zeeman_shift, dk.Setup().atom) == (5, TwoLevels())
    assert [dk.Setup(text).atom.degenerate for text in (None, "0-1", "1/2-3/2")] == [False, False, True]


def arrays_in(item):
    if isinstance(item, dict | tuple):
        return [array for part in (item.values() if isinstance(item, dict) else item) for array in arrays_in(part)]
    return [item] if isinstance(item, np.ndarray) else []


@pytest.mark.parametrize("pickled", [False, True])
@pytest.mark.parametrize(
    ("make", "number"),
    [
        (lambda: dk.Atom(1.3), 13),
        (lambda: dk.Atom(1.3, transition="1-2"), 3),
        (lambda: levels_of(dk.Setup.checked("1-2").atom), 3),
    ],
    ids=["two levels", "real", "levels"],
)
def test_no_array_that_is_handed_out_can_be_written(make, number, pickled):
    def handed_out(item):
        return [array for name in dir(item) if name[0] != "_" for array in arrays_in(getattr(item, name, None))]

    item = make()
    handed_out(item)  # Whatever is cached goes into the pickle.
    arrays = handed_out(pickle.loads(pickle.dumps(item)) if pickled else item)
    assert len(arrays) == number
    for array in arrays:
        with pytest.raises(ValueError, match="read-only"):
            array[...] = 0


def test_a_changed_dictionary_changes_no_atom():
    for name in ("drive", "emit", "covariance_entry"):
        getattr(dk.Atom(2), name).clear()
        assert set(getattr(dk.Atom(1), name)) == {-1, 1}
    assert dk.Atom(2).steady_state[dk.Atom(2).population] == pytest.approx(1 / 3)


@pytest.mark.parametrize("method", ["contraction", "diagrams", "master"])
@pytest.mark.parametrize(
    "atom",
    [
        {"transition": "1-1", "channel": "lin-par", "larmor": (ROUNDING, 0)},
        {"transition": "1-1", "channel": "lin-par", "larmor": (1e-9, 3), "detuning": 0.5},
        {"transition": "3-3", "channel": "lin-perp", "larmor": (ROUNDING, ROUNDING), "rabi": 1e-3},
        {"transition": "2-1", "channel": "lin-par", "larmor": (ROUNDING, 0), "rabi": 100},
        {"transition": "1/2-1/2", "channel": ((1, 1j + 1e-10j), (1, 0))},
        {"transition": "1-1", "channel": ((1, 1j + 1e-10j), (1, 0)), "larmor": (1, 0)},
    ],
)
def test_a_state_that_is_dark_but_for_rounding_is_refused_as_dark(atom, method):
    with pytest.raises(dk.InputError, match="dark state"):
        dk.spectrum(1, **{"rabi": 1} | atom, nu=0.3, method=method, jobs=1)


def test_a_single_diagram_of_a_nearly_dark_atom_keeps_its_digits():
    """Its light grows as the square of the field."""
    options = {"rabi": 1, "detuning": 0.5, "transition": "1-1", "channel": "lin-par", "nu": 0.3}
    brighter = dk.spectrum(1, **options, larmor=(1e-4, 3), rtol=1e-4, jobs=1).ladder.inelastic
    assert dk.value("o:b", **options, larmor=(1e-9, 3)).total / brighter == pytest.approx(1e-10, rel=1e-3, abs=0)


@pytest.mark.parametrize(("rabi", "shift", "rtol"), [(1, 1e-7, 1e-2), (1e-3, 1e-12, 1e-2), (1e4, 1, 1e-6)])
def test_a_faint_atom_is_not_dark(rabi, shift, rtol):
    """Its light grows as the square of the field."""
    options = {"rabi": rabi, "transition": "1-1", "channel": "lin-par", "nu": 0.3, "rtol": rtol, "jobs": 1}
    faint, brighter = (dk.spectrum(1, **options, larmor=(k * shift, 0)).ladder for k in (1, 10))
    ratio = (faint.elastic + faint.inelastic) / (brighter.elastic + brighter.inelastic)
    assert ratio == pytest.approx(0.01, rel=1e-2)
