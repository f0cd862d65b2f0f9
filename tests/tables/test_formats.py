"""Workbooks, NumPy files, and bytes that are no table at all."""

import datetime
import io
import random
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal

from qlm_codegen import DataError, read_table

T, Y = [0.0, 1.234, 2.0], [8.0, 0.1 + 0.25, 1e-12]


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Cover page"])
    sheet = book.create_sheet("Run 1")
    for row in (["Decay of sample", 3], [], [None, "t", "y", "when", "lap"], [None, "s", "mV"]):
        sheet.append(row)
    for i, (t, y) in enumerate(zip(T, Y)):
        sheet.append([None, t, y, datetime.datetime(2024, 1, 2, 6 * i), datetime.timedelta(hours=20 * i)])
    sheet.append([None, "Total", "=SUM(C5:C7)"])
    other = book.create_sheet("Run 2")
    for row in (["t", "y"], [1, "0,5"], [2, "#DIV/0!"], [3, 1.234]):
        other.append(row)
    return saved(book.save)


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return io.BytesIO(file.getvalue())


def test_workbook():
    table = read_table(workbook(), time_unit="h")
    assert_array_equal(list(table.values()), [T, Y, [0, 6, 12], [0, 20, 40]])
    assert "rows 5-7, sheet 'Run 1', names on row 3" in str(table)
    assert "other sheets with numbers" in str(table)


@pytest.mark.parametrize("sheet", ["run 2", 3])
def test_another_sheet_with_numbers_stored_as_text(sheet):
    assert_array_equal(read_table(workbook(), sheet=sheet, decimal=",")["y"], [0.5, np.nan, 1.234])


def test_workbook_errors(monkeypatch):
    with pytest.raises(DataError, match="the sheets are Sheet, Run 1, Run 2"):
        read_table(workbook(), sheet="Run 3")
    file = workbook()
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(DataError, match=r"\[excel\]"):
        read_table(file)


@pytest.mark.parametrize(
    "file",
    [
        saved(np.save, np.column_stack([T, Y])),
        saved(np.save, np.array([T, Y], dtype=">f8")),
        saved(np.save, np.rec.fromarrays([T, Y], names="a,b")),
        saved(np.savez, a=T, b=Y, gain=5, calibration=[1, 2]),
        saved(np.savez_compressed, data=np.column_stack([T, Y]), gain=5),
    ],
)
def test_numpy_files(file):
    assert_array_equal(list(read_table(file, columns="t,y").values()), [T, Y])


def test_numpy_columns_of_other_types():
    days = np.array(["2024-02-28", "2024-03-01"], dtype="datetime64[D]")
    table = read_table(saved(np.savez, day=days, name=[b"a", b"b"], z=[1j, 2], n=np.uint8([3, 4])))
    assert [list(values) for values in table.values()] == [[0, 2], ["a", "b"], [1j, 2], [3, 4]]


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (saved(np.save, np.array([{}, {}])), "Python objects"),
        (saved(np.save, np.zeros((2, 3, 4))), r"\(2, 3, 4\)"),
        (saved(np.save, np.zeros((0, 2))), "no rows"),
        (saved(np.savez, a=np.eye(2), b=np.eye(3)), "sheet=... picks one"),
        (io.BytesIO(b"\xd0\xcf\x11\xe0\xa1\xb1"), "save it as .xlsx"),
        (io.BytesIO(bytes(range(256))), "not a text table"),
        ("no such file.csv", "No such file"),
        (".", "cannot read"),
    ],
)
def test_refusals(file, cause):
    with pytest.raises(DataError, match=cause):
        read_table(file)


PIECES = [
    *b"1 23 4.5 6,7 1,234 -8e3 1D2 NA x name 2024-01-02 1/2/24 10:30 0:00:01 (s) # % Total 1+2j a:".split(),
    *[b",", b";", b"\t", b" ", b"\n"] * 4,
    *(b'"', b"\r", b"\0", b"\xe9", b"\xef\xbb\xbf", b"|", b"\xc4\xb1nf"),
]
OPTIONS = [
    {},
    {},
    {},
    {"header": 0},
    {"header": 2},
    {"lines": (2, 5)},
    {"delimiter": "space"},
    {"dates": "%H"},
]


def random_files(generator, count):
    samples = [workbook().read(), saved(np.savez, a=T, b=Y).read(), saved(np.save, np.eye(3)).read()]
    samples += [b"Run 1\n\nt,y,day\ns,V,\n" + b"1.5,2,2024-01-02\n" * 6, b"# t y\n" + b"1 2\n" * 8] * 3
    for _ in range(count):
        yield generator.randbytes(generator.randrange(60))
        yield b"".join(generator.choices(PIECES, k=generator.randrange(60)))
        damaged = bytearray(generator.choice(samples))
        for _ in range(generator.randrange(1, 6)):
            at = generator.randrange(len(damaged) + 1)
            damaged[at : at + generator.randrange(4)] = generator.choice(PIECES)
        yield bytes(damaged)


def outcome(data, options):
    try:
        table = read_table(io.BytesIO(data), **options)
        assert str(table)
        assert {len(values) for values in table.values()} == {len(table.lines)} != {0}
    except DataError:
        return "refused"
    return "read"


def test_random_bytes_give_a_table_or_our_error():
    generator = random.Random(0)
    outcomes = [outcome(data, generator.choice(OPTIONS)) for data in random_files(generator, 1000)]
    assert min(outcomes.count("read"), outcomes.count("refused")) > 300


def test_a_small_file_needs_no_heavy_import():
    code = "import io, sys, qlm_codegen as q; q.read_table(io.StringIO('t,y\\n1,2')); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "qlm_codegen.tables" in modules
    assert not {"arro3", "pandas", "openpyxl", "sympy", "matplotlib"} & set(modules)
