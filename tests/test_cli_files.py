"""`qlm read`, and what `qlm fit` forgives in a file or a formula."""

import csv
import itertools
import json
import re

import pytest
from reference import ROOT

from qlm_codegen.cli import main

EXAMPLES = ROOT / "examples"
FITS = {
    "decay.csv": ["y ~ a*exp(-k*t) + c", "--start", "a=1", "k=1", "c=0"],
    "enzymes.csv": ["rate ~ V*conc/(K + conc)", "--by", "enzyme", "--sigma", "error", "--start", "V=100", "K=1"],
    "impedance.csv": ["Zre + 1j*Zim ~ R0 + R1/(1 + 2j*pi*f*R1*C)", "--start", "R0=10", "R1=50", "C=1e-5"],
}
LINE = "x,y\n0,1\n1,3.1\n2,4.9\n3,7\n"
SCANS = "".join(f"# scan {k}\nx,y\n" + "".join(f"{i},{k * i + i % 2}\n" for i in range(5)) for k in (1, 2))


@pytest.fixture
def qlm(capsys, tmp_path):
    def call(command, contents, *words, status=0):
        (tmp_path / "data.csv").write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        found = main([command, str(tmp_path / "data.csv"), *words])
        out, err = capsys.readouterr()
        assert found == status, (err, contents[:300])
        return json.loads(out) if "--json" in words else out + err

    return call


def parameters(result):
    return [fit["params"] for fit in result.get("groups", [result])]


def resavings(text):
    """Every separator, decimal mark, title and case together; the encodings and line ends take turns."""
    forms = itertools.cycle(
        itertools.product(["utf-8", "utf-8-sig", "utf-16", "cp1252", "utf-32"], ["\n", "\r\n", "\r"])
    )
    marks = [",.", ",,", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]
    titles = [[], [["Meßreihe März"], []], [["Exported by", "the lab"], ["Gain", "5"]]]
    for (separator, mark), title, case in itertools.product(marks, titles, [str, str.upper, str.lower]):
        lines = []
        for cells in [*title, *([line] if line[0] == "#" else next(csv.reader([line])) for line in text.splitlines())]:
            cells = [case(re.sub(r"(?<=\d)\.(?=\d)", mark, cell)) for cell in cells]
            lines.append(separator.join(f'"{c}"' if separator in c and c[0] != "#" else c for c in cells))
        encoding, end = next(forms)
        yield (end.join(lines) + end).encode(encoding)


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.glob("*.csv")))
def test_an_example_gives_the_same_fit_however_it_is_saved(qlm, name):
    text = (EXAMPLES / name).read_text()
    expected = parameters(qlm("fit", text, *FITS[name], "--json"))
    for data in resavings(text):
        assert parameters(qlm("fit", data, *FITS[name], "--json")) == expected, data[:300]


def test_read_shows_the_account_and_both_ends(qlm):
    shown = qlm("read", "Run 7\nt,y\n" + "".join(f"{i},{i * i}\n" for i in range(40)) + "End\n")
    assert "Read 40 rows" in shown and "skipped line 1" in shown and "'End'" in shown
    rows = [line.split() for line in shown.split("\n\n")[1].splitlines()]
    assert rows[:2] + rows[6:8] + rows[-1:] == [
        ["line", "t", "y"],
        ["3", "0", "0"],
        ["...", "...", "..."],
        ["38", "35", "1225"],
        ["42", "39", "1521"],
    ]


def test_read_takes_the_flags_that_it_suggests(qlm):
    assert "choose one, as with --block 1 or --lines 3:7" in qlm("read", SCANS, status=2)
    assert "lines 10-14" in qlm("read", SCANS, "--block", "2")
    assert "Read 10 rows" in qlm("read", "1 2\n3 4\n5 6\n7 8\n9 10\n", "--wrapped", "yes", "--columns", "n")


def test_read_warns_of_a_cell_that_a_fit_would_refuse(qlm):
    assert re.search(r"Warning: .*line 3.*3\.l", qlm("read", LINE.replace("3.1", "3.l")))


def test_blocks_are_fitted_singly_or_as_groups(qlm):
    assert "--by block fits each" in qlm("fit", SCANS, "y ~ a*x + b", status=2)
    expected = [pytest.approx({"a": k, "b": 0.4}) for k in (1, 2)]
    assert parameters(qlm("fit", SCANS, "y ~ a*x + b", "--by", "block", "--json")) == expected
    assert parameters(qlm("fit", SCANS, "y ~ a*x + b", "--block", "2", "--json")) == expected[1:]


@pytest.mark.parametrize("formula", ["y = a*x + b", "a*x + b - y", "0 ~ a*x + b - y"])
def test_a_formula_may_be_an_equation_or_a_residual(qlm, formula):
    assert parameters(qlm("fit", LINE, formula, "--json")) == [pytest.approx({"a": 1.98, "b": 1.03})]


@pytest.mark.parametrize("formula", ["a*x + b", "a*exp(-k*x)", "exp(k*x) + 1"])
def test_a_formula_with_no_left_side_is_refused_with_the_likely_one(qlm, formula):
    assert f'Did you mean "y ~ {formula}"?' in qlm("fit", LINE, formula, status=2)


def test_a_name_finds_its_abbreviation_and_unit(qlm):
    found = qlm("fit", LINE.replace("x,y", "Temp./°C,Mass/mg"), "Mass ~ a*Temp + b", "--json")
    assert found["params"] == pytest.approx({"a": 1.98, "b": 1.03})


def labelled(*labels):
    return "g,x,y\n" + "".join(f"{label},{i},{2 * i + i % 2}\n" for label in labels for i in range(4))


def test_labels_that_differ_in_space_or_unicode_form_are_one_group(qlm):
    text = labelled("wild type", "wild\xa0type", "wild  type", "5 \xb5M caf\xe9", "5 \u03bcM cafe\u0301", "m2", "m²")
    groups = qlm("fit", text, "y ~ a*x + b", "--by", "g", "--json")["groups"]
    assert sorted(group["points"] for group in groups) == [4, 4, 8, 12]
    assert qlm("fit", text, "y ~ a*x + b", "--where", "g == 'wild type'", "--json")["points"] == 12


def test_labels_that_differ_in_case_stay_apart_with_a_warning(qlm):
    report = qlm("fit", labelled("WT", "wt", "ko"), "y ~ a*x + b", "--by", "g")
    assert "differ only in letter case are separate groups: 'WT' and 'wt'" in report


def test_two_groups_never_print_under_one_label(qlm):
    text = labelled('"a, b",c', 'a,"b, c"').replace("g,", "g,h,")
    report = qlm("fit", text, "y ~ a*x + b", "--by", "g,h")
    assert "'a, b', 'c'" in report and "'a', 'b, c'" in report
