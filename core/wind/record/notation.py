"""Parses the ways in which speed units, compass points and single cells of a wind record are written.

Text is first reduced to one spelling, by `fold_text` or `to_words`, so that each pattern is written only once.
"""

import functools
import math
import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from ...util.arrays import Doubles
from ...util.errors import InputError
from ..regime import KNOT
from .notes import UNIT_OPTION

_PLAIN_LETTERS = str.maketrans({"ø": "o", "ß": "ss", "\N{MINUS SIGN}": "-", "\N{FRACTION SLASH}": "/"})
_CAMEL_CASE_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_LETTER_MEETS_DIGIT = re.compile(r"(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])")
_PUNCTUATION = re.compile(r"(?!(?<=\d)[.,]\d)[^\w°/%]")


def fold_text(text: str) -> str:
    """Return `text` in lower case, without accents or surrounding space."""
    return _strip_accents(text).lower().translate(_PLAIN_LETTERS).strip()


def to_words(name: str) -> str:
    """Return a name as folded words: "WindSpeed_10m (km/h)" becomes "wind speed 10 m km/h"."""
    text = fold_text(_CAMEL_CASE_BOUNDARY.sub(" ", _strip_accents(name))).replace("_", " ").replace("°", " ° ")
    return " ".join(_PUNCTUATION.sub(" ", _LETTER_MEETS_DIGIT.sub(" ", text)).split())


def _strip_accents(text: str) -> str:
    if text.isascii():
        return text
    # The ordinal indicator is often typed for a degree sign, and would decompose to the compass letter O.
    parts = unicodedata.normalize("NFKD", text.replace("\N{MASCULINE ORDINAL INDICATOR}", "°"))
    return "".join(part for part in parts if not unicodedata.combining(part))


@dataclass(frozen=True)
class Unit:
    """A unit of speed: a value v in this unit is `factor * v**power` m/s."""

    name: str
    factor: float
    power: float = 1.0

    def to_metres_per_second(self, values: Doubles) -> Doubles:
        """Convert non-negative speeds from this unit to m/s."""
        return self.factor * values**self.power

    def tenths(self) -> "Unit":
        """Return the unit that is a tenth of this one."""
        return Unit(f"0.1 {self.name}", self.factor / 10)


METRES_PER_SECOND = Unit("m/s", 1.0)
KM_PER_HOUR = Unit("km/h", 1 / 3.6)
KNOTS = Unit("knots", KNOT)
MILES_PER_HOUR = Unit("mph", 0.44704)
COMMON_UNITS = "m/s, km/h, knots, mph or 0.1 m/s"

_PER = r"(?: ?/ ?| | (?:per|par|por|pro|an|a) )"
_HOUR = r"(?:h|hr|hour|heure|hora|u|uur|t|std|stunde)"
_SECOND = r"(?:s|se[ckg]|se[ckg][ou]nd[eo]?)"
# Matched against the output of `to_words`, in this order: "m s" may also be a height in metres and a stray S.
_UNIT_SPELLINGS = {
    KM_PER_HOUR: rf"(?:km|kilomet\w+){_PER}{_HOUR}|kmh|kmhr|km?ph|км/ч",
    KNOTS: rf"knots?|kts?|kn|kno[tp]en|knop|knob|n(?:oe|œ)uds?|nudos?|nodi|(?:nmi|nautical miles?){_PER}{_HOUR}",
    MILES_PER_HOUR: rf"mp/?h|m p h|(?:mi|miles?){_PER}{_HOUR}",
    Unit("km/day", 1 / 86.4): rf"km{_PER}(?:day|d)",
    Unit("m/min", 1 / 60): "m/min",
    Unit("ft/min", 0.3048 / 60): "ft/min|fpm",
    Unit("cm/s", 0.01): rf"cm{_PER}{_SECOND}|cms",
    METRES_PER_SECOND.tenths(): rf"dm{_PER}{_SECOND}",
    Unit("ft/s", 0.3048): rf"(?:ft|feet){_PER}{_SECOND}|fps",
    Unit("Beaufort", 0.836, 1.5): r"beaufort|bft",  # the scale's defining law
    METRES_PER_SECOND: rf"(?:m|met(?:er|re|ro)s?){_PER}{_SECOND}|ms|mps|м/с",  # noqa: RUF001
}
_TENTHS_BEFORE = r"(?:0[.,]1|1/10|tenths?(?: of)?(?: an?)?|zehntel|dixiemes? de|decimas de) (?:x )?"
_TENTHS_AFTER = r" (?:x 10|et 1/10|(?:in )?tenths)(?! m\b| min)"
_UNIT_START = r"(?:\b|(?<=speed)|(?<=spd)|(?<=wind))"  # as in windspeedmph
_UNIT_PATTERNS = {
    unit: re.compile(rf"{_UNIT_START}(?P<before>{_TENTHS_BEFORE})?(?:{spelling})(?P<after>{_TENTHS_AFTER})?\b")
    for unit, spelling in _UNIT_SPELLINGS.items()
}


