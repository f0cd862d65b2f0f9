"""`qlm fit`, from file to report."""

import csv
import io
import json
import sys

import numpy as np
import pandas as pd
import pytest
from common import curve, offset_decay
from programs import run
from reference import ROOT
from scipy.optimize import curve_fit

from qlm_codegen.cli import main

EXAMPLES = ROOT / "examples"
DECAY, FORMULA = EXAMPLES / "decay.csv", "y ~ a*exp(-k*t) + c"
START = ["--start", "a=1", "k=1", "c=0"]
TEXT = DECAY.read_text()
T, Y = np.loadtxt(DECAY, delimiter=",", skiprows=1).T
ENZYMES = [EXAMPLES / "enzymes.csv", "rate ~ V*conc/(K + conc)", "--by", "enzyme"]


@pytest.fixture
def qlm(capsys):
    def call(*words, status=0):
        assert main(["fit", *map(str, words)]) == status
        out, err = capsys.readouterr()
        return json.loads(out, parse_constant=pytest.fail) if "--json" in words and status < 2 else out + err

    return call


def scipy_params(rows=slice(None), **options):
    return pytest.approx(dict(zip("akc", curve_fit(curve, T[rows], Y[rows], ftol=1e-14, **options)[0])), rel=1e-5)


def test_the_report_says_what_was_read_and_found():
    report = run(sys.executable, "-m", "qlm_codegen", "fit", DECAY, FORMULA)
    for words in ("41 rows", "lines 2-42", "Parameters: a, k, c", "Converged", "0.716        0.023"):
        assert words in report


RESAVINGS = {
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16 tabs": TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "european": ("Meßreihe März\n\n" + TEXT.replace(",", ";").replace(".", ",")).encode("cp1252"),
    "upper case": TEXT.replace("t,y", " T , Y ").encode(),
    "old mac": TEXT.replace("\n", "\r").encode(),
    "title and units": ("Run 7,\n,\n" + TEXT.replace("t,y\n", "t,y\ns,V\n") + "\nEnd of data\n").encode(),
    "commented": ("# " + TEXT.replace(",", "   ")).encode(),
    "trailing separators": TEXT.replace("\n", ",,\n").encode(),
    "quoted": "".join('"' + line.replace(",", '","').replace(".", ",") + '"\n' for line in TEXT.split()).encode(),
}


@pytest.mark.parametrize("saving", RESAVINGS)
def test_a_resaved_file_gives_the_same_fit(qlm, saving, tmp_path):
    (tmp_path / "saved.txt").write_bytes(RESAVINGS[saving])
    assert qlm(tmp_path / "saved.txt", FORMULA, "--json", *START) == qlm(DECAY, FORMULA, "--json", *START)


def test_other_sources(qlm, tmp_path, monkeypatch):
    pd.DataFrame({"t": T, "y": Y}).to_excel(tmp_path / "book.xlsx", index=False)
    np.savez(tmp_path / "arrays.npz", t=T, y=Y)
    np.save(tmp_path / "array.npy", np.c_[T, Y])
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode())))
    for source in (tmp_path / "book.xlsx", tmp_path / "arrays.npz", tmp_path / "array.npy", "-"):
        assert qlm(source, FORMULA, "--columns", "t,y", "--json", *START)["params"] == scipy_params()


def test_flags_reach_the_fit(qlm):
    rows = (T > 0) & (T <= 8)
    fit = qlm(DECAY, FORMULA, "--where", "0 < t <= 8", "--sigma", "sqrt(y)", "--json", *START)
    assert (fit["format"], fit["params"]) == (1, scipy_params(rows, sigma=np.sqrt(Y[rows])))
    robust = qlm(DECAY, FORMULA, "--loss", "huber", "--loss-scale", "0.1", "--q", "0.9", "--json", *START)
    assert robust["params"] == scipy_params(method="trf", loss="huber", f_scale=0.1)
    held = qlm(DECAY, FORMULA, "--bounds", "k=:0.5", "--fixed", "c=1", "--json")
    assert (held["params"]["k"], held["params"]["c"], held["stderr"]["k"]) == (0.5, 1, None)


def test_q_can_be_aimed(qlm):
    near = [DECAY, FORMULA, "--json", "--start", "a=4.5", "k=0.6", "c=0.8"]
    assert qlm(*near, "--q", "auto")["params"] == scipy_params()
    plain, aimed = (qlm(*near, "--q", q, "--max-iterations", 1, status=1)["sse"] for q in (1, "auto"))
    assert aimed != pytest.approx(plain)
    assert "needs method='adaptive'" in qlm(*near, "--q", "auto", "--method", "paper", status=2)


