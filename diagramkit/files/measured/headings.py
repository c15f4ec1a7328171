"""This module reads a column's role and an angle's unit from a heading. Only whole words and units count."""

import re
import unicodedata

from diagramkit.errors import quoted

_UNITS = {
    "mrad": r"(?:m|milli)[-_ ]?rad(?:ian)?s?",
    "urad": r"(?:u|μ|mu|micro)[-_ ]?rad(?:ian)?s?",
    "rad": r"rad(?:ian)?s?",
    "deg": r"deg(?:ree)?s?|°",
    "arcmin": r"arc[-_ ]?min(?:ute)?s?",
    "arcsec": r"arc[-_ ]?sec(?:ond)?s?",
    "q": r"q|k[ *_]?(?:sigma|σ)[ *_]?(?:theta|θ)",
}
UNITS = tuple(_UNITS)

_ANGLE = {"angle", "angles", "ang", "theta", "θ", "x"}
_VALUE = {
    *("enhancement", "enh", "count", "counts", "cts", "intensity", "signal", "value", "values", "y", "i"),
    *("alpha", "α", "cone", "cbs", "data", "measured", "mean"),
}
_ERROR = {
    *("error", "errors", "err", "errs", "yerr", "yerror", "errorbar", "errorbars", "sigma", "σ", "noise", "dy", "di"),
    *("std", "stdev", "stddev", "stderr", "sd", "se", "sem", "deviation", "unc", "uncert", "uncertainty", "±"),
    "uncertainties",
}
_OF_ONE_DEVIATION = {
    *("standard", "dev", "bar", "bars", "of", "the", "in", "on", "one", "abs", "absolute", "total", "estimated"),
    *("stat", "statistical", "random", "uncorrelated", "poisson", "shot", "rms", "measurement", "au", "arb", "units"),
}
"""With these words an error is still one standard deviation."""
_NO_DEVIATION = re.compile(
    r"%|\^|\*\*|1 ?/(?! ?s\b)|"
    r"\b(?:rel|relative|percent|fractional|var|variance|squared?|sq|inv|inverse|ivar|weights?)\b"
)
_FUNCTIONS = {"log", "ln", "lg", "db", "dbm", "sin", "cos", "tan", "sqrt", "squared", "inverse"}
_PREFIXES = {"centi", "deci", "nano", "pico", "kilo", "mega", "milli", "micro", "mu", "half", "two", "twice", "pi"}
_LIKE_A_UNIT = re.compile(r"\w*(?:rad(?:ian)?s?|deg(?:ree)?s?)|px|pix(?:el)?s?|steps?|[cmuμ]m|gon")
_SUBSCRIPT = re.compile(r"(?:(?<=θ)|(?<=theta)|(?<=angle))(?:_[0-9]|[01])\b")
_SPELLINGS = {
    "μ|micro": "u",
    "milli": "m",
    "volts?": "v",
    "watts?": "w",
    r"(?:counts?|cts|1) ?(?:/|per) ?s(?:ec(?:ond)?)?\b|(?:counts )?s\^[-−]1|hz": "cps",
}
"""Each pattern of a signal's unit is replaced by one spelling."""
_ORIGIN = {"X": "x", "Y": "y", "yEr±": "y error", "xEr±": "x error"}
"""Origin calls a column without a name by a letter and one of these, as in A(X)."""

_LATEX = {r"\mu": "μ", r"\theta": "θ", r"\vartheta": "θ", r"\sigma": "σ", r"\alpha": "α", r"\pm": "±", r"\circ": "°"}
_BRACKETED = re.compile(r"(.*?)[(\[](.*)[)\]](.*)|(.*?)(?:/|[ _]in[ _])(.*)()")
_REMARK = re.compile(
    r"(?:^|[.,;:] )\W*(?:the |all )?(?:angles?|theta|θ) (?:is |are )?(?:given )?in ([^.,;]+?) *(?:$|[,;]|\.(?![0-9]))"
)
_ANGULAR = r"(?<![^\W_])(?:\w*(?:rad(?:ian)?s?|deg(?:ree)?s?)|arc ?(?:min|sec)\w*|px|pixels?)\b|°"
_UP_TO_A_UNIT = re.compile(rf"([^(\[]*?)($|(?:[(\[].*?[)\]]|{_ANGULAR})(?: ?[x×*/] ?[0-9]\S*)?)")
_NUMBER_BEFORE = re.compile(r"(?<!in)[ =][-+]?[0-9.]+ ?$")
_NUMBER_AFTER = re.compile(r"\W*(?:is |was )?(?!1 ?\+)[0-9]")
"""The 1 of the heading 1 + C/L is none."""
_BETWEEN_HEADINGS = re.compile(r"\b(?:vs|versus|against|over|function of|and)\b\.?|[,;:] ")


