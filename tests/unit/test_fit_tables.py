"""A measured cone is read as people save it, and an ambiguous table gets a message that names the cause."""

import numpy as np
import pandas as pd
import pint
import pytest

import diagramkit as dk
from diagramkit.api.fit_data import measurement_of

ANGLE = [-0.25, 0, 0.25, 0.5, 0.75, 1, 1.25, 1.5]
VALUE = [1.11, 1.25, 1.12, 1.07, 1.05, 1.04, 1.03, 1.02]
ERROR = [0.01, 0.02, 0.01, 0.01, 0.03, 0.01, 0.01, 0.01]


def rows(pattern, mark="."):
    lines = (pattern.format(a=a, v=v, e=e, k=k) for k, (a, v, e) in enumerate(zip(ANGLE, VALUE, ERROR, strict=True)))
    return "".join(f"{line}\n" for line in lines).replace(".", mark)


PLAIN, BLANKS = rows("{a},{v},{e}"), rows("  {a}  {v} {e}")


@pytest.fixture
def read(tmp_path):
    def call(text, columns=None, unit=None, has_size=True, encoding="utf-8"):
        (tmp_path / "cone.csv").write_text(text, encoding)
        return measurement_of(tmp_path / "cone.csv", columns, unit, has_size=has_size)

    return call


def assert_whole(found, unit):
    assert (found.angle.tolist(), found.value.tolist(), found.error.tolist()) == (ANGLE, VALUE, ERROR)
    assert found.unit == unit


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (PLAIN, "mrad"),
        ("# Simulated for a thickness of 4.8\n" + PLAIN, "mrad"),
        ("Run 3, 5 May, Sr\n\nthickness,4.8\n" + PLAIN + "\nEnd of file\n", "mrad"),
        ("# The angles are in degrees.\n" + PLAIN, "deg"),
        ("\ufeffAngle (mrad);Enhancement;Error\n" + rows("{a};{v};{e}", ","), "mrad"),
        ("Cone of Monday;;\n;;\nsigma;theta [deg];counts\n" + rows("{e};{a};{v}", ","), "deg"),
        ("signal\tangle/urad\tstd\n" + rows("{v}\t{a}\t{e}", ","), "urad"),
        ("# title\n# angle in µrad,enhancement,error\n" + PLAIN, "urad"),
        ("# enhancement angle_rad enhancement_err\n" + rows("{v:e} {a:e} {e:e}"), "rad"),
        ("# Counts, Angle (deg), Error\n" + rows("{v} {a} {e}"), "deg"),
        ("Counts Angle (deg) Error\n" + rows("{v} {a} {e}", ","), "deg"),
        ("angle in mrad   raw counts   standard error\n" + BLANKS, "mrad"),
        ("Angle\tIntensity\tError\ndeg\tcounts\tcounts\n" + rows("{a}\t{v}\t{e}"), "deg"),
        ('"θ (°)","1+C/L","±"\n' + rows('"{a}";"{v}";"{e}"', ",").replace(";", ","), "deg"),
        (",k sigma theta,y,dy,remark\n" + rows("{k},{a},{v},{e},fine"), "q"),
        ("angle (mrad),angle error (mrad),counts,counts error\n" + rows("{a},0.5,{v},{e}"), "mrad"),
        (rows("{v},{a},{e}") + "counts,angle (deg),error\n", "deg"),
        ("".join(reversed(PLAIN.splitlines(keepends=True))), "mrad"),
    ],
)
def test_a_table_as_people_save_it(read, text, unit):
    assert_whole(read(text), unit)


def test_the_unicode_text_of_a_spreadsheet(read):
    assert_whole(read("θ/µrad\tcounts\terror\r\n" + rows("{a}\t{v}\t{e}\r", ","), encoding="utf-16"), "urad")


def test_what_was_assumed_is_noted(read):
    assert "taken as angle, value, error" in read(PLAIN).notes[0]
    assert "taken as mrad" in read(PLAIN).notes[1]
    assert read(PLAIN, has_size=False).unit == "q"
    assert read("angle (mrad),counts,error\n" + PLAIN).notes == ()
    assert "'weight'" in read("angle (mrad),counts,weight\n" + PLAIN).notes[0]
    assert "not as mrad" in read("angle (mrad),counts,error\n" + PLAIN, unit="degrees").notes[0]