def test_a_failed_fit_exits_with_one_and_a_hint(qlm):
    assert "Hint: The iteration limit" in qlm(DECAY, FORMULA, "--max-iterations", "1", *START, status=1)
    assert qlm(DECAY, FORMULA, "--json", "--start", "a=1", "k=-1e5", "c=0", status=1)["sse"] is None


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.csv", FORMULA], "missing.csv"),
        ([EXAMPLES, FORMULA], "examples"),
        ([DECAY, "y ~ a*exp(-kk*t) + c", *START], "'k'"),
        ([DECAY, "y ~ a*expp(t)"], "did you mean exp?"),
        ([DECAY, FORMULA, "--where", "t > 99"], "no row"),
        ([DECAY, FORMULA, "--where", "__import__('os')"], "--where"),
        ([DECAY, FORMULA, "--sigma", "t"], "line 2"),
        ([DECAY, FORMULA, "--start", "a=1,5"], "point"),
        ([DECAY, FORMULA, "--bounds", "k=2:3", *START], "outside its bounds"),
        ([DECAY, FORMULA, "--shared", "k"], "--by"),
        ([DECAY, FORMULA, "--serch"], "--search"),
        ([DECAY, FORMULA, "-o", DECAY], "decay.csv"),
        ([DECAY, FORMULA, "--plot", "fit.doc"], ".png"),
        ([DECAY, FORMULA, "--prior", "k=1"], "MEAN:SD"),
        ([DECAY, FORMULA, "--prior", "z=1:1"], "--prior has 'z'"),
        ([DECAY, FORMULA, "--sigma-x", "0.1"], "COLUMN=EXPR"),
        ([DECAY, FORMULA, "--sigma-x", "t=t - 1"], "line 2"),
        ([DECAY, FORMULA, "--corner", "a.png"], "needs --intervals"),
        ([DECAY, FORMULA, "--compare", "log(y) ~ a*t + c"], "different data"),
        ([*ENZYMES, "--shared", "K", "--intervals", "bootstrap"], "--shared"),
    ],
)
def test_a_mistake_is_a_message(qlm, words, message):
    assert message in qlm(*words, status=2).partition("qlm: error:")[2]


def test_rows_left_out_are_accounted_for(qlm, tmp_path):
    (tmp_path / "gaps.csv").write_text(TEXT.replace("0.25,4.942", "0.25,NA"))
    assert "left out 1 row with no value of y: line 3" in qlm(tmp_path / "gaps.csv", FORMULA, *START)


def test_groups_and_their_table(qlm, tmp_path):
    source = tmp_path / "enzymes.csv"
    source.write_text(ENZYMES[0].read_text().replace("mutant A", "=cmd()"))
    fit = qlm(source, *ENZYMES[1:], "--shared", "K", "--json", "-o", tmp_path / "out.csv")
    assert [group["group"]["enzyme"] for group in fit["groups"]] == ["wild type", "=cmd()", "mutant B"]
    assert [group["params"]["V"] for group in fit["groups"]] == pytest.approx([210, 150, 85], rel=0.05)
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert rows[1]["enzyme"] == "'=cmd()"
    assert float(rows[2]["K"]) == fit["groups"][0]["params"]["K"]
    assert {path.name for path in tmp_path.iterdir()} == {"enzymes.csv", "out.csv"}


@pytest.mark.parametrize(
    ("words", "labels"),
    [
        (ENZYMES, ["enzyme = mutant B", "95% band", "conc (mM)"]),
        ([EXAMPLES / "impedance.csv", "Zre + 1j*Zim ~ R0 + R1/(1 + 2j*pi*f*R1*C)"], ["imaginary part"]),
    ],
)
def test_plots(qlm, words, labels, tmp_path):
    qlm(*words, "--plot", tmp_path / "fit.svg")
    assert all(label in (tmp_path / "fit.svg").read_text("utf-8") for label in labels)


def test_cache_info_and_clear(capsys, tmp_path, monkeypatch):
    monkeypatch.setenv("QLM_CACHE_DIR", str(tmp_path))
    assert main(["cache", "info"]) == main(["cache", "clear"]) == 0
    assert str(tmp_path) in capsys.readouterr().out


def saved(path, **columns):
    pd.DataFrame({name: pd.Series(values) for name, values in columns.items()}).to_csv(path, index=False)
    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_statements_from_a_file(qlm, tmp_path, encoding):
    (tmp_path / "decay.txt").write_text("# τ is the lifetime\r\nτ = 1/k\r\ny = a*exp(-t/τ)\r\n  + c\r\n", encoding)
    found = qlm(DECAY, f"@{tmp_path / 'decay.txt'}", *START, "--json")
    assert found["params"] == pytest.approx(qlm(DECAY, FORMULA, *START, "--json")["params"])
    own = qlm(DECAY, "twice(v) = 2*v; twice(y) ~ twice(a*exp(-k*t) + c)", *START, "--json")
    assert own["params"] == pytest.approx(found["params"])
    assert "cannot be read" in qlm(DECAY, f"@{tmp_path / 'absent.txt'}", status=2)
    assert "decay.txt" in qlm(DECAY, f"@{tmp_path / 'decay.txt'}", "-o", tmp_path / "decay.txt", status=2)


