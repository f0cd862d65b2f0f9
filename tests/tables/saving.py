"""Writes a known table in one of the ordinary layouts, picked at random."""

import math
from typing import NamedTuple

HEADERS = [
    ["t", "y", "e", "z", "w"],
    ["Time (s)", "Signal (mV)", "Error (mV)", "Bath (K)", "Flow (mL/min)"],
    ["Temp./°C", "Mass/mg", "DSC/(mW/mg)", "Gas/ml", "Sens."],
    ["dose", "response", "weight", "age", "score"],
    ["Beam energy", "Counting time", "Flux", "Ring current", "Gap"],
    ["Foo", "Bar", "Baz", "Qux", "Quux"],
]
TITLES = [
    "Decay of sample 3",
    "Exported 2024-03-14 10:12:45",
    "Operator: A. N. Other",
    "Gain = 5",
    "[Measurement]",
    "Lamp spectrum",
    "signal against delay",
    "load{d}small cell",
    "Scan rate{d}50",
    "Slit{d}5 nm",
    "Range{d}0{d}100",
    "Date{d}14/03/2024",
    "{n}",
    "Points{d}{n}",
]
FOOTERS = ["End of run", "Operator{d}Bob", "Points{d}{n}", "Total{d}796.8", "Checksum: 12", "{c} finished"]


class Saved(NamedTuple):
    data: bytes
    names: list[str] | None
    # By column: numbers with NaN for a gap, or labels.
    columns: list[list]
    blocks: int


def _table(random, rows, width):
    first, step = random.choice([0, 1, 400, -5, 0.25]), random.choice([1, 0.5, 2.5, 10, -2])
    period = random.choice([rows, rows, max(rows // 3, 2)])
    axis = [first + step * (i % period) for i in range(rows)]
    if random.random() < 0.15:
        random.shuffle(axis)
    scales = [random.choice([1, 50, 3000]) for _ in range(width - 1)]
    digits = random.choice([0, 1, 2, 4])
    curves = (
        [round(scale * (math.exp(-3 * i / rows) + random.gauss(0, 0.3)), digits) + 0.0 for i in range(rows)]
        for scale in scales
    )
    return [axis, *curves]


def save(random):
    rows, width = random.choice([5, 8, 12, 30, 90]), random.choice([1, 2, 2, 2, 3, 3, 5])
    delimiter = random.choice([",", ",", ";", "\t", "\t", " ", "aligned", ", ", "|"])
    is_spaced, mark = delimiter in (" ", "aligned"), "." if "," in delimiter else random.choice("..,")
    # A lone column of 2,5 and 3,75 is two of whole numbers just as well.
    pattern = random.choice(["{:.10g}", "{:.4f}", "{:.8e}", "{!r}"] if width > 1 or mark == "." else ["{:.8e}"])
    names = list(random.choice([h for h in HEADERS if delimiter != " " or h[0] != "Beam energy"])[:width])
    columns, comment = _table(random, rows, width), random.choice("##%!")
    has_header = random.random() < 0.8
    if width > 1 and has_header and not is_spaced and random.random() < 0.2:
        names, columns = ["group", *names], [[f"kind {'ABC'[3 * i // rows]}" for i in range(rows)], *columns]
    if width > 2 and delimiter != " " and random.random() < 0.2:
        for i in random.choice([range(rows // 3), range(rows - rows // 3, rows), [rows // 2]]):
            columns[-1][i] = math.nan
    gap = "NaN" if is_spaced else ""
    quote, trailing = not is_spaced and random.random() < 0.1, not is_spaced and random.random() < 0.1

    def cell(value):
        if isinstance(value, str):
            return value
        return gap if value != value else pattern.format(value).replace(".", mark)

    def line(cells):
        if delimiter == "aligned":
            return "".join(f"{each:>17}" for each in cells)
        return delimiter.join(f'"{each}"' if quote else each for each in cells) + delimiter.strip(" ") * trailing

    def some(choices, most):
        found = random.sample(choices, random.choice([0, 0, *range(min(most, len(choices)) + 1)]))
        return [each.format(d=" " if is_spaced else delimiter, n=rows, c=comment) for each in found]

    is_commented = random.random() < 0.3
    # Without a header, a title of as many words as columns, or a count over one column, could well be their own.
    titles = some(TITLES if has_header else TITLES[:3] if width == 2 else [], 4)
    above = [f"{comment} " * is_commented + title for title in titles] + [""] * (bool(titles) and random.random() < 0.5)
    header = [f"{comment} " * (is_commented and not quote and random.random() < 0.6) + line(names)] * has_header
    if has_header and not header[0].startswith(comment):
        units = [""] * (len(names) - width) + ["s", "mV", "mV", "K", "mL/min"][:width]
        header += random.choice([[], [], [], [line(units)], [""], ["-" * 20]])
    body = [line(list(map(cell, row))) for row in zip(*columns)]
    for _ in range(random.choice([0, 0, 0, 0, 1, 2])):
        body.insert(random.randrange(1, len(body)), random.choice(["", f"{comment} paused for a while"]))
    blocks, lines = 1, above + header + body
    if has_header and rows > 5 and random.random() < 0.15:
        blocks, lines = 2, [f"{comment} scan 1", *header, *body, "", f"{comment} scan 2", *header, *body]
    lines += [""] * random.randrange(2) + some(FOOTERS, 2)
    text = random.choice(["\n", "\n", "\r\n", "\r"]).join([*lines, *[""] * random.randrange(3)])
    encoding = random.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"])
    return Saved(text.encode(encoding), names if has_header else None, columns, blocks)