def test_empty_cells(read):
    found = read(",1.3,0.1\n" + PLAIN + "2,,0.01\n3,NaN,0.01\n4,1.0,\n,,\n")
    assert_whole(found, "mrad")
    assert "line 1, line 10, line 11, line 12." in found.notes[1]
    assert read("angle,counts,error\n" + rows("{a},{v},")).error is None


def test_columns_by_number_and_by_heading(read):
    table = rows("{k},{v},{e},{a}")
    assert_whole(read(table, columns="4,2,3"), "mrad")
    assert_whole(read("n,foo,bar,tilt (deg)\n" + table, columns=["Tilt", "foo", 3]), "deg")
    assert read(table, columns="4,2").error is None


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("", {}, "no line has two numbers"),
        (rows("{k},{a},{v},{e}"), {}, "4 columns of numbers and no header.*`columns`"),
        (rows("{v},{a},{e}"), {}, "column 2 is evenly spaced.*`columns`"),
        (rows("{a},{e},{v}"), {}, "column 3 is too large.*`columns`"),
        ("foo,bar,baz\n" + PLAIN, {}, "names the angle.*`columns`"),
        ("angle,counts,signal\n" + PLAIN, {}, "'counts' and 'signal' could each be the value"),
        ("angle,counts,error\n" + rows("{a},{v},{e}", ","), {}, "line 2 has 6 cells.*semicolons"),
        ("angle,counts,error (%)\n" + PLAIN, {}, "relative error"),
        ("angle (px),counts,error\n" + PLAIN, {}, "unit 'px'.*`unit`"),
        ("angle (1e-3 rad),counts,error\n" + PLAIN, {}, "1e-3 rad.*unknown"),
        (rows("{a}\t{v}\t{e}") + "2\t1,020\t0.01\n", {}, "line 9 has '1,020'.*thousands"),
        (PLAIN + "mean,1.1,0.01\n", {}, "line 9: a number is needed for the angle, got 'mean'"),
        ("#DIV/0!,1.1,0.01\n" + PLAIN, {}, "line 1: a number is needed for the angle"),
        (rows("{a},{v},") + "2,,0.1\n", {"columns": "1,2,3"}, "every row has an empty cell"),
        (PLAIN + "2,1.0,0\n", {}, "line 9: an error above 0"),
        (PLAIN + "2,1e999,1\n", {}, "line 9: a number below"),
        (PLAIN + "2,1.01,0.0", {}, "line 9: .*cut short"),
        (BLANKS + "2 0.01\n" + BLANKS, {}, "line 9 has 2 of 3 cells"),
        ("angle,counts,error\n" + PLAIN + "counts,angle,error\n" + PLAIN, {}, "line 10.*another table"),
        (PLAIN, {"columns": "1,4"}, "a number from 1 to 3, got '4'"),
        (PLAIN, {"columns": "1,1"}, "different columns"),
        (PLAIN, {"unit": "mard"}, "Did you mean 'mrad'"),
    ],
)
def test_an_ambiguous_table_names_the_cause(read, text, options, cause):
    with pytest.raises(dk.InputError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    ("data", "unit"),
    [
        ((ANGLE, VALUE, ERROR), "mrad"),
        (np.array([ANGLE, VALUE, ERROR]), "mrad"),
        (np.column_stack([ANGLE, VALUE, ERROR]), "mrad"),
        (pd.DataFrame({"counts": VALUE, "error": ERROR, "theta (deg)": ANGLE, "remark": "fine"}), "deg"),
        ((pint.Quantity(np.array(ANGLE), "microradian"), VALUE, ERROR), "urad"),
        (([*ANGLE, 2], np.ma.masked_greater([*VALUE, 9], 5), [*ERROR, 1]), "mrad"),
    ],
)
def test_arrays(data, unit):
    assert_whole(measurement_of(data, None, None, has_size=True), unit)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(3, "a file, or arrays"), ([ANGLE], "two arrays"), ((ANGLE, VALUE[1:]), "one length"), ((ANGLE, "ab"), "real")],
)
def test_bad_arrays(data, cause):
    with pytest.raises(dk.InputError, match=cause):
        measurement_of(data, None, None, has_size=True)
