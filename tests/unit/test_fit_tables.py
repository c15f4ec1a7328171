"""A measured cone is read as people save it, and an ambiguous table gets a message that names the cause."""

import numpy as np
import pandas as pd
import pint
import pytest

import diagramkit as dk
from diagramkit.fitting.cloud.data import measurement_of
from diagramkit.options.commands import Table

ANGLE = [-0.25, 0, 0.25, 0.5, 0.75, 1, 1.25, 1.5]
VALUE = [1.11, 1.25, 1.12, 1.07, 1.05, 1.04, 1.03, 1.02]
ERROR = [0.01, 0.02, 0.01, 0.01, 0.03, 0.01, 0.01, 0.01]


def rows(pattern, mark="."):
    lines = (pattern.format(a=a, v=v, e=e, k=k) for k, (a, v, e) in enumerate(zip(ANGLE, VALUE, ERROR, strict=True)))
    return "".join(f"{line}\n" for line in lines).replace(".", mark)


PLAIN, BLANKS, TABS = rows("{a},{v},{e}"), rows("  {a}  {v} {e}"), rows("{a}\t{v}\t{e}")
HEADER = "angle (mrad),counts,error\n"
OTHER = rows("{a},1.0,{e}")
LABVIEW = (
    "LabVIEW Measurement\t\nWriter_Version\t2\n***End_of_Header***\t\n\t\nChannels\t3\t\t\t\nSamples\t8\t8\t8\t\n"
    "Y_Unit_Label\tVolts\tVolts\tVolts\t\nX0\t0,0E+0\t0,0E+0\t0,0E+0\t\n***End_of_Header***\t\t\t\t\n"
    "X_Value\tStage\tDiode\tSpread\tComment\n" + rows("\t{a}\t{v}\t{e}", ",")
)


@pytest.fixture
def read(tmp_path):
    def call(text, encoding="utf-8", has_length=False, **options):
        (tmp_path / "cone.csv").write_text(text, encoding)
        return measurement_of(tmp_path / "cone.csv", Table(**options), has_length=has_length)

    return call


def assert_whole(read, unit):
    found, its_unit = read
    assert (found.angle.tolist(), found.value.tolist(), found.error.tolist()) == (ANGLE, VALUE, ERROR)
    assert its_unit == unit


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (PLAIN, "q"),
        ("# Simulated for a thickness of 4.8\n" + PLAIN, "q"),
        ("# signal versus angle\n# waveplate angle in deg: 45\n" + PLAIN, "q"),
        ("Run 3, 5 May, Sr\n\nthickness,4.8\n" + PLAIN + "\nEnd of file\n", "q"),
        ("angle enhancement error\n(deg) (a.u.) (a.u.)\n" + BLANKS, "deg"),
        ("# angle enhancement error\n# [urad] [1] [1]\n" + BLANKS, "urad"),
        ("angle,counts,error\nmrad,,\n" + PLAIN, "mrad"),
        ("Angle\tIntensity\tError\ndeg\tV\tV\ndetector angle\tphotodiode signal\tof 10 shots\n" + TABS, "deg"),
        ("Angle\tIntensity\tError\nmirror angle\tdiode\tdiode\n" + TABS, "q"),
        ("Counts against angle,Monday\nPixels,512,512\n" + HEADER + "h-par\n" + PLAIN, "mrad"),
        ("angle (mrad),counts,uncorrelated error\n" + PLAIN, "mrad"),
        ("angle (mrad),signal (V),error (V)\n" + PLAIN, "mrad"),
        ("angle (mrad),voltage,voltage_err\n" + PLAIN, "mrad"),
        ("angle (mrad),counts,error (1 sigma)\n" + PLAIN, "mrad"),
        ("angle (mrad),counts,Std. Dev.\n" + PLAIN, "mrad"),
        ("angle (mrad),counts,error,uncorrected\n" + rows("{a},{v},{e},{k}"), "mrad"),
        (HEADER + PLAIN.replace("\n", "\n\n").replace("0.5,", "# 0.4,9,1\n0.5,"), "mrad"),
        ("angle;counts;error\n" + rows("{a};{v:E};{e}").replace("0.0", "0,0"), "q"),
        (HEADER + PLAIN.replace("\n", ",,Exposure,10\n", 1), "mrad"),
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
        ("# Column 1: angle (mrad)\n# Column 2: enhancement\n# Column 3: error\n" + BLANKS, "mrad"),
        ("# Run 3\n# col 1 = raw counts\n# col 2 = angle in deg\n# col 3 = error\n" + rows("{v} {a} {e}"), "deg"),
        ("# 1: angle (mrad)  2: enhancement  3: error\n" + BLANKS, "mrad"),
        ("A(X)\tB(Y)\tC(yEr±)\n" + TABS, "q"),
        ("A(X)\tB(Y)\tC(yEr±)\nAngle\tIntensity\tError\nmrad\tV\tV\n" + TABS, "mrad"),
        (rows("{v},{a},{e}") + "counts,angle (deg),error\n", "deg"),
        ("".join(reversed(PLAIN.splitlines(keepends=True))), "q"),
    ],
)
def test_a_table_as_people_save_it(read, text, unit):
    assert_whole(read(text), unit)


