"""Finding the table in files laid out as instruments and spreadsheets write them."""

import io

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from qlm_codegen import DataError, read_table

T, Y = [0.5, 1.5, 2.5, 3.5, 4.5], [812.25, -40.5, 20.0, 0.0125, 5.0]


def rows(pattern):
    return "".join(pattern.format(t, y, i=i + 1) + "\n" for i, (t, y) in enumerate(zip(T, Y)))


def read(text, **options):
    return read_table(io.BytesIO(text.encode()), **options)


CSV, TSV, SPACED = rows("{},{}"), rows("{}\t{}"), rows("  {:8}  {:10}")
SETTINGS = "".join(f"Setting {name},{i}\n" for i, name in enumerate("abcdefghijklmnopqrst"))

NAMED = {
    "plain": "t,y\n" + CSV,
    "bars": "t|y\n" + rows("{}|{}"),
    "markdown": "| t | y |\n|---|--:|\n" + rows("| {} | {} |"),
    "code fence": "```csv\nt,y\n" + CSV + "```\n",
    "sep line": "sep=;\nt;y\n" + rows("{};{}"),
    "title": "Decay of sample 3\n\nt,y\n" + CSV,
    "padded title": "Decay,\n,\nExported,2024-01-02\nGain,5\n,\nt,y\n" + CSV,
    "more settings than rows": SETTINGS + "t,y\n" + CSV,
    "settings with colons": SETTINGS.replace(" ", "_").replace(",", ": ") + "t y\n" + SPACED,
    "counts in the preamble": "Points Channels\n5 2\n\n[Data]\nt y\n" + SPACED,
    "marker under the header": "t\ty\n>>>>>Begin Spectral Data<<<<<\n" + TSV + ">>>>>End<<<<<\n",
    "rule under the header": "  t    y\n---- ----\n" + SPACED,
    "units": "t,y\ns,mV\n" + CSV,
    "units in brackets": "t y\n[s] [a.u.]\n" + SPACED,
    "units of one": "t,y\ns,1\n" + CSV,
    "some units": "t,y\ns,\n" + CSV,
    "unknown units": "t,y\nfortnights,widgets\n" + CSV,
    "units in the names": "t (s),y [mV]\n" + CSV,
    "units after a slash": "t/s\ty/mV\n" + TSV,
    "units in spaced names": "t (s) y (arb. units)\n" + SPACED,
    "groups above the names": "Input,Output\nt,y\n" + CSV,
    "commented header": "# made by a script\n# t y\n" + SPACED,
    "commented csv header": "#t,y\n" + CSV,
    "commented header and units": "% t\ty\n% s\tV\n" + TSV,
    "commented header over tabs": "# t y\n" + TSV,
    "labelled header": "Data:  t  y\n" + SPACED,
    "spec scan": "#S 1 ascan\n#N 2\n#L t  y\n" + SPACED,
    "capitals and spaces": " T , Y \n" + CSV,
    "quotes": '"t","y"\n' + rows('"{}","{}"'),
    "r row names": '"t" "y"\n' + rows('"{i}" {} {}'),
    "pandas index": ",t,y\n" + rows("{i},{},{}"),
    "margin": ",,\n,t,y\n" + rows(",{},{}"),
    "trailing separators": "t,y,\n" + rows("{},{},") + ",,\n,,\n",
    "trailing separators under the header": "t;y\n" + rows("{};{};"),
    "blank lines": "t,y\n\n" + rows("{},{}\n  "),
    "comments": "t,y\n" + rows("{},{}\n# checked"),
    "remarks": "t y\n" + rows("{} {} # fine"),
    "footer": "t,y\n" + CSV + "\nOperator,Bob\nPoints,5\nEnd of run\n",
    "total": "t,y\n" + CSV + "Total,796.8\n",
    "total under labels": "name,t,y\n" + rows("a,{},{}") + "Mean,2.5,159.3\n",
    "dos end of file": "t,y\n" + CSV + "\x1a",
    "header on every page": "t,y\n" + CSV.replace("2.5,", "\nt,y\n2.5,"),
    "message": "t,y\n" + CSV.replace("3.5,", "sensor reconnected\n3.5,"),
    "labels with spaces": "name\tt\ty\n" + rows("Sample {i}\t{}\t{}"),
    "labels with commas": "t,name,y\n" + rows('{},"Smith, J",{}'),
    "labels with line breaks": "t,name,y\n" + rows('{},"two\nlines",{}'),
    "labels with inches": "t,name,y\n" + rows('{},3" pipe,{}'),
    "labels between decimal commas": "t;a;b;y\n" + rows("{};x;z;{}").replace(".", ","),
    "sparse notes": "t,y,note\n" + CSV.replace("20.0", "20.0,bumped"),
    "tabs for alignment": "t\t\ty\n" + rows("{}\t\t{}").replace("2.5\t", "2.500000"),
    "tabs and spaces": "t\ty  z\n" + rows("{}\t{}   1"),
    "decimal commas and spaces": "t y\n" + SPACED.replace(".", ","),
    "oscilloscope": "Length,5,,t,y\nInterval,1.0,,0.5,812.25\nSource,CH1,,1.5,-40.5\n"
    + ",,,2.5,20\n,,,3.5,0.0125\n,,,4.5,5\n",
    "logger": '"TOA5","Station","CR1000","7"\n"STAMP","t","y"\n"TS","s","mV"\n"","Smp","Avg"\n'
    + rows('"2024-01-02 10:00:0{i}",{},{}'),
    "stamps and spaces": "when t y\n" + rows("2024-01-02 10:00:0{i} {} {}"),
}


