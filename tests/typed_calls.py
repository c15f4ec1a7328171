"""`make lint` has mypy check these calls, which are never run. An `ignore` that is not needed is an error too."""

from typing import assert_type

import diagramkit as dk


def results_follow_from_the_arguments() -> None:
    assert_type(dk.count(3, boxes=2)[0], dk.Count)
    assert_type(dk.count(3, totals=True)[0], dk.Total)
    assert_type(dk.spectrum(2, rabi="6MHz", atom="Sr88", max_time="2h"), dk.Spectrum)
    assert_type(dk.value("a2g9d1", rabi=1, atom="Sr88", field="1G"), dk.Value)
    assert_type(dk.slab(2, saturation=0), dk.Slab)
    assert_type(dk.cloud(2, saturation=0, aspect=0.5), dk.Cloud)
    assert_type(dk.fit("cone.csv", free=["thickness", "scale"]), dk.Fit)
    assert_type(dk.sweep(2, rabi=[1, 2]), dk.Sweep)
    assert_type(dk.sweep(thickness=[1, 2], saturation=0), dk.SlabSweep)
    assert_type(dk.sweep(thickness=[1, 2], shape="cloud", saturation=0), dk.CloudSweep)
    dk.draw("G", "block.svg")
    dk.fit("cone.csv", centre=0.1, output=["fit.json", "fit.png"])


def lists_have_their_own_types() -> None:
    assert_type(next(dk.diagrams(3, rules=[dk.Rule("all", bool), "mine.toml"])), dk.Diagram)
    assert_type(dk.diagrams(3, group_by="boxes")[0], dk.Group)
    assert_type(dk.diagrams(3, strong_drive=True).ranking.total, dk.LeadingTerm)


def mistakes_are_found() -> None:
    dk.spectrum(2, rabbi=1)  # type: ignore[call-arg]
    dk.spectrum(2, rabi=1, jobs=1.5)  # type: ignore[arg-type]
    dk.spectrum(2, "o-o")  # type: ignore[call-arg]
    dk.slab(saturation=0)  # type: ignore[call-arg]
    dk.slab([1, 2], saturation=0)  # type: ignore[arg-type]
    dk.slab(2, saturation=0, aspect=0.5)  # type: ignore[call-arg]
    dk.count(3, rabi=1)  # type: ignore[call-overload]
    dk.sweep(thickness=[1, 2], saturaton=0)  # type: ignore[call-overload]