def test_the_unicode_text_of_a_spreadsheet(read):
    assert_whole(read("θ/µrad\tcounts\terror\r\n" + rows("{a}\t{v}\t{e}\r", ","), encoding="utf-16"), "urad")


@pytest.mark.parametrize(
    ("header", "unit", "encodings"),
    [
        ("angle (µrad),counts,±", "urad", "cp1252 mac_roman utf-16-le"),
        ("angle (°),Zählrate,error", "deg", "cp1252 utf-16-be"),
        ("θ (°),counts,σ", "deg", "utf-8-sig utf-16 utf-16-le utf-16-be utf-32"),
    ],
)
def test_the_signs_of_a_short_table_survive_its_encoding(read, header, unit, encodings):
    for encoding in encodings.split():
        found = read(f"{header}\n{PLAIN}", encoding)
        assert_whole(found, unit)
        assert found[0].quantity == header.split(",")[1]


@pytest.mark.parametrize(
    ("header", "encoding", "cause"),
    [
        ("angle (°),counts,error", "mac_roman", "line 1: .*unknown. Give `unit`"),
        ("angle (µrad),counts,error", "cp850", "line 1: .*unknown. Give `unit`"),
        ("angle (mrad),Zählrate,error", "mac_roman", "line 1: .*Save the file as UTF-8"),
        ("angle (mrad),intensité,error", "cp850", "line 1: .*Save the file as UTF-8"),
        ("angle (mrad),counts,σ", "cp1253", "line 1: .*Save the file as UTF-8"),
        ("angle (mrad),сигнал,error", "cp1251", "line 1: .*Save the file as UTF-8"),
    ],
)
def test_another_code_page_is_refused(read, header, encoding, cause):
    with pytest.raises(dk.InputError, match=cause):
        read(f"{header}\n{PLAIN}", encoding)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"angle (µrad),counts,error\n{PLAIN}".encode() + b"# \xb5\n", "line 10: .*Save the file as UTF-8"),
        ((HEADER + PLAIN).encode("utf-16")[:-1], "no text.*cut short"),
        ((HEADER + PLAIN).encode() + bytes(11), "no text"),
        ((HEADER + PLAIN).encode() + bytes(12), "no text"),
    ],
    ids=["mixed", "cut", "odd zeros", "even zeros"],
)
def test_damaged_text_is_refused(tmp_path, content, cause):
    (tmp_path / "cone.csv").write_bytes(content)
    with pytest.raises(dk.InputError, match=cause):
        measurement_of(tmp_path / "cone.csv", Table(), has_length=False)


