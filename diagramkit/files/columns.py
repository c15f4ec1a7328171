"""Which columns of a table hold the angle, the measured value and its error, by their headings."""

import re
from collections.abc import Sequence

from diagramkit.errors import InputError, did_you_mean, quoted

ROLES = ("angle", "value", "error")
HOW_TO_CHOOSE = "Give `columns` with the numbers or the headings of the angle, the value and any error, such as 2,1,3."

_UNITS = {
    "mrad": "mrads?|milli-?rad(?:ian)?s?",
    "urad": "[uμµ]rads?|micro-?rad(?:ian)?s?",
    "rad": "rad(?:ian)?s?",
    "deg": "deg(?:ree)?s?|°",
    "arcmin": "arcmin(?:ute)?s?",
    "arcsec": "arcsec(?:ond)?s?",
    "q": r"q|k[ *_]?(?:sigma|σ)[ *_]?(?:theta|θ)",
}
UNITS = tuple(_UNITS)
_WORDS = {
    "angle": "angles?|ang|theta|[θϑ]|x|" + "|".join(_UNITS.values()),
    "value": "enh[a-z]*|counts?|cts|intensity|signal|values?|y|i|alpha|α|cone|cbs|data|measured|mean",
    "error": "[xy]?err(?:or)?s?|errorbars?|sigma|σ|std[a-z]*|stdev|s\\.?d|s\\.?e\\.?m?|deviation|unc[a-z]*|noise|d[iy]"
    "|±|\\+/?-",
}
_STATED = re.compile(r"(?:angles?|theta|θ)\s*(?:(?:is|are)\s+)?(?:in\s|[(\[/])\s*([^\s,;.)\]]+)", re.IGNORECASE)


def _has(pattern: str, heading: str) -> bool:
    """As a whole word. An underscore or a capital letter starts a new one."""
    words = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)
    return re.search(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", words, re.IGNORECASE) is not None


def role_of(heading: str) -> str | None:
    """One of the `ROLES`, if the heading tells. The error of an angle has none."""
    if _has(_UNITS["q"], heading) and not _has("err(?:or)?", heading):
        return "angle"
    angle, value, error = (_has(_WORDS[role], heading) for role in ROLES)
    if error:
        return None if angle or _has("xerr", heading) else "error"
    return "angle" if angle else "value" if value else None


def unit_of(heading: str) -> str | None:
    """One of the `UNITS`, or what else the heading of an angle has in their place, or None."""
    if re.search(r"(?:10\s*\^|1e|[x×*]\s*10)", heading):
        return heading
    known = next((unit for unit, pattern in _UNITS.items() if _has(pattern, heading)), None)
    other = re.search(r"(?:[(\[/]|\sin\s)\s*([^)\]]+)|(pix(?:el)?s?|px|[muµ]deg|nrad)", heading, re.IGNORECASE)
    return known or (other and (other[1] or other[2]))


def unit_stated(text: str) -> str | None:
    """That in a remark such as "angles in degrees"."""
    units = (unit_of(match[1]) for match in _STATED.finditer(text))
    return next((unit for unit in units if unit in UNITS), None)


def by_headings(headings: Sequence[str], numeric: Sequence[int]) -> list[int]:
    """The indices of the angle, the value and any error. Only the `numeric` columns are candidates for a guess."""
    found = {role: [k for k, heading in enumerate(headings) if role_of(heading) == role] for role in ROLES}
    found["value"] = found["value"] or [k for k in numeric if role_of(headings[k]) is None and headings[k]]
    for role, columns in found.items():
        if len(columns) > 1:
            names = " and ".join(quoted(headings[k]) for k in columns[:4])
            raise InputError(f"{names} could each be the {role}. {HOW_TO_CHOOSE}")
        if not columns and role != "error":
            raise InputError(f"none of the headings {_listed(headings)} names the {role}. {HOW_TO_CHOOSE}")
    return [k for columns in found.values() for k in columns]


def as_chosen(chosen: Sequence[str], headings: Sequence[str]) -> list[int]:
    """The indices of columns that are given by their numbers from 1, or by their headings, with or without a unit."""

    def index(name: str) -> int:
        if re.fullmatch("[0-9]{1,9}", name) and 1 <= int(name) <= len(headings):
            return int(name) - 1
        for spellings in (headings, [re.split(r"[(\[/]| in ", heading)[0].strip() for heading in headings]):
            matches = [k for k, spelling in enumerate(spellings) if name and spelling.casefold() == name.casefold()]
            if len(matches) == 1:
                return matches[0]
        named = f" or one of {_listed(headings)}" * any(headings)
        raise InputError(
            f"`columns` needs a number from 1 to {len(headings)}{named}, got {quoted(name)}."
            + did_you_mean(name, filter(None, headings))
        )

    indices = [index(name) for name in chosen]
    if len(indices) not in (2, 3) or len(set(indices)) < len(indices):
        raise InputError("`columns` needs two or three different columns: the angle, the value and any error.")
    return indices


def _listed(headings: Sequence[str]) -> str:
    return ", ".join(map(quoted, headings[:8])) + ", ..." * (len(headings) > 8)