def role_of(heading: str) -> str | None:
    """Return the role "angle", "value" or "error", if the heading tells. The error of an angle has none."""
    name, _ = _name_and_unit(heading)
    if _known(name) == "q":
        return "angle"
    words = _words(name) or _words(_plain(heading))
    if _ERROR & words:
        return None if _ANGLE & words or unit_of(heading) in UNITS else "error"
    if _ANGLE & words or unit_of(heading) in UNITS:
        return "angle"
    if _ERROR & _words(_plain(heading)):
        return "error"
    return "value" if _VALUE & _words(_plain(heading)) else None


def has_angle_word(heading: str) -> bool:
    return bool(_ANGLE & _words(_plain(heading)))


def known_unit(text: str) -> str | None:
    """Return the one of the `UNITS` that the whole text spells, with or without brackets."""
    return _known(_plain(text).strip("()[] "))


def unit_of(heading: str) -> str | None:
    """Return the one of the `UNITS` in an angle's heading, None if it has none, or the heading for any other unit.

    A factor or a function beside the name, as in 2θ or sin θ, makes the unit another.
    """
    if unit := known_unit(heading):
        return unit
    name, stated = _name_and_unit(heading)
    if stated is None:
        endings = (re.fullmatch(rf"(.*?)(?:[-_ ,:=]+|(?<!\.)\.\.?|(?=°))({unit})\.?", name) for unit in _UNITS.values())
        name, stated = next((ending.groups() for ending in endings if ending), (name, None))
    if _known(name) == "q":
        return "q" if stated is None else _known(stated) or heading
    name = _SUBSCRIPT.sub("", name).replace("−", "-")
    words = _words(name)
    has_prefix = any(word in _PREFIXES or (len(word) == 1 and word not in "xyθδ") for word in words)
    has_factor = re.search(r"[^\w\s.,:-]|\d", name) or _FUNCTIONS & words or any(map(_LIKE_A_UNIT.fullmatch, words))
    if has_factor or (stated is not None and has_prefix):
        return heading
    return None if stated is None else _known(stated) or heading


def unit_in_remark(text: str) -> str | None:
    """Return the one of the `UNITS` in a whole sentence such as "The angles are in degrees."."""
    sentence = _REMARK.search(_plain(text))
    return _known(sentence[1]) if sentence else None


def unit_in_caption(text: str) -> str | None:
    """Return what `unit_of` does, for a line in free words such as "counts versus angle in mrad".

    A setting states none. It has a number before or after the unit, as "waveplate angle in deg: 45" does.
    """
    plain = _plain(text)
    for phrase in _UP_TO_A_UNIT.finditer(plain):
        name, unit, rest = _BETWEEN_HEADINGS.split(phrase[1])[-1], phrase[2], plain[phrase.end() :]
        heading, is_first = (name + unit).strip(), phrase.start() == 0
        is_setting = _NUMBER_BEFORE.search(name) or _NUMBER_AFTER.match(rest)
        if is_setting or role_of(heading) != "angle" or not (is_first or has_angle_word(name)):
            continue
        is_bare = name.strip() in _ANGLE
        is_heading = is_bare or _words(rest) or _VALUE & _words(plain)
        if (is_heading and re.search(_ANGULAR, unit)) or (is_bare and plain.startswith(heading)):
            return unit_of(heading)
    return None


def is_caption(text: str) -> bool:
    """Return whether a line names the angle and other columns, and is more than a title or a remark on the unit."""
    if unit_in_remark(text):
        return False
    plain = _plain(text)
    words = _words(plain)
    names_error = (_ANGLE - {"x"}) & words and _ERROR & words
    is_list = plain.partition(" ")[0] in _ANGLE and _VALUE & words and not {"of", "the", "scan"} & words
    return bool(unit_in_caption(text) or names_error or is_list)


