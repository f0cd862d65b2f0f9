"""A long file reads the same by the fast path as by the careful one."""

import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from qlm_codegen import DataError, read_table
from qlm_codegen.tables import bulk

VALUES = np.random.default_rng(0).normal(size=(1500, 2)).tolist()


@pytest.fixture(autouse=True)
def short_chunks(monkeypatch):
    monkeypatch.setattr(bulk, "_CHUNK", 4000)
    monkeypatch.setattr(bulk, "_ENDS", (20, 100))
    monkeypatch.setattr("qlm_codegen.tables.text._LONG", 5000)


def rows(pattern, middle=None):
    lines = [pattern.format(t, y, i=i, g=i % 3, s=i % 60, m=i // 60) for i, (t, y) in enumerate(VALUES)]
    if middle is not None:
        lines[700] = middle
    return "\n".join(lines) + "\n"


def contents(text, **options):
    try:
        table = read_table(io.BytesIO(text.encode()), **options)
        return {**table, "lines": table.lines, "notes": sorted(line[:25] for line in str(table).splitlines())}
    except DataError as error:
        return {"error": str(error)}


REGULAR = {
    "csv": "t,y\n" + rows("{},{}"),
    "preamble and footer": "Run 1\n\nt,y\ns,V\n" + rows("{},{}") + "\nEnd of run\n",
    "long preamble": "Setting: on\n" * 30 + "t,y\n" + rows("{},{}"),
    "unused name": "t,y,note\n" + rows("{},{}"),
    "windows": ("t,y\n" + rows("{},{}")).replace("\n", "\r\n"),
    "old mac": ("t,y\n" + rows("{},{}")).replace("\n", "\r"),
    "tabs": rows("{}\t{}"),
    "spaces": rows("{} {}"),
    "aligned": rows(" {:12.5f}  {:12.4e} "),
    "aligned labels": rows(" {:12.5f}  {:12.4e}  run{g}"),
    "padded": rows("{:9.4f}, {:9.4f}"),
    "fortran": rows("{:15.6E}{:15.6E}").replace("E", "D"),
    "decimal commas": "t;y;name\n" + rows("{};{};").replace(".", ",").replace(";\n", ";a.b,c\n"),
    "quotes": rows('"{}","{}","x, {g}"'),
    "trailing separator": "t,y,\n" + rows("{},{},"),
    "empty cell": rows("{},{}", "1,"),
    "na beside labels": "t,y,name\n" + rows("{},{},DNA {g}", "1,NA,RNA"),
    "stamps": "when,y\n" + rows("2024-01-02 10:{m:02}:{s:02}.5,{}"),
    "date and clock": "day,clock,y\n" + rows("2024-01-1{g},10:{m:02}:{s:02},{}"),
}
IRREGULAR = {
    "blank line": rows("{},{}", ""),
    "comment": rows("{},{}", "% paused"),
    "word": "t,y\n" + rows("{},{}", "1,OVER"),
    "message": "t,y\n" + rows("{},{}", "lamp changed"),
    "second table": "t,y\n" + rows("{},{}", "\nScan 2\nt,y"),
    "long row": rows("{},{}", "1,2,3"),
    "short row": rows("{} {}", "1"),
    "late decimal comma": rows("{i};{g}", "1;0,5") + rows("{i};{g}"),
    "late doubt": rows("{i};{g}", "1;1,234") + rows("{i};{g}"),
    "other mark": rows("{};{}", "1;0,5"),
    "line break in a label": rows("{},{},a", '1,2,"b\nc"'),
    "spaces in a number": rows("{}, {}", "1, 2 3"),
    "double space in a label": rows("{}, {}, a  b"),
}


@pytest.mark.parametrize("name", [*REGULAR, *IRREGULAR])
def test_same_as_the_careful_path(name, monkeypatch):
    text = (REGULAR | IRREGULAR)[name]
    with monkeypatch.context() as patch:
        if name in REGULAR:
            patch.setattr(bulk._Reader, "_careful_rows", None)
            patch.setattr("qlm_codegen.tables.text.build", None)
        fast = contents(text)
    monkeypatch.setattr("qlm_codegen.tables.text._LONG", len(text) * 2)
    careful = contents(text)
    assert list(fast) == list(careful)
    for key in fast:
        assert_array_equal(fast[key], careful[key])


def test_every_digit_is_kept():
    assert_array_equal(np.transpose(list(read_table(io.StringIO(REGULAR["csv"])).values())), VALUES)


def test_options_reach_the_middle():
    table = contents("t,y\n" + rows("{},{}", "1,-999"), missing=[-999], lines=(5, 1490))
    assert table["lines"][np.isnan(table["y"])].tolist() == [702]
    assert table["lines"][[0, -1]].tolist() == [5, 1490]
