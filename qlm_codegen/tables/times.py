"""Dates and clock times to elapsed time."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timezone

import numpy as np

from ..runtime.errors import DataError
from .options import SECONDS, Options
from .wording import quoted

_DAY = SECONDS["d"]
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_YEAR = r"(?:\d{4}|\d\d)"
_DATE = (
    rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]{_YEAR}"
    rf"|\d\d?\.?[- /]?{_MONTH}\.?[- /]?{_YEAR}|{_MONTH}\.? \d\d?,? \d{{4}}|\d{{4}}[- /]{_MONTH}[- /]\d\d?"
)
_CLOCK = (
    r"(?P<hour>\d{1,4}):(?P<minute>\d\d)(?::(?P<second>\d\d))?(?P<fraction>[.,]\d+)? ?(?P<half>[ap]m)?"
    r" ?(?:z|utc|gmt|(?P<sign>[+-])(?P<zone_hour>\d\d):?(?P<zone_minute>\d\d)?)?"
)
_MOMENT = re.compile(rf"(?=.)(?:(?P<date>{_DATE})(?:$|[T_]|,? +))?(?:{_CLOCK})?", re.IGNORECASE | re.ASCII)
_TWO_FIELDS = ("%H:%M", "%M:%S")
_EPOCH = date(1970, 1, 1).toordinal()


def looks_like_time(cell: str) -> bool:
    return bool(_MOMENT.fullmatch(cell))


def has_date(cell: str) -> bool:
    match = _MOMENT.fullmatch(cell)
    return bool(match and match["date"])


def follows_format(cell: str, options: Options) -> bool:
    return "%" in (options.dates or "") and not np.isnan(_by_format(cell, options.dates or ""))


def elapsed(cells: Sequence[str], place: Callable[[int], str], options: Options) -> tuple[np.ndarray, str]:
    """Time since the earliest cell, NaN where a cell is no time, and a note that gives unit and origin."""
    remarks = []
    # strptime would refuse 75:30, so the two readings of such a clock are done here.
    if options.dates not in _TWO_FIELDS and any(follows_format(cell, options) for cell in cells[:20]):
        layout = options.dates or ""
        seconds = np.array([_by_format(cell, layout) for cell in cells])
        dated, clocked = bool(re.search("%[djmbByY]", layout)), bool(re.search("%[HIMSf]", layout))
        fractions = np.array([round(value % 1, 6) for value in seconds]) if "%f" in layout else 0.0
        seconds = np.round(seconds - fractions)
    else:
        matches = [_MOMENT.fullmatch(cell) for cell in cells]
        dated = any(match and match["date"] for match in matches)
        clocked = any(match and match["hour"] for match in matches)
        clocks = np.array([_clock(match, options) if match else (np.nan, 0.0) for match in matches])
        seconds, fractions = clocks[:, 0], clocks[:, 1]
        if dated:
            days, order = _days([(match and match["date"]) or "" for match in matches], place, options)
            seconds = seconds + days * _DAY
            remarks += order
        else:
            remarks += _two_fields(matches, place, options)
    known = np.flatnonzero(np.isfinite(seconds))
    if not known.size:
        return seconds, "no valid date or time"
    if not dated and seconds[known].max() < _DAY:
        midnights = np.cumsum(np.diff(seconds[known], prepend=0) < -_DAY / 2)
        if midnights[-1]:
            seconds[known] += midnights * _DAY
            remarks.append(f"passing midnight at {place(int(known[np.argmax(midnights > 0)]))}")
    # Fractions are added last: beside the seconds since 1970 they would keep only six digits.
    since = seconds - seconds[known].min() + fractions
    origin = int(np.nanargmin(since))
    unit = options.time_unit or ("s" if clocked else "d")
    note = ", ".join([f"time in {unit} since {cells[origin]}", *remarks])
    return (since - since[origin]) / SECONDS[unit], note


def _by_format(cell: str, layout: str) -> float:
    try:
        moment = datetime.strptime(cell, layout)
    except (ValueError, re.error):
        return np.nan
    moment = moment.replace(tzinfo=moment.tzinfo or timezone.utc)
    return moment.timestamp() if re.search("%[djmbByY]", layout) else moment.timestamp() % _DAY


def _clock(match: re.Match[str], options: Options) -> tuple[float, float]:
    """Whole seconds since midnight, and the fraction."""
    if not match["hour"]:
        return 0.0, 0.0
    hour, minute, second = int(match["hour"]), int(match["minute"]), int(match["second"] or 0)
    if minute > 59 or second > 60 or (match["half"] and hour > 12):
        return np.nan, 0.0
    if not (match["second"] or match["date"]) and (match["fraction"] or options.dates == "%M:%S"):
        hour, minute, second = 0, hour, minute
    if match["half"]:
        hour = hour % 12 + (12 if match["half"].lower() == "pm" else 0)
    if match["sign"]:
        minute -= int(match["sign"] + "1") * (int(match["zone_hour"]) * 60 + int(match["zone_minute"] or 0))
    return hour * 3600 + minute * 60 + second, float("0." + (match["fraction"] or ".0")[1:])


def _two_fields(
    matches: Sequence[re.Match[str] | None], place: Callable[[int], str], options: Options
) -> list[str]:
    """12:30 is a time of day by ISO 8601, but a count that starts at 0:00 or passes 24 may be minutes."""
    short = [(i, m) for i, m in enumerate(matches) if m and not (m["second"] or m["fraction"] or m["half"])]
    if not short or options.dates in _TWO_FIELDS:
        return []
    doubtful = [(i, m) for i, m in short if int(m["hour"]) > 23 or (i == short[0][0] and not int(m["hour"]))]
    if doubtful:
        row, match = doubtful[0]
        raise DataError(
            f"{place(row)}: {quoted(match[0])} may be hours and minutes, or minutes and seconds; "
            f"settle it with {options.spell('dates', '%H:%M')} or {options.spell('dates', '%M:%S')}"
        )
    return [f"read as hours:minutes ({options.spell('dates', '%M:%S')} overrides)"]


def _days(texts: list[str], place: Callable[[int], str], options: Options) -> tuple[np.ndarray, list[str]]:
    distinct = [text for text in dict.fromkeys(texts) if text]
    orders = [options.dates] if options.dates in ("dmy", "mdy", "ymd") else ["dmy", "mdy"]
    readings = {order: {text: _day(text, order) for text in distinct} for order in orders}
    failures = {order: int(np.isnan(list(days.values())).sum()) for order, days in readings.items()}
    best, *others = sorted(orders, key=failures.__getitem__)
    open_to_doubt = [text for text in distinct if re.fullmatch(r"\d\d?\D\d\d?\D\d+", text)]
    for other in others:
        differing = [text for text in open_to_doubt if abs(readings[best][text] - readings[other][text]) > 0]
        # Nobody writes the month first with dots.
        if failures[other] == failures[best] and differing and "." not in differing[0]:
            raise DataError(
                f"{place(texts.index(differing[0]))}: {quoted(differing[0])} may have the day or the month "
                f"first; settle it with {options.spell('dates', 'dmy')} or {options.spell('dates', 'mdy')}"
            )
    if len(orders) > 1 and (short := [text for text in distinct if re.fullmatch(r"\d\d-\d\d-\d\d", text)]):
        raise DataError(
            f"{place(texts.index(short[0]))}: {quoted(short[0])} may have the year first or last; "
            f"settle it with {options.spell('dates', 'ymd')}, dmy or mdy"
        )
    first = {"d": "day", "m": "month", "y": "year"}[best[0]]
    days = np.array([readings[best].get(text, np.nan) for text in texts])
    return days, [f"{first} first"] if open_to_doubt else []


def _day(text: str, order: str) -> float:
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif parts[0].isalpha():
        order = "mdy"
    elif parts[1].isalpha() and order != "ymd":
        order = "dmy"
    year, month, day = (parts[order.index(field)] for field in "ymd")
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return date(century + int(year), number, int(day)).toordinal() - _EPOCH
    except ValueError:
        return np.nan