def is_designation(heading: str) -> bool:
    """Return whether the heading is one that Origin gives to a column without a name."""
    return heading[:1] in "ABCDEFGH" and heading[1:] in (f"({role})" for role in _ORIGIN)


def is_transformed(heading: str) -> bool:
    """Return whether the heading of the values names a function of the signal, such as its logarithm."""
    return bool(_FUNCTIONS & _words(_plain(heading)))


def flaw_of_error(heading: str, of_value: str) -> str | None:
    """Return what shows that a column is not one standard deviation of the values in their unit, or None."""
    (name, unit), units = _name_and_unit(heading), _units_of_value(of_value)
    is_same_unit = _respelled(unit) in units
    if _NO_DEVIATION.search((name if is_same_unit else _plain(heading)).replace("_", " ")):
        return f"{quoted(heading)} looks like a relative error, a variance or a weight"
    if unit and not is_same_unit and _without_prefix(_respelled(unit)) in map(_without_prefix, units):
        return f"{quoted(heading)} has another unit than {quoted(of_value)}"
    return None


def is_one_deviation(heading: str, of_value: str) -> bool:
    """Return whether each word and sign in an error's heading is known, or belongs to the heading of the values."""
    (name, unit), (_, unit_of_value) = _name_and_unit(heading), _name_and_unit(of_value)
    if _respelled(unit) in _units_of_value(of_value):
        return _is_of_known_words(name, _plain(of_value))
    if unit and unit_of_value and not _is_of_known_words(unit, ""):
        return False
    return _is_of_known_words(_plain(heading), _plain(of_value))


def bare_name(heading: str) -> str:
    """Return a heading in lower case and without its unit."""
    return _name_and_unit(heading)[0]


def _units_of_value(heading: str) -> set[str]:
    """Return the units that a heading may state. One with a slash may be a unit as a whole, as counts/s is."""
    whole = _plain(heading) if "/" in heading else None
    return {_respelled(_name_and_unit(heading)[1]), _respelled(whole)} - {""}


def _respelled(unit: str | None) -> str:
    text = unit or ""
    for pattern, spelling in _SPELLINGS.items():
        text = re.sub(pattern, spelling, text)
    return text.replace(" ", "")


def _without_prefix(unit: str) -> str:
    return re.sub("^[kmunp](?=.)", "", unit)


def _is_of_known_words(text: str, of_value: str) -> bool:
    text = re.sub(r"(?<![\w.])1[- ]?(?=σ|sigma|sd|std)", "", text.replace(of_value, " ") if of_value[1:] else text)
    known = _ERROR | _OF_ONE_DEVIATION | _VALUE | _words(of_value)
    return _words(text) <= known and not re.search(r"[^\w\s.,()\[\]±-]|\d|-$", text)


def _known(unit: str) -> str | None:
    text = unit.strip(" .").removeprefix("in ")
    return next((name for name, pattern in _UNITS.items() if re.fullmatch(pattern, text)), None)


def _name_and_unit(heading: str) -> tuple[str, str | None]:
    """Split a heading. The unit is all that stands in brackets, or after a slash or the word "in"."""
    text = _plain(heading)
    match = _BRACKETED.fullmatch(text)
    if not match:
        return text, None
    before, unit, after = (part for part in match.groups() if part is not None)
    return f"{before} {after}".strip(" _"), unit.strip()


def _plain(heading: str) -> str:
    """Return a heading in lower case and without LaTeX.

    A capital within a word starts a new word, and a superscript follows a ^.
    """
    if is_designation(heading):
        return _ORIGIN[heading[2:-1]]
    text = re.sub(r"\\(?:mathrm|textrm|text|rm|si|unit)\b|\^(?=\{?\\circ)|[${}\"]", "", heading[:300])
    text = re.sub(r"\\[a-zA-Z]+|\\[,; ]", lambda command: _LATEX.get(command[0], command[0].strip("\\,;")), text)
    text = unicodedata.normalize("NFKC", re.sub("([⁻⁰¹²³⁴-⁹]+)", r"^\1", text.replace("º", "°")))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    text = re.sub(r"\b(s|a)\.(d|e|u)\b\.?(m\b)?", r"\1\2\3", re.sub(r"\+/?-", "±", text))
    return " ".join(text.split())


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|±", text))
