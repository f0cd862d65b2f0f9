"""Reads JCAMP-DX, whose records state how many points there are and how they are packed (McDonald and Wilks 1988)."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from ..runtime.errors import DataError
from .assembly import build
from .cells import Line, kinds_of
from .choice import Listing
from .layout import Layout, stacked
from .options import Options
from .table import Table
from .wording import counted, quoted, spans

_DATA_RECORD = re.compile(rb"(?im)^ *##(?:XYDATA|XYPOINTS|PEAK ?TABLE|DATA ?TABLE) *= *\(X")
_RECORD = re.compile(r"\s*##([^=]*)=(.*)")
_PLAIN = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]\d+)?"
_TOKEN = re.compile(rf"{_PLAIN}|[@%A-Za-s]\d*\.?\d*|\?|[^\s,;]")
# A letter stands for the sign and first digit of a value, of a difference from the last, or of a count of repeats.
_VALUES, _DIFFERENCES = (
    {c: k for k, c in enumerate(letters, -9)} for letters in ("ihgfedcba@ABCDEFGHI", "rqponmlkj%JKLMNOPQR")
)
_REPEATS = {c: k for k, c in enumerate("STUVWXYZs", 1)}
_MOST_POINTS = 10_000_000

_Numbered = tuple[int, str]
# A line's number, and a point's values.
_Point = tuple[int, list[float]]


class _Spectrum(NamedTuple):
    records: dict[str, str]
    form: str
    lines: list[_Numbered]

    def number(self, label: str, default: float = math.nan) -> float:
        try:
            return float(self.records[label].replace(",", "."))
        except (KeyError, ValueError):
            return default


def is_jcamp(data: bytes, options: Options) -> bool:
    """A caller who says where the rows are has them read as plain text."""
    is_settled = options.lines or options.header or options.delimiter or options.wrapped is False
    return not is_settled and b"##" in data[:4096] and bool(_DATA_RECORD.search(data.replace(b"\r", b"\n")))


def read_jcamp(lines: Sequence[_Numbered], options: Options) -> Table | None:
    if not (spectra := [each for each in _spectra(lines) if each.lines]):
        return None
    accounts = [
        ((each.lines[0][0], each.lines[-1][0]), quoted(each.records.get("TITLE", each.form))) for each in spectra
    ]
    # A list of peaks beside one whole spectrum is its summary.
    whole = [k for k, each in enumerate(spectra) if "++" in each.form] or list(range(len(spectra)))
    listing = Listing(accounts, whole[0], len(whole) > 1, whole)
    picked, stacks = listing.picked(options)
    layouts = {k: _layout(spectra[k], options) for k in picked}
    layout = stacked(layouts) if stacks else layouts[picked[0]]
    read = {number for k in picked for number, _ in spectra[k].lines}
    layout.notes.append(f"skipped {spans([n for n, _ in lines if n not in read])}, records that hold no points")
    layout.notes += listing.notes(picked, options)
    return build(layout, "JCAMP-DX", options._replace(decimal="."))


def _spectra(lines: Sequence[_Numbered]) -> list[_Spectrum]:
    spectra, records, is_data = [], dict[str, str](), False
    for number, whole in lines:
        text = whole.partition("$$")[0].strip()
        if record := _RECORD.match(text):
            label, value = re.sub(r"[ /_-]", "", record[1]).upper(), record[2].strip()
            records = {} if label == "TITLE" else records
            records[label] = value
            if label == "DATATABLE":
                raise DataError(f"line {number}: JCAMP-DX in n-tuples is not read; export it as XYDATA, or as CSV")
            if is_data := label in ("XYDATA", "XYPOINTS", "PEAKTABLE") and value.startswith("("):
                spectra.append(_Spectrum(dict(records), value.replace(" ", ""), []))
        elif is_data and text:
            spectra[-1].lines.append((number, text))
    return spectra


def _layout(spectrum: _Spectrum, options: Options) -> Layout:
    stated = spectrum.number("NPOINTS")
    points = _ordinates(spectrum) if "++" in spectrum.form else _groups(spectrum, stated)
    if not points or (stated == stated and stated != len(points)):
        raise DataError(
            f"##NPOINTS is {stated:g}, but lines {spectrum.lines[0][0]}-{spectrum.lines[-1][0]} hold "
            f"{counted(len(points), 'point')}. Mend it, or read those as they stand with {options.spell('lines')}"
        )
    factors = [spectrum.number("XFACTOR", 1), spectrum.number("YFACTOR", 1), 1]
    rows = []
    for number, values in points:
        cells = [repr(value * factor) for value, factor in zip(values, factors)]
        rows.append(Line(number, " ".join(cells), cells, ""))
    units = [f"{axis.lower()} in {unit}" for axis in "XY" if (unit := spectrum.records.get(f"{axis}UNITS"))]
    notes = [", ".join([f"points as {spectrum.form}", *units, *["times their factors"] * (factors != [1, 1, 1])])]
    return Layout(None, rows, rows[0]._replace(kinds=kinds_of(rows[0].cells)), notes, is_plain=False)


def _groups(spectrum: _Spectrum, stated: float) -> list[_Point]:
    """Points of two values, or of three with a width. Some programs write decimal commas."""
    width = 3 if "XYW" in spectrum.form or "XYM" in spectrum.form else 2
    by_commas = [(n, cell) for n, text in spectrum.lines for cell in re.findall(r"[^\s,;()]+", text)]
    by_blanks = [
        (n, cell.replace(",", ".")) for n, text in spectrum.lines for cell in re.findall(r"[^\s;]*[^\s;,]", text)
    ]
    cells = by_blanks if len(by_blanks) == stated * width else by_commas
    if len(cells) % width:
        raise DataError(f"line {cells[-1][0]}: the values of {spectrum.form} do not end with a whole point")
    kept = 2 if "XYM" in spectrum.form else width  # A multiplicity is a letter.
    return [(cells[i][0], [_plain(*cell) for cell in cells[i : i + kept]]) for i in range(0, len(cells), width)]


def _plain(number: int, cell: str) -> float:
    try:
        return math.nan if cell == "?" else float(cell)
    except ValueError:
        raise DataError(f"line {number}: {quoted(cell)} is not a number") from None


def _ordinates(spectrum: _Spectrum) -> list[_Point]:
    """Each line has an x and then y after y. One that ends in a difference has its last y again in the next."""
    ys: list[tuple[int, float]] = []
    starts: list[tuple[int, float]] = []
    is_repeated = False
    for number, text in spectrum.lines:
        if "." not in text and re.fullmatch(r"(?:-?\d+,\d+(?:\s+|$)){2,}", text):
            text = text.replace(",", ".")
        x, *tokens = _TOKEN.findall(text) or [text]
        values, ends_in_difference = _expanded(number, tokens)
        is_closing = (number, values) == (spectrum.lines[-1][0], [0])  # as some writers do
        if is_repeated and values and not (is_closing or math.isclose(values[0], ys[-1][1], rel_tol=1e-9)):
            raise DataError(f"line {number}: its check value is not the last of the line before, so one is damaged")
        starts.append((len(ys) - is_repeated, _plain(number, x)))
        ys += [(number, value) for value in values[is_repeated:]]
        is_repeated = ends_in_difference
        if len(ys) > _MOST_POINTS:
            raise DataError(f"line {number}: it unpacks to more than {_MOST_POINTS:,} points")
    factor = spectrum.number("XFACTOR", 1) or 1
    first, last = (spectrum.number(label) / factor for label in ("FIRSTX", "LASTX"))
    step = (last - first) / max(len(ys) - 1, 1)
    if math.isnan(step):
        (_, first), (place, x) = starts[0], starts[-1]
        step = (x - first) / place if place else spectrum.number("DELTAX") / factor
    return [(number, [first + i * step, y]) for i, (number, y) in enumerate(ys)]


def _expanded(number: int, tokens: Sequence[str]) -> tuple[list[float], bool]:
    values: list[float] = []
    difference = None
    for token in tokens:
        letter, digits = token[0], token[1:]
        if letter in _REPEATS and values and re.fullmatch(r"\d{0,5}", digits):
            for _ in range(int(f"{_REPEATS[letter]}{digits}") - 1):
                values.append(values[-1] + (difference or 0))
        elif letter in _DIFFERENCES and values:
            difference = float(f"{_DIFFERENCES[letter]}{digits}")
            values.append(values[-1] + difference)
        else:
            difference = None
            values.append(float(f"{_VALUES[letter]}{digits}") if letter in _VALUES else _plain(number, token))
        if len(values) > _MOST_POINTS:
            break
    return values, difference is not None