def test_tables_from_a_file_of_their_own_or_beside_the_data(qlm, tmp_path):
    xs, x = np.linspace(0, 10, 30), np.linspace(1, 9, 40)
    columns, formula = {"x": x, "y": 2 * np.interp(x - 0.3, xs, np.sin(xs))}, "y ~ a*interp(x - b, xs, ys)"
    data, table = saved(tmp_path / "data.csv", **columns), saved(tmp_path / "table.csv", xs=xs, ys=np.sin(xs))
    both = saved(tmp_path / "both.csv", **columns, xs=xs, ys=np.sin(xs))
    for words in ([data, formula, "--table", table], [both, formula, "--where", "x > 3"]):
        assert qlm(*words, "--json")["params"] == pytest.approx({"a": 2, "b": 0.3})
    assert "no table 'xs'; give its file with --table" in qlm(data, formula, status=2)
    assert "has none of" in qlm(data, formula, "--table", DECAY, status=2)
    assert "has no table" in qlm(DECAY, FORMULA, "--table", table, status=2)
    assert "not sorted" in qlm(data, formula, "--table", saved(table, xs=xs[::-1], ys=xs), status=2)


def test_rows_that_are_not_fitted_still_feed_a_convolution(qlm, tmp_path):
    t, u = np.arange(30.0), np.random.default_rng(0).uniform(size=30)
    y = np.where(t % 7 == 2, np.nan, np.convolve(u, 3 * np.exp(-t / 4))[:30])
    two = {name: np.append(values, values[:20]) for name, values in {"t": t, "u": u, "y": y}.items()}
    path, formula = saved(tmp_path / "runs.csv", **two, run=np.arange(50) // 30), "y ~ convolve(u, a*exp(-t/b))"
    one = [path, formula, "--where", "run == 1", "--where", "t > 5"]
    assert qlm(*one, "--json")["params"] == pytest.approx({"a": 3, "b": 4})
    assert "8 rows left out of the fit still count" in qlm(*one, "--plot", tmp_path / "fit.png")
    qlm(path, formula, "--by", "run", "-o", tmp_path / "fits.csv")
    assert list(pd.read_csv(tmp_path / "fits.csv").b) == pytest.approx([4, 4])


def test_priors_sandwiches_and_errors_in_x(qlm):
    compiled, data = offset_decay(), {"x": T, "y": Y}
    expected = compiled.fit(data, sigma=0.1, sigma_x={"x": 0.02 * T}, priors={"k": (0.8, 0.05)}, errors="sandwich")
    words = [DECAY, FORMULA, "--sigma", "0.1", "--sigma-x", "T=0.02*t", "--prior", "k=0.8:0.05", "--errors", "sandwich"]
    found = qlm(*words, "--json")
    assert (found["params"], found["stderr"]) == (pytest.approx(expected.params), pytest.approx(expected.stderr))
    for line in ("sigma_x is 0.02*t for t", "41 and 1 prior", "k = 0.8 +/- 0.05", "sandwich (HC1)"):
        assert line in qlm(*words)
    assert "3 groups, 3 converged" in qlm(
        *ENZYMES, "--sigma", "error", "--sigma-x", "conc=conc/20", "--prior", "K=.1:.1"
    )


@pytest.mark.parametrize("method", ["profile", "bootstrap", "posterior"])
def test_other_intervals(qlm, method, tmp_path):
    expected = offset_decay().fit({"x": T, "y": Y}, [1, 1, 0]).confidence_intervals(method=method)
    words = [DECAY, FORMULA, *START, "--intervals", method, *["--corner", tmp_path / "a.svg"] * (method != "profile")]
    found = qlm(*words, "--json", "-o", tmp_path / "a.csv")["intervals"]
    assert found["method"] == method and found["ends"]["k"] == pytest.approx(expected["k"], rel=5e-3)
    assert pd.read_csv(tmp_path / "a.csv")[["k_low", "k_high"]].iloc[0].tolist() == pytest.approx(found["ends"]["k"])
    assert "{:.3f} to {:.3f}".format(*found["ends"]["k"]) in qlm(*words[:6], "--intervals", method)
    assert method == "profile" or method in (tmp_path / "a.svg").read_text()
    assert f"95% intervals ({method})" in qlm(*ENZYMES, "--intervals", method)


def test_a_doubtful_interval_is_noted_until_another_is_asked_for(qlm):
    words = [DECAY, FORMULA, "--where", "t < 1.6"]
    assert "--intervals profile" in qlm(*words) and qlm(*words, "--json")["notes"]
    assert "Note" not in qlm(*words, "--intervals", "profile")
    assert "50 refits of a bootstrap (wild)" in qlm(
        *words[:2], "--intervals=bootstrap", "--resample=wild", "--draws=50"
    )


def test_formulas_are_compared(qlm):
    words = [DECAY, "y ~ a*exp(-k*t)", "--compare", FORMULA, "--compare", "y ~ m*t + b", "--start", "a=1", "k=1", "c=0"]
    found = qlm(*words, "--json")
    assert found["others"][0]["params"] == scipy_params()
    assert found["comparison"]["against"] == [-1, 0, -1] and found["comparison"]["weight"][1] > 0.999
    assert "AICc" in qlm(*words)
    assert qlm(*ENZYMES, "--compare", "rate ~ V*conc^n/(K^n + conc^n)").count("Comparison for enzyme = ") == 3