@pytest.mark.parametrize("separator", [";", "\t", "|", " ", "   ", " | "])
def test_neither_decimal_commas_nor_a_long_title_hide_the_separator(read, separator):
    title = "".join(f"Setting {name}: on, as usual\n" for name in "abcdefghijklmnopqrst")
    assert_whole(read(title + rows("{a} {v} {e}", ",").replace(" ", separator)), "q")


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        (r"$\theta$ ($\mu$rad)", "urad"),
        (r"$\theta$ [$\mu\mathrm{rad}$]", "urad"),
        (r"$\theta$ ($^\circ$)", "deg"),
        ("angle (µ rad)", "urad"),
        ("angle mu rad", "urad"),
        ("angle_m_rad", "mrad"),
        ("theta_scattered_mrad", "mrad"),
        ("Angle (milli-radians)", "mrad"),
        ("AngleDeg", "deg"),
        ("angle°", "deg"),
        ("angle (in degrees)", "deg"),
        ("angle / arc min", "arcmin"),
        ("mrad", "mrad"),
        ("θ-θ0 (mrad)", "mrad"),
        ("θ − θ₀ (deg)", "deg"),
        ("theta - theta0 (mrad)", "mrad"),
        ("theta_1 (mrad)", "mrad"),
        ("angle.mrad", "mrad"),
        ("angle..mrad.", "mrad"),
    ],
)
def test_a_unit_is_read_with_its_prefix(read, heading, unit):
    assert_whole(read(f"{heading},counts,error\n" + PLAIN, has_length=True), unit)


@pytest.mark.parametrize(
    "heading",
    [
        *("angle (10⁻³ rad)", "angle (1e-3 rad)", "angle (0.1 mrad)", "angle x1000 (rad)", "10^3 θ (rad)", "2θ (deg)"),
        *("angle (nrad)", "angle (n rad)", "angle_n_rad", "angle_mdeg", "angle (m deg)", "angle milli deg"),
        *("angle (π rad)", "angle (rad/1000)", "angle (deg/s)", "angle (mrad²)", "angle (?rad)", "sin theta"),
        *("angle (px)", "angle_px", "q (1/m)", "angle (grad)", "angle (rad) x 1e-3"),
        *("theta2 (rad)", "theta_1000 (rad)", "angle...rad.", "angle..m.rad.", "X2theta..deg."),
    ],
)
def test_a_unit_that_is_not_known_in_full_is_refused(read, heading):
    text = f"Title\n{heading},counts,error\n" + PLAIN
    with pytest.raises(dk.InputError, match=r"line 2: .*(unknown. Give `unit`|`columns`)"):
        read(text)
    assert_whole(read(text, unit="mrad", columns="1,2,3"), "mrad")


@pytest.mark.parametrize(
    "heading",
    [
        *("sigma^2", "σ²", "sigma2", "sigma_sq", "error squared", "1/err", "inverse error", "2 sigma", "log error"),
        *("error (%)", "rel. error", "RelErr", "95% error", "error (mV)", "error*1000", "sigma+", "sigma-"),
    ],
)
def test_what_may_be_no_standard_deviation_is_refused(read, heading):
    text = f"angle,signal (V),{heading}\n" + PLAIN
    with pytest.raises(dk.InputError, match=r"line 1: .*`columns='1,2'` to fit without it"):
        read(text)
    assert read(text, columns="1,2")[0].error is None


@pytest.mark.parametrize(
    ("cells", "decimal", "values"),
    [
        (["1,057", "920", "23,837"], "point", [1057, 920, 23837]),
        (["1,057", "920", "23,837"], ",", [1.057, 920, 23.837]),
        (["1.057", "920", "23.837"], "comma", [1057, 920, 23837]),
        (["1,057", "0,920", "23,837"], None, [1.057, 0.92, 23.837]),
        (["1,057", "920.5", "23,837.5"], None, [1057, 920.5, 23837.5]),
        (["1.057,0", "920,5", "23.837,5"], None, [1057, 920.5, 23837.5]),
        (["1\u202f057", "920", "23'837"], None, [1057, 920, 23837]),
        (["1,057E+03", "9,200E+02", "2,384E+04"], None, [1057, 920, 23840]),
    ],
)
def test_marks_within_numbers(read, cells, decimal, values):
    text = "angle\tcounts\n" + "".join(f"{k}\t{cell}\n" for k, cell in enumerate(cells))
    assert read(text, decimal=decimal)[0].value.tolist() == values


def test_every_line_and_column_is_accounted_for(read):
    found, _ = read("Title\n# comment\nangle (mrad),counts,weight\n" + PLAIN + "End\n", unit="degrees")
    assert found.notes == (
        "By the numbers of its lines, the file has the rows in 4-11 and the header in 3. "
        "These lines are not used: 1, 12.",
        "The fit takes 'angle (mrad)' as the angle and 'counts' as the value. It does not use 'weight'.",
        "The angles are taken as deg, as `unit` says, and not as 'mrad'.",
    )
    assert "taken as q" in read(PLAIN)[0].notes[-1]


