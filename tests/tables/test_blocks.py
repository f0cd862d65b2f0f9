"""Synthetic files with several tables, or with lines that only look like rows."""

import io
import math

import numpy as np
import openpyxl
import pytest

import qlm_codegen as qlm

X = [10 + 0.5 * i for i in range(20)]
Y = [round(100 * math.exp(-i / 8) + i % 3 * 0.37, 3) for i in range(20)]


def rows(pattern, part=slice(None), scale=1):
    points = list(enumerate(zip(X, Y)))[part]
    return "".join(pattern.format(i=i, x=x, y=scale * y) + "\n" for i, (x, y) in points)


def read(text, **options):
    return qlm.read_table(io.StringIO(text), **options)


def two(top, pattern, between=""):
    return top.format(k=1) + rows(pattern) + between + top.format(k=2) + rows(pattern, scale=2)


SCANS = {
    "numbered scans": two("#S {k}  ascan  th 10 20\n#N 2\n#L Theta  Detector\n", "{x} {y}", "\n"),
    "blank lines alone": two("", "{x} {y}", "\n\n"),
    "the header again": two("t,y\n", "{x},{y}"),
    "traces": two("Trace {k}\nPoints,20\nDATA\n", "{x},{y}"),
    "segments": two("Samples\t20\n***End_of_Header***\nX_Value\tVoltage\tComment\n", "{x}\t{y}", "\n"),
    "counts alone": two("20\n", "{x} {y}"),
    "sections": two("[Region {k}]\n", " {x}  {y}"),
    "curves with units": two("CURVE{k}\tTABLE\t20\n\tT\tVf\n\ts\tV vs. Ref.\n", "\t{x}\t{y}"),
}


@pytest.mark.parametrize("text", SCANS.values(), ids=SCANS)
def test_scans_are_listed_and_may_be_picked_or_stacked(text):
    with pytest.raises(qlm.DataError, match=r"(?s)separate tables.*block=1.*block 1: lines.*20 rows.*block 2: lines"):
        read(text)
    second = read(text, block=2)
    assert [second[name].tolist() for name in list(second)[:2]] == [X, [2 * y for y in Y]]
    assert "not read, but block=1 picks it" in str(second)
    both = read(text, block="all")
    assert both["block"].tolist() == [1] * 20 + [2] * 20
    assert both[list(second)[1]].tolist() == Y + [2 * y for y in Y]
    with pytest.raises(qlm.DataError, match="there is no block 3"):
        read(text, block=3)


def test_stacked_blocks_are_joined_by_name():
    both = read("t,y\n" + rows("{x},{y}") + "\ny,t\n" + rows("{y},{x}"), block="all")
    assert (both["t"].tolist(), both["y"].tolist()) == (X + X, Y + Y)


def test_plates_are_blocks():
    def plate(k):
        wells = "".join(
            row + "".join(f",{k}.{(7 * j + ord(row)) % 10}" for j in range(12)) + "\n" for row in "ABCDEFGH"
        )
        return f"Plate {k}\n" + "".join(f",{j}" for j in range(1, 13)) + "\n" + wells

    text = plate(1) + "\n" + plate(2)
    with pytest.raises(qlm.DataError, match="lines 3-10 and 14-21 hold separate tables"):
        read(text)
    assert read(text, block=2)["1"].tolist() == [2.5, 2.6, 2.7, 2.8, 2.9, 2.0, 2.1, 2.2]


def test_a_sheet_has_blocks_too(tmp_path):
    book = openpyxl.Workbook()
    for scale in (1, 2):
        for row in [[f"Run {scale}"], ["t", "y"], *([x, scale * y] for x, y in zip(X, Y)), []]:
            book.active.append(row)
    book.save(tmp_path / "runs.xlsx")
    with pytest.raises(qlm.DataError, match="separate tables"):
        qlm.read_table(tmp_path / "runs.xlsx")
    assert qlm.read_table(tmp_path / "runs.xlsx", block=2)["y"].tolist() == [2 * y for y in Y]


def test_a_small_table_beside_the_data_is_named_and_not_read():
    peaks = "[Peaks]\nPeak\tTime\tArea\n1\t1.5\t300\n2\t2.5\t120\n3\t4.5\t80\n\n"
    table = read(peaks + "[Trace]\nt\ty\n" + rows("{x}\t{y}"))
    assert table["y"].tolist() == Y
    assert "not read, but block=1 picks it: lines 3-5, 3 rows of Peak, Time, Area" in str(table)


ONE_TABLE = {
    "a pause": "t,y\n" + rows("{x},{y}", slice(9)) + "\n# paused\n" + rows("{x},{y}", slice(9, None)),
    "a header on each page": "t,y\n" + rows("{x},{y}", slice(9)) + "t,y\n" + rows("{x},{y}", slice(9, None)),
    "a message": "t,y\n" + rows("{x},{y}", slice(9)) + "lamp changed\n" + rows("{x},{y}", slice(9, None)),
    "dashes for units": "t,y\n-,-\n" + rows("{x},{y}"),
    "double spacing": "t,y\n" + rows("{x},{y}\n"),
    "a count above": "a.tif: 2-theta scan\n        20\n" + rows(" {x:.7E}  {y:.7E}"),
    "rows and columns above": "20 2\n" + rows("{x} {y}"),
    "a wavelength above": "1.540598\n" + rows("{x:10.4f} {y:10.3f}"),
    "a count below": "t,y\n" + rows("{x},{y}") + "20\n",
    "settings of one's own width": "Start,0,\nStop,50,\nStep,0.5,\nDwell Time,0.1,\n\n" + rows("{x},{y},"),
}