@pytest.mark.parametrize("text", NAMED.values(), ids=NAMED)
def test_named_columns_are_found(text):
    table = read(text)
    assert_array_equal(table["t"], T)
    assert_array_equal(table["y"], Y)


UNNAMED = {
    "bare": CSV,
    "count line": "5\n" + SPACED,
    "jcamp": "##TITLE=film\n##NPOINTS=5\n##XYPOINTS=(XY..XY)\n" + rows("{}, {}") + "##END=\n",
    "xvg": '@ title "RMSD"\n@TYPE xy\n' + SPACED + "&\n",
    "keys and values": "Gain = 5\nOffset = 0.5\n" + SPACED,
    "setting right above": "Gain,5\n" + CSV,
    "leading tabs": rows("\t{}\t{}"),
}


@pytest.mark.parametrize("text", UNNAMED.values(), ids=UNNAMED)
def test_columns_are_named_by_position(text):
    assert_array_equal(list(read(text, columns="t,y").values()), [T, Y])


def test_the_account_gives_lines_and_what_was_skipped():
    table = read("Run 7\n\nt,y\n" + CSV.replace("3.5,", "lamp changed\n3.5,") + "Total,9\n")
    assert table.lines.tolist() == [4, 5, 6, 8, 9]
    assert str(table).splitlines() == [
        "Read 5 rows from the table: lines 4-9, separated by commas, names on line 3",
        "  columns: t, y",
        "  skipped line 1, above the table: 'Run 7'",
        "  skipped line 7, text between rows: 'lamp changed'",
        "  skipped line 10, below the table: 'Total,9'",
    ]


def test_two_tables_need_a_choice():
    text = "Scan 1\nt,y\n" + CSV + "\nScan 2\nt,y\n" + rows("{},{i}")
    with pytest.raises(DataError, match=r"lines 3-7 and 11-15 .* lines=\(3, 7\)"):
        read(text)
    assert_array_equal(read(text, lines=(11, None))["y"], [1, 2, 3, 4, 5])
    assert_array_equal(read(text, lines=(3, 15))["t"], T + T)


@pytest.mark.parametrize("line", [2, 4, 6])
def test_a_word_for_a_number_is_named_not_dropped(line):
    text = "t,y\n" + CSV.replace(f",{Y[line - 2]}\n", ",OVER\n")
    assert_array_equal(read(text)["t"], T)
    with pytest.raises(DataError, match=f"line {line}: 'OVER' is not a number.*missing='OVER'"):
        read(text)["y"]
    assert np.flatnonzero(np.isnan(read(text, missing="OVER")["y"])).tolist() == [line - 2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("t,y\n" + CSV.replace("20.0", "1,020.0"), "line 4 has 3 cells"),
        ("t,y\n" + CSV.replace("812.25", "1,812.25"), "line 2 has 3 cells"),
        ("t,y\n" + CSV.replace(",5.0", ",1,005.0"), "line 6 has 3 cells"),
        ("name t y\n" + rows("a {} {}").replace("a 2.5", "a b 2.5"), "line 4 has 4 cells"),
        ("t,y\n" + CSV.replace(".", ","), "commas marked decimals"),
        ("t,y\n", "no rows of numbers"),
        ("\n \n", "nothing in it"),
        ("", "nothing in it"),
    ],
)
def test_what_cannot_be_trusted_is_refused(text, cause):
    with pytest.raises(DataError, match=cause):
        read(text)


def test_a_short_row_without_separators_is_left_out_and_reported():
    table = read("t y z\n" + rows("{} {} 1").replace("20.0 ", ""))
    assert_array_equal(table["t"], [0.5, 1.5, 3.5, 4.5])
    assert "skipped line 4, too few values" in str(table)


def test_numeric_names():
    assert list(read("nm,10,20\n" + rows("{},{},1"))) == ["nm", "10", "20"]
    assert_array_equal(read("0,1\n" + CSV, header=1)["1"], Y)


def test_overrides():
    assert_array_equal(read("t:y\n" + rows("{}:{}"), delimiter=":")["y"], Y)
    assert list(read("t,y\n" + CSV, header=0)) == ["col1", "col2"]
    assert list(read("m,F\nfoo,bar\n" + CSV, header=1)) == ["m", "F"]
    assert_array_equal(read("id,t,y\n" + rows("#{i},{},{}"), comment="")["y"], Y)


def test_names_match_loosely_only_where_one_can_be_meant():
    table = read("t,T,Rate,RATE,y,y\n1,2,3,4,5,6\n")
    assert (table["t"], table["T"], table["y_6"], table["col3"]) == (1, 2, 6, 3)
    for name in ("rate", "y"):
        with pytest.raises(DataError, match="may mean any of"):
            table[name]
    with pytest.raises(KeyError, match="Did you mean 'RATE'"):
        table["ratee"]
    assert "z" not in table and table.get("z") is None


def test_given_names_replace_those_of_the_file():
    table = read("y,x,e\n1,2,3\n", columns=["x", "y"])
    assert {name: values[0] for name, values in table.items()} == {"x": 1, "y": 2, "e": 3}
    with pytest.raises(DataError, match="4 names, but the table has 3 columns"):
        read("y,x,e\n1,2,3\n", columns="a,b,c,d")