@pytest.mark.parametrize("between", ["\n", "# background\n", "\nbackground\n", HEADER, "run 2\n", "nan,nan,nan\n"])
def test_two_blocks_are_refused_until_the_lines_are_chosen(read, between):
    text = HEADER + PLAIN + between + OTHER
    with pytest.raises(dk.InputError, match=r"line 1[01]\b.*`lines"):
        read(text)
    assert_whole(read(text, lines="2-9"), "mrad")
    second = 10 + between.count("\n")
    found, unit = read(text, lines=f"{second}-")
    assert (found.value.tolist(), unit) == ([1] * 8, "mrad")
    assert len(read(text, lines=f"2-9,{second}-")[0].angle) == 16


def test_the_default_header_of_pandas_is_no_point(read):
    text = pd.DataFrame(np.column_stack([ANGLE, VALUE, ERROR])).to_csv(index=False, lineterminator="\n")
    with pytest.raises(dk.InputError, match=r"line 1: .*`lines='2-'`.*`lines='1-'`"):
        read(text)
    assert_whole(read(text, lines="2-"), "q")
    assert len(read(text, lines="1-")[0].angle) == 9


@pytest.mark.parametrize(
    ("caption", "unit"),
    [
        ("angle (mrad) enhancement standard deviation", "mrad"),
        ("angle (mrad) enhancement relative error", "mrad"),
        ("angle (mrad) signal reference signal", "mrad"),
        ("mean scattering angle [deg] intensity (a.u.)", "deg"),
        ("angle (mrad) 1 + C/L", "mrad"),
        ("Column 1: angle (mrad)", "mrad"),
        ("angle_urad raw photon counts", "urad"),
        ("angle in mrad mean enhancement factor", "mrad"),
        ("Run 3: enhancement versus angle in mrad", "mrad"),
        ("angle enhancement relative error", "q"),
        ("angle signal reference signal", "q"),
    ],
)
def test_a_header_in_free_words_gives_the_unit_and_no_error(read, caption, unit):
    found, its_unit = read(f"# {caption}\n" + rows("{a} {v}"))
    assert (found.value.tolist(), its_unit) == (VALUE, unit)
    with pytest.raises(dk.InputError, match=r"line 1: .*`columns`"):
        read(f"# {caption}\n" + BLANKS)
    assert_whole(read(f"# {caption}\n" + BLANKS, columns="1,2,3"), unit)


@pytest.mark.parametrize(
    "angle",
    ["2θ (deg)", "10^3 θ (rad)", "angle x1000 (rad)", "angle (rad) x 1e-3", "angle (V)", "angle in 0.1 mrad"],
)
def test_a_header_in_free_words_with_an_unknown_unit_is_refused(read, angle):
    with pytest.raises(dk.InputError, match=r"line 1: .*unknown. Give `unit`"):
        read(f"# {angle} enhancement factor\n" + rows("{a} {v}"))


@pytest.mark.parametrize(
    "title",
    [
        *("Angle scan of the cone (run 3)", "cone versus angle (Monday)", "Cone at a polariser angle of 45 deg"),
        *("CBS cone, waveplate angle (deg) = 45", "Sr cone, 512 x 512 pixels", "12:30 cone", "1: first cone"),
    ],
)
def test_a_title_states_no_unit(read, title):
    assert_whole(read(f"# {title}\n" + BLANKS), "q")


@pytest.mark.parametrize(
    ("value", "error"),
    [
        ("counts/s", "error (counts/s)"),
        ("I/I0", "error (I/I0)"),
        ("Photons/pixel", "Error (photons/pixel)"),
        ("Power (µW)", "Error (uW)"),
        ("Voltage (V)", "Std (Volts)"),
        ("signal (cps)", "error (1/s)"),
    ],
)
def test_an_error_in_the_unit_of_the_values(read, value, error):
    assert_whole(read(f"angle (mrad),{value},{error}\n" + PLAIN), "mrad")
    frame = pd.DataFrame({"angle (mrad)": ANGLE, value: VALUE, error: ERROR})
    assert_whole(measurement_of(frame, Table(), has_length=True), "mrad")