def search_unit(text: str) -> Unit | None:
    """Return the unit of speed that a name or a sentence mentions, if any."""
    return _match_unit(_unit_words(text), whole=False)


@functools.lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """Return the unit of speed that the whole of `text` spells, if any."""
    return _match_unit(_unit_words(text).strip("° ").removesuffix(" 1"), whole=True)  # " 1": the exponent of "m s-1"


def strip_unit(words: str) -> str:
    """Remove every unit of speed from the output of `to_words`."""
    for pattern in _UNIT_PATTERNS.values():
        words = pattern.sub(" ", words)
    return " ".join(words.split())


def parse_unit_option(text: str) -> Unit | None:
    """Return the unit that the user asked for, or None if `text` is blank. An unknown unit raises InputError."""
    unit = parse_unit(text)
    if text.strip() and not unit:
        raise InputError(f"{text!r} is not a unit of speed. Set {UNIT_OPTION} to {COMMON_UNITS}.")
    return unit


def _unit_words(text: str) -> str:
    return to_words(re.sub(r"\* ?10\b", " x 10", text))


def _match_unit(words: str, whole: bool) -> Unit | None:
    for unit, pattern in _UNIT_PATTERNS.items():
        if match := pattern.fullmatch(words) if whole else pattern.search(words):
            return unit.tenths() if match["before"] or match["after"] else unit
    return None


_COMPASS_POINTS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW"]
# Keyed by sorted letters: the languages of the larger weather services order them differently.
_BEARINGS = {"".join(sorted(point)): index * 360 / len(_COMPASS_POINTS) for index, point in enumerate(_COMPASS_POINTS)}

# O is left open: it is east in German and Dutch, and west in French, Spanish, Italian and Portuguese.
_COMPASS_WORDS = {
    "N": "north norte norden noorden noord nord nor n север с 北",  # noqa: RUF001
    "S": "south suden sueden sued sud sur sul syd zuiden zuid s z юг ю 南",
    "E": "east este est leste osten ost oosten oost e l восток в 東 东",
    "W": "westen west ouest oeste ovest vest vast w v запад з 西",
    "O": "o",
}
_COMPASS_LETTERS = {word: letter for letter, words in _COMPASS_WORDS.items() for word in words.split()}
_COMPASS_WORD = re.compile("|".join(sorted(_COMPASS_LETTERS, key=len, reverse=True)))
_COMPASS_FILLER = re.compile(r"\b(?:wind|blowing|from|the)\b|erly\b|[\s._-]")
_MAX_COMPASS_LENGTH = 50  # characters
_CALM = re.compile(r"calm[aeo]?|clm|c|still|windstille?|stille|windstil|штиль|静穏|静风|calm, no wind")


@functools.lru_cache(maxsize=4096)
def parse_compass_point(text: str) -> str:
    """Return the letters N, E, S, W and O of the compass point that `text` spells, or "" if it spells none."""
    if len(text) > _MAX_COMPASS_LENGTH:
        return ""
    word = _COMPASS_FILLER.sub("", fold_text(text))
    parts = _COMPASS_WORD.findall(word)
    letters = "".join(_COMPASS_LETTERS[part] for part in parts) if "".join(parts) == word else ""
    return letters if any(compass_bearing(letters, o) is not None for o in "EW") else ""


def compass_bearing(letters: str, o_means: str) -> float | None:
    """Return the degrees of a compass point, reading the letter O as `o_means`, or None if there is no such point."""
    return _BEARINGS.get("".join(sorted(letters.replace("O", o_means))))


class Reading(NamedTuple):
    """What one cell says about the wind. A plain number fills both `speed` and `degrees`."""

    speed: float = math.nan
    unit: Unit | None = None
    degrees: float = math.nan
    compass: str = ""  # compass letters
    calm: bool = False
    share: float = math.nan  # a number with a per cent sign

    @property
    def has_speed(self) -> bool:
        """Whether the cell can be read as a speed."""
        return not math.isnan(self.speed)

    @property
    def has_direction(self) -> bool:
        """Whether the cell can be read as a direction."""
        return bool(self.compass) or not math.isnan(self.degrees)


NO_READING = Reading()