@pytest.mark.parametrize("text", ONE_TABLE.values(), ids=ONE_TABLE)
def test_no_row_is_lost_or_gained(text):
    table = read(text)
    assert [table[name].tolist() for name in table] == [X, Y]


def test_lone_settings_are_not_the_first_counts():
    table = read("#channels per curve\n20\n#curve no.\n0\n#ns/channel\n0.004\n#counts\n" + rows("{y}"))
    assert table["counts"].tolist() == Y


def test_sweeps_that_a_column_tells_apart_are_one_table():
    table = read("".join(rows(f"{k} {{x}} {{y}}", slice(6)) + "\n" for k in range(4)))
    assert table["col1"].tolist() == np.repeat(range(4), 6).tolist()
    assert "the rows go on past blank lines 7, 14, 21" in str(table)


def test_sweeps_with_no_line_between_them_are_reported():
    assert "the first column starts again on lines 22, 42" in str(read("t,y\n" + rows("{x},{y}") * 3))
    assert "starts again" not in str(read("t,y,run\n" + rows("{x},{y},1") + rows("{x},{y},2")))


def test_a_shorter_column_drops_no_rows():
    table = read("a,b,c,d\n" + rows("{x},{y},{x},{y}", slice(5)) + rows(",,{x},{y}", slice(5, None)))
    assert table["d"].tolist() == Y
    assert np.isnan(table["b"]).tolist() == [False] * 5 + [True] * 15


def test_blocks_are_seen_in_the_middle_of_a_long_file():
    body = "".join(f"{i},{i % 7 + 0.25}\n" for i in range(15_000))
    with pytest.raises(qlm.DataError, match="lines 2-15001 and 15003-30002 hold separate tables"):
        read("t,y\n" + body + "\n" + body)
    assert read("t,y\n" + body + "\n" + body, block=2)["t"].tolist() == list(range(15_000))
    assert len(read("t,y\n" + body.replace("\n7000,", "\n\n7000,")).lines) == 15_000


NAMES = {
    "a comment of as many words": ("# y against t\nt\ty\n" + rows("{x}\t{y}"), ["t", "y"]),
    "a setting above": ("y,small cell\nt,y\n" + rows("{x},{y}"), ["t", "y"]),
    "a tag": ("~A  DEPTH     GR\n" + rows("{x:9.3f} {y:8.3f}"), ["DEPTH", "GR"]),
    "two spaces part them": ("#L Two Theta  Detector\n" + rows("{x} {y}"), ["Two Theta", "Detector"]),
    "quotes": ('"Beam energy" "Ring current"\n' + rows("{x} {y}"), ["Beam energy", "Ring current"]),
    "units in words": ("Time\tSignal\nmsec\tphotons\n" + rows("{x}\t{y}"), ["Time", "Signal"]),
    "no name for the index": ("       t         y\n" + rows("{i:<3d}{x:5.1f}{y:10.4f}"), ["t", "y"]),
    "a number for a name": ("time,400\n" + rows("{x},{y}"), ["time", "400"]),
    "bars and a rule": ("| t | y |\n|---|---|\n" + rows("| {x} | {y} |"), ["t", "y"]),
    "bars over spaces": ("|   time|    flux|\n" + rows(" {x:7.2f} {y:8.3f}"), ["time", "flux"]),
    "units that are measures": ("RECORD,BattV,T_Avg\nRN,Volts,Deg C\n" + rows("{i},{x},{y}"), ["BattV", "T_Avg"]),
    "conditions": ("T=300,T=400\n" + rows("{x},{y}"), ["T=300", "T=400"]),
    "directives are none": ('@    title "RMSD"\n@TYPE xy\n' + rows("{x} {y}"), ["col1", "col2"]),
    "a zone is none": ("ZONE I=20, F=POINT\n" + rows("{x} {y}"), ["col1", "col2"]),
    "a title is none": ("Lamp spectrum\n" + rows("{x} {y}"), ["col1", "col2"]),
}


@pytest.mark.parametrize(("text", "names"), NAMES.values(), ids=NAMES)
def test_names_stay_over_their_columns(text, names):
    table = read(text)
    assert list(table)[-2:] == names
    assert [table[name].tolist() for name in names] == [X, Y]


@pytest.mark.parametrize("option", [{"block": 1}, {"wrapped": True}])
def test_arrays_have_no_blocks(option, tmp_path):
    np.save(tmp_path / "a.npy", np.column_stack([X, Y]))
    with pytest.raises(qlm.DataError, match="is for text and workbooks"):
        qlm.read_table(tmp_path / "a.npy", **option)


@pytest.mark.parametrize("block", [0, -1, 1.5, "first", True])
def test_a_block_is_a_number_or_all(block):
    with pytest.raises(qlm.DataError, match="its number, counted from 1, or all"):
        read(rows("{x},{y}"), block=block)