@pytest.mark.parametrize(
    "headings", ["Intensity (avg of 10),Std (10 shots)", "signal (V/s),error (V)", "signal,error/signal"]
)
def test_columns_settle_a_doubtful_unit_of_the_error(read, headings):
    with pytest.raises(dk.InputError, match="`columns='1,2,3'` if it is one"):
        read(f"angle (mrad),{headings}\n" + PLAIN)
    assert_whole(read(f"angle (mrad),{headings}\n" + PLAIN, columns="1,2,3"), "mrad")


def test_the_files_of_instruments(read):
    assert_whole(read(LABVIEW, columns="2,3,4"), "q")
    settings = ["Record Length,8", "Sample Interval,0.25", "Trigger Point,0", ",", "Source,CH1", ",", ",", ","]
    beside = "".join(f"{left},,{row},\n" for left, row in zip(settings, PLAIN.split(), strict=True))
    assert_whole(read(beside, columns="4,5,6"), "q")


def test_empty_cells(read):
    found = read(",1.3,0.1\n" + PLAIN + "2,,0.01\n3,NaN,0.01\n4,1.0,\n5,,\n,,\n")
    assert_whole(found, "q")
    assert "line 1, line 10, line 11, line 12, line 13." in found[0].notes[2]
    assert read("angle,counts,error\n" + rows("{a},{v},"))[0].error is None


def test_columns_by_number_and_by_heading(read):
    table = rows("{k},{v},{e},{a}")
    assert_whole(read(table, columns="4,2,3"), "q")
    assert_whole(read("n,foo,bar,tilt (deg)\n" + table, columns=["Tilt", "foo", 3]), "deg")
    assert read(table, columns="4,2")[0].error is None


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
        ("angle,counts,variance\n" + PLAIN, {"columns": "1,2,3"}, "a variance"),
        ("angle,signal,error\ndeg,V,mV\n" + PLAIN, {}, "another unit"),
        ("angle,log counts,error\n" + PLAIN, {}, "function of the signal"),
        ("angle,counts,error\nsteps,,\n" + PLAIN, {}, "line 2: .*'steps' is unknown"),
        ("angle counts error\n(1e-3rad) (a.u.) (a.u.)\n" + BLANKS, {}, "line 2: .*unknown"),
        ("# Angles in degrees\n" + HEADER + PLAIN, {}, "line 2 says mrad and line 1 says deg.*`unit`"),
        ("angle,counts,error\n" + PLAIN, {"has_length": True}, "state no unit.*`unit`"),
        ('"angle" "counts"\n' + rows("{e} {v} {e}"), {}, "line 1: .*no heading for each"),
        (rows("{a} mrad,{v},{e}"), {}, "column 1 has digits but no numbers"),
        (rows("{k},{a},{v}") + "mean,0.6,1.1\n", {"columns": "2,3"}, "line 9 starts with 'mean'"),
        ("angle,counts,of\n" + rows("{a},{v},cone") + rows("{a},1,dark"), {}, "'cone' in line 2 and 'dark' in line 10"),
        ("0\t23,837\n50\t23,611\n", {}, "line 1: '23,837' may be 23837 or 23.837.*`decimal='point'`"),
        ("0;23.837\n50;23.611\n", {}, "line 1: '23.837' may be 23.837 or 23837.*`decimal='comma'`"),
        ('0,920\n50,"1,057"\n', {}, "line 2: '1,057' may be"),
        (TABS + "2\t1,020\t0.01\n", {}, "line 9: '1,020' may be"),
        (TABS + "2\t1,02\t0.01\n", {}, "line 9 has '1,02'.*one decimal mark"),
        (TABS, {"decimal": "comma"}, "line 1: '-0.25' is no number with a decimal comma"),
        ("-1,5;20,709;143,9\n0,5;21,300;144,1\n", {}, "line 1: '20,709' may be"),
        ("-1,5;920\n0,5;1,057\n", {}, "line 2: '1,057' may be"),
        ("angle,counts\nabout 0,900\n" + rows("{a},{v}"), {}, "line 2: a number is needed"),
        (rows("{a},{v}") + "inf,1\n", {}, "line 9: a number is needed"),
        ("angle,counts\nabout zero,900\n" + rows("{a},{v}"), {}, "line 2: .*below the header.*`lines='3-10'`"),
        ("Wavelength,Radius,Power\n461,0.65,2\n\n" + HEADER + PLAIN, {}, "line 4: .*`lines='5-12'`"),
        ("angle,signal (V),error (mV)\n" + PLAIN, {"columns": "1,2,3"}, "another unit"),
        ("angle,counts/s,error (kHz)\n" + PLAIN, {"columns": "1,2,3"}, "another unit"),
        ("angle,counts/s,1/err\n" + PLAIN, {"columns": "1,2,3"}, "a weight"),
        ("# 1: angle (mrad)  2: counts  3: relative error\n" + BLANKS, {}, "a relative error"),
        (",0,1\n" + rows("{k},{a},{v}"), {"columns": "2,3"}, "line 1: .*pandas"),
        (PLAIN, {"lines": "9-3"}, "lines: numbers of lines"),
        ("II*\0\x08\0\0\0", {}, "no text"),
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