_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)"
_ANGLE = re.compile(rf"({_NUMBER}) ?(?:°|deg|degrees?|grad) ?t?|[a-z]{{1,3}} ?\((\d+) ?°?\)")
_SPEED = re.compile(rf"(?:([^\W\d][^\d]*?) +(?:at +)?)?({_NUMBER}) ?([^\d\s:.,/-].*)?")
_LIMIT = r"\d+(?:[.,]\d+)?"
_CLASS = re.compile(
    rf"[\[(]?(?:(?P<low>{_LIMIT}) *(?:[-\u2013]|to| : ) *<?(?P<high>{_LIMIT})|[>\u2265]=? *(?P<above>{_LIMIT})"
    rf"|(?P<plus>{_LIMIT}) *\+|[<\u2264]=? *(?P<below>{_LIMIT}))[\])]? *(?P<unit>\D*)"
)
_MAX_CLASS, _OPEN_CLASS = 150, 1.1  # the highest limit in any unit; and the middle of the top class, over its limit
_FLAGGED = re.compile(rf"({_NUMBER}) ?[*s]")  # NOAA marks a suspect value this way
# NOAA's Integrated Surface Database: direction, its quality, the kind of report, speed in 0.1 m/s, its quality.
_ISD = re.compile(r"(\d{3}),(\w),(\w),(\d{4}),(\w)")
_ISD_ERRONEOUS = "37"
_METAR = re.compile(r"\b(\d{3}|vrb)(\d{2,3})(?:g\d{2,3})?(kt|mps|kmh)\b")
_METAR_UNITS = {"kt": KNOTS, "mps": METRES_PER_SECOND, "kmh": KM_PER_HOUR}
_GROUPED_CODE = "9,999"  # a missing-value code with a thousands mark, not a wind of 10


def parse_number(text: str) -> float | None:
    """Return the value of a plain number with either decimal mark, or None for any other text."""
    if text == _GROUPED_CODE:
        return None
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None


def parse_cell(cell: str) -> Reading:
    """Parse a number, a speed with its unit, an angle, a compass point, a calm, or an ISD or METAR wind group."""
    text = fold_text(cell).strip("'\"=")
    if (value := parse_number(text)) is not None:
        return Reading(speed=value, degrees=value)
    if text.endswith("%") and (value := parse_number(text[:-1])) is not None:
        return Reading(share=value)
    if match := _ISD.fullmatch(text):
        return _parse_isd(*match.groups())
    # A report has no separators in it; if it seems to, this is several cells, wrongly split.
    if (match := _METAR.search(text)) and set(text).isdisjoint(',;"\t'):
        return Reading(float(match[2]), _METAR_UNITS[match[3]], math.nan if match[1] == "vrb" else float(match[1]))
    if _CALM.fullmatch(fold_text(text)):
        return Reading(calm=True)
    if letters := parse_compass_point(text):
        return Reading(compass=letters)
    if match := _ANGLE.fullmatch(text):
        return Reading(degrees=_to_float(match[1] or match[2]))
    if speeds := parse_class(text):
        return Reading(speed=speeds[0], unit=speeds[1])
    if match := _FLAGGED.fullmatch(text):
        return Reading(speed=_to_float(match[1]), degrees=_to_float(match[1]))
    return _parse_speed(*match.groups("")) if (match := _SPEED.fullmatch(text)) else NO_READING


def parse_class(text: str) -> tuple[float, Unit | None] | None:
    """Return the middle and the unit of a class of speeds, such as "2-4 m/s" or ">20", or None for any other text."""
    if not (match := _CLASS.fullmatch(fold_text(text))) or (match["unit"] and not parse_unit(match["unit"])):
        return None
    if match["high"]:
        low, high = _to_float(match["low"]), _to_float(match["high"])
        return ((low + high) / 2, parse_unit(match["unit"])) if low < high <= _MAX_CLASS else None
    limit = _to_float(match["above"] or match["plus"] or match["below"])
    return limit * (0.5 if match["below"] else _OPEN_CLASS), parse_unit(match["unit"])


def _parse_isd(degrees: str, degrees_quality: str, kind: str, tenths: str, speed_quality: str) -> Reading:
    """Parse the five fields of a wind group in NOAA's Integrated Surface Database."""
    if kind == "c":
        return Reading(0.0, METRES_PER_SECOND, calm=True)
    if tenths == "9999" or degrees_quality in _ISD_ERRONEOUS or speed_quality in _ISD_ERRONEOUS:
        return NO_READING
    return Reading(int(tenths) / 10, METRES_PER_SECOND, float(degrees))


def _parse_speed(before: str, value: str, after: str) -> Reading:
    """Parse a speed with a unit, a compass point or both, such as "12 mph", "WSW 12" or "12 mph WSW"."""
    if not before and not parse_unit(after):
        after, _, before = after.rpartition(" ")
        if not after:
            return NO_READING  # "10v" is a name, not a westerly
    unit, letters = parse_unit(after), parse_compass_point(before)
    if (after and not unit) or not (unit or letters):
        return NO_READING
    return Reading(_to_float(value), unit, compass=letters)


def _to_float(text: str) -> float:
    return float(text.replace(",", "."))
