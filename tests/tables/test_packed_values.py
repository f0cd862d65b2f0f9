"""Values that are not one to a cell: wrapped, packed as JCAMP-DX, in groups of digits, touching, or with a unit."""

import io

import numpy as np
import pytest

import qlm_codegen as qlm

PEAK = [int(200 + 3000 / (1 + ((i - 50) / 9) ** 2)) + i * 7 % 11 for i in range(101)]


def read(text, **options):
    return qlm.read_table(io.StringIO(text), **options)


def values(text, **options):
    table = read(text, **options)
    return [table[name].tolist() for name in table]


def wrapped(series, width, separator=""):
    lines = (series[i : i + width] for i in range(0, len(series), width))
    return "".join(separator.join(f"{value:8d}" for value in line) + "\n" for line in lines)


@pytest.mark.parametrize(
    "text",
    [
        "quartz\n" + wrapped(PEAK, 10),
        "*COUNT = 101\n" + wrapped(PEAK, 4, ",") + "*END\n",
        "RawScan\n" + wrapped(PEAK, 8, ",").rstrip() + "/\n",
    ],
)
def test_a_counters_dump_is_one_series(text):
    assert values(text) == [PEAK]
    assert "one series, wrapped from line to line (wrapped=False overrides)" in str(read(text))


def test_one_sign_of_wrapping_is_left_to_the_caller():
    text = wrapped(PEAK[:100], 10)
    with pytest.raises(qlm.DataError, match=r"may be 10 columns, or one series.*wrapped=False or wrapped=True"):
        read(text)
    assert values(text, wrapped=True) == [PEAK[:100]]
    assert values(text, wrapped=False) == [PEAK[j:100:10] for j in range(10)]


def test_a_dump_may_number_its_lines():
    text = "".join(f"{i:5d}" + wrapped(PEAK[i : i + 8], 8) for i in range(0, 101, 8))
    assert values(text) == [list(range(101)), PEAK]


def test_replicates_and_images_stay_columns():
    noise = np.random.default_rng(0).integers(0, 9, (12, 12))
    spot = np.exp(-((np.arange(12) - 6) ** 2) / 8)
    for grid in (np.outer(1000 * spot, spot), np.outer(1000 * spot, np.ones(12))):
        counts = grid.astype(int) + noise
        assert values(wrapped(counts.ravel().tolist(), 12)) == counts.T.tolist()


def jcamp(data, form="XYDATA=(X++(Y..Y))", points=8):
    records = f"##TITLE=film\n##XFACTOR=1\n##YFACTOR=0.5\n##FIRSTX=4\n##LASTX=11\n##NPOINTS={points}\n"
    return f"{records}##{form}\n{data}\n##END=\n"


ORDINATES = [10, 12, 14, 16, 16, -3, 0, 25]
PACKINGS = {
    "plain": jcamp("4 10 12 14 16 $$ a remark\n8 16 -3 0 25"),
    "signs": jcamp("4+10+12+14+16\n8+16-3+0+25"),
    "squeezed": jcamp("4A0A2A4A6\n8A6c@B5"),
    "differences and repeats": jcamp("4A0KU%\n8A6j9LK5\n11B5"),
    "pairs": jcamp("4,10; 5,12; 6,14; 7,16\n8,16 9,-3 10,0 11,25", "XYPOINTS=(XY..XY)"),
}


@pytest.mark.parametrize("text", PACKINGS.values(), ids=PACKINGS)
def test_jcamp_is_unpacked(text):
    assert values(text) == [list(range(4, 12)), [y / 2 for y in ORDINATES]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (jcamp("4 10 12 14 16"), "##NPOINTS is 8, but lines 8-8 hold 4 points"),
        (jcamp("4A0KU%\n8A7j9LK5"), "line 9: its check value"),
        (jcamp("4 10 12 14 16\n8 16 * 0 25"), r"line 9: '\*' is not a number"),
        (jcamp("4 10", "DATA TABLE=(X++(R..R)), XYDATA"), "n-tuples is not read"),
        (
            PACKINGS["plain"] + PACKINGS["pairs"].replace("XYPOINTS", "PEAK TABLE") + PACKINGS["signs"],
            "separate tables",
        ),
    ],
)
def test_jcamp_that_is_not_one_sound_spectrum_is_refused(text, cause):
    with pytest.raises(qlm.DataError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "conc,rate\n0.02 mM,31.5\n0.05 mM,60\n1.5 mM,190\n",
        "conc rate\n0.02 mM 31.5\n0.05 mM 60\n1.5 mM 190\n",
        "conc;rate\n0,02mM;31,5\n0,05mM;60\n1,5mM;190\n",
        "conc\trate\n0.02\xa0mM\t31.5 nmol/min\n0.05 mM\t60 nmol/min\n1.5 mM\t190 nmol/min\n",
    ],
)
def test_a_unit_in_every_cell_is_the_columns(text):
    assert values(text) == [[0.02, 0.05, 1.5], [31.5, 60, 190]]
    assert "in mM" in str(read(text))


def test_units_that_differ_are_never_dropped():
    table = read("conc,rate\n20 µM,31.5\n0.05 mM,60\n1.5 mM,190\n")
    assert table.text("conc").tolist() == ["20 µM", "0.05 mM", "1.5 mM"]
    with pytest.raises(qlm.DataError, match="conc"):
        table._numbers("conc")


def test_spaces_may_group_digits():
    assert values("Counts\n93 000\n68 896\n51 039\n8 437\n950\n") == [[93000, 68896, 51039, 8437, 950]]


def test_fields_of_fixed_width_may_touch_or_be_blank():
    assert values("1.0E+00-2.5E-01-3.0E+00\n2.0E+00-1.5E-01-4.0E+00\n3.0E+00-5.0E-02-5.0E+00\n") == [
        [1, 2, 3],
        [-0.25, -0.15, -0.05],
        [-3, -4, -5],
    ]
    table = read("   t      a      b\n 1.0   2.50   0.10\n 2.0   3.50   0.20\n 3.0          0.30\n 4.0   5.50   0.40\n")
    np.testing.assert_array_equal([table["a"], table["b"]], [[2.5, 3.5, np.nan, 5.5], [0.1, 0.2, 0.3, 0.4]])


@pytest.mark.parametrize(("evening", "morning"), [("03/04/2024", "04/04/2024"), ("04/03/2024", "04/04/2024")])
def test_a_log_that_runs_overnight_tells_the_order_of_its_dates(evening, morning):
    text = f"when,y\n{evening} 23:40,1\n{evening} 23:50,2\n{morning} 00:00,3\n{morning} 00:10,4\n"
    assert values(text, time_unit="min")[0] == [0, 10, 20, 30]