HOT = np.ma.masked_greater(np.column_stack([[*ANGLE, 2], [*VALUE, 50], [*ERROR, 1]]), 20)
COUNTS = pd.DataFrame({"counts": VALUE, "error": ERROR}, index=ANGLE)


@pytest.mark.parametrize(
    ("data", "unit"),
    [
        ((ANGLE, VALUE, ERROR), "q"),
        (np.array([ANGLE, VALUE, ERROR]), "q"),
        (np.column_stack([ANGLE, VALUE, ERROR]), "q"),
        (pd.DataFrame({"counts": VALUE, "error": ERROR, "theta (deg)": ANGLE, "remark": "fine"}), "deg"),
        (COUNTS, "q"),
        (COUNTS.rename_axis("angle (mrad)"), "mrad"),
        (COUNTS.assign(theta_deg=ANGLE).set_axis(np.arange(8.0)), "deg"),
        ((pint.Quantity(np.array(ANGLE), "microradian"), VALUE, ERROR), "urad"),
        ([(pint.Quantity(a, "mrad"), v, e) for a, v, e in zip(ANGLE, VALUE, ERROR, strict=True)], "mrad"),
        (HOT, "q"),
        (HOT.T, "q"),
        (list(HOT), "q"),
        ([list(column) for column in HOT.T], "q"),
    ],
)
def test_arrays(data, unit):
    assert_whole(measurement_of(data, Table(), has_length=False), unit)


def test_a_table_of_astropy_keeps_its_unit():
    table = pytest.importorskip("astropy.table").Table
    data = table([ANGLE, VALUE, ERROR], names=["angle", "counts", "error"], units=["deg", None, None])
    assert_whole(measurement_of(data, Table(), has_length=True), "deg")


def test_a_series_has_its_angles_as_its_index():
    found, unit = measurement_of(pd.Series(VALUE, pd.Index(ANGLE, name="theta (deg)")), Table(), has_length=True)
    assert (found.angle.tolist(), found.value.tolist(), unit) == (ANGLE, VALUE, "deg")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (3, "a file, or arrays"),
        ([ANGLE], "two arrays"),
        ((ANGLE, VALUE[1:]), "one length"),
        ((ANGLE, "ab"), "real"),
        ((ANGLE, VALUE), "state no unit"),
        (COUNTS.reset_index(drop=True), "names the angle"),
        ({"angle": ANGLE, "counts": VALUE, "sigma^2": ERROR}, "a variance"),
        ((ANGLE, pint.Quantity(VALUE, "V"), pint.Quantity(ERROR, "mV")), "errors are in 'mV'"),
        (pd.DataFrame({"q": ANGLE * 2, "counts": VALUE * 2, "of": ["cone"] * 8 + ["dark"] * 8}), "two scans"),
    ],
)
def test_bad_arrays(data, cause):
    with pytest.raises(dk.InputError, match=cause):
        measurement_of(data, Table(), has_length=True)
