"""Numbers, missing cells, times and encodings."""

import io
from math import inf, nan

import pytest
from numpy.testing import assert_array_equal

from qlm_codegen import DataError, read_table


def table_of(cells, beside="7", **options):
    text = "x;v\n" + "".join(f"{beside};{cell}\n" for cell in cells)
    return read_table(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.0D+03", "2.5d-1", "12.", ".5", "+3"], [1000, 0.25, 12, 0.5, 3]),
        (["0.1234-101", "1.5+100"], [0.1234e-101, 1.5e100]),
        (["0,5", "1,234", "1,5E-3"], [0.5, 1.234, 0.0015]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1,234.5", "1,234", "12"], [1234.5, 1234, 12]),
        (["1.234,5", "1.234", "12"], [1234.5, 1234, 12]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1\xa0234,5", "1\u202f000", "12 345,5"], [1234.5, 1000, 12345.5]),
        (["1'234.5", "2"], [1234.5, 2]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["−1.5", "１２", "12.5%"], [-1.5, 12, 12.5]),
        (["1", "", "NA", "n/a", "NaN", "#DIV/0!", "-", "-1.#IND", "2"], [1, *[nan] * 7, 2]),
        (["1", "inf", "-Infinity"], [1, inf, -inf]),
        (["(1+2j)", "3-0.5i"], [1 + 2j, 3 - 0.5j]),
        (["0.30000000000000004", "5e-324"], [0.1 + 0.2, 5e-324]),
    ],
)
def test_numbers(cells, values):
    assert_array_equal(table_of(cells)["v"], values)


def test_a_doubtful_mark_is_settled_by_other_columns_or_the_caller():
    cells = ["999", "1,234"]
    with pytest.raises(DataError, match=r"line 3: '1,234' may be 1234 or 1.234; .*decimal=','"):
        table_of(cells)["v"]
    assert_array_equal(table_of(cells)["x"], [7, 7])
    assert table_of(cells, decimal=",")["v"][1] == table_of(cells, beside="0,5")["v"][1] == 1.234
    assert table_of(cells, decimal=".")["v"][1] == table_of(cells, beside="0.5")["v"][1] == 1234
    assert "commas group the thousands" in str(table_of(cells, beside="0.5"))


@pytest.mark.parametrize("cell", ["1,5", "(800.25)", "800.25-", "1_000", "<0.01", "1.2.3", "0x10"])
def test_an_odd_number_is_named(cell):
    with pytest.raises(DataError, match="line 3"):
        table_of(["0.5", cell, "2.5"])["v"]


def test_codes_for_missing():
    assert_array_equal(table_of(["1", "-999.0", "<LOD"], missing=[-999, "<LOD"])["v"], [1, nan, nan])


def test_labels():
    assert table_of(["a", " b ", "3"])["v"].tolist() == ["a", "b", "3"]
    assert table_of(["01", "2", "ctrl"]).text("v").tolist() == ["01", "2", "ctrl"]


@pytest.mark.parametrize(
    ("cells", "options", "values", "note"),
    [
        (["2024-02-28", "2024-03-01", ""], {}, [0, 2, nan], "time in d since 2024-02-28"),
        (["2024/03/01", "2024/02/28"], {}, [2, 0], "since 2024/02/28"),
        (["01/02/2024", "13/02/2024"], {}, [0, 12], "day first"),
        (["1/2/24", "1/13/24"], {}, [0, 11], "month first"),
        (["01/02/2024", "01/03/2024"], {"dates": "mdy"}, [0, 1], "month first"),
        (["01.02.2024", "01.03.2024"], {}, [0, 29], "day first"),
        (["31 Jan 2024", "1-Feb-24", "February 2, 2024"], {}, [0, 1, 2], "time in d"),
        (["2024-01-02T10:00:00.25Z", "2024-01-02T12:00:01.5+02:00"], {}, [0, 1.25], "time in s"),
        (["2024-01-02 11:30 AM", "2024-01-02 12:30 PM"], {"time_unit": "h"}, [0, 1], "time in h"),
        (["23:59:00", "00:01:00"], {}, [0, 120], "passing midnight at line 3"),
        (["00:00:00", "25:00:00"], {}, [0, 90000], "time in s"),
        (["09:30", "10:00"], {}, [0, 1800], "hours:minutes"),
        (["00:30", "75:00"], {"dates": "%M:%S"}, [0, 4470], "time in s"),
        (["00:30.5", "01:00.0"], {}, [0, 29.5], "time in s"),
        (["20240131", "20240201"], {"dates": "%Y%m%d"}, [0, 1], "time in d"),
    ],
)
def test_times_become_elapsed_time(cells, options, values, note):
    table = table_of(cells, **options)
    assert_array_equal(table["v"], values)
    assert note in str(table)


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (
            ["01/01/2024", "01/02/2024"],
            "line 3: '01/02/2024' may have the day or the month first.*dates='dmy'",
        ),
        (["00:00", "00:30"], "line 2: .* minutes and seconds"),
        (["24-01-30", "24-01-31"], "line 2: .* year first or last"),
        (["2024-02-28", "2024-02-30"], "line 3: '2024-02-30' is not a valid date"),
    ],
)
def test_doubtful_times_are_named(cells, cause):
    with pytest.raises(DataError, match=cause):
        table_of(cells)["v"]


def test_a_clock_takes_its_day_from_the_column_before():
    table = read_table(io.StringIO("Date Time y\n2024-01-02 10:00:00 1\n2024-01-04 10:00:01 2\n"))
    assert_array_equal(table["time"], [0, 2 * 86400 + 1])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(encoding, end):
    table = read_table(io.BytesIO(f"durée,T (°C){end}1,2{end}3,4{end}".encode(encoding)))
    assert {name: list(values) for name, values in table.items()} == {"durée": [1, 3], "T (°C)": [2, 4]}
    assert table.lines.tolist() == [2, 3]


def test_a_guessed_code_page_is_reported_and_can_be_set():
    data = "время,y\n1,2\n".encode("cp1251")
    with pytest.raises(DataError, match="line 1 is not UTF-8.*encoding="):
        read_table(io.BytesIO(data))["время"]
    assert read_table(io.BytesIO(data), encoding="cp1251")["ВРЕМЯ"] == 1


@pytest.mark.parametrize(
    "options",
    [
        {"delimiter": "ab"},
        {"decimal": ";"},
        {"encoding": "nonsense"},
        {"encoding": "hex"},
        {"header": -1},
        {"lines": (5, 2)},
        {"dates": "dd"},
        {"time_unit": "week"},
        {"columns": "a,a"},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(DataError, match=next(iter(options))):
        read_table(io.BytesIO(b"1,2"), **options)
