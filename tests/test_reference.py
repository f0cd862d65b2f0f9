"""Certified and published answers."""

import json

import numpy as np
import pytest
from common import both_ways, errors, fitter
from numpy.testing import assert_allclose
from reference import DATA, cases, nist_data

import qlm_codegen as qlm
from qlm_codegen.cli import main


@pytest.mark.parametrize("entry", cases("nist/index.json"))
def test_nist(entry):
    compiled = fitter(entry["formula"], entry["parameters"])
    for start in entry["starts"]:
        for fit in both_ways(compiled, nist_data(entry), start):
            assert fit.success
            assert not fit.warnings
            assert_allclose(fit.values, entry["certified"], rtol=1e-6)
            if entry["name"] != "Lanczos1":  # its residuals are rounding errors
                assert_allclose(errors(fit), entry["certified_stderr"], rtol=1e-4)


@pytest.mark.parametrize("entry", cases("mgh.json"))
def test_more_garbow_hillstrom(entry):
    for fit in both_ways(fitter(entry["residuals"], entry["parameters"]), None, entry["start"]):
        assert fit.success
        assert any(fit.sse == pytest.approx(minimum, rel=1e-5, abs=1e-20) for minimum in entry["minima"])


def command(entry, *flags):
    words = ["fit", str(DATA / "real" / entry["file"]), entry["formula"], "--columns", ",".join(entry["columns"])]
    for flag in ("where", "sigma"):
        words += [f"--{flag}", entry[flag]] if entry[flag] else []
    return [*words, "--json", *flags, "--start", *(f"{name}={value}" for name, value in entry["start"].items())]


@pytest.mark.parametrize("entry", cases("real/index.json"))
def test_real_files_from_the_command_line(entry, capsys):
    assert main(command(entry)) == 0
    fit = json.loads(capsys.readouterr().out)
    assert fit["points"] == entry["rows_used"] * (2 if entry["complex"] else 1)
    assert fit["sse"] <= entry["expected_sse"] * (1 + 1e-7)
    if fit["sse"] >= entry["expected_sse"] * (1 - 1e-7):
        assert fit["stderr"] == pytest.approx(entry["expected_stderr"], rel=2e-3)
    if better := entry.get("better_minimum"):
        assert main(command(entry, "--search")) == 0
        assert json.loads(capsys.readouterr().out)["sse"] == pytest.approx(better["sse"], rel=1e-6)


MEASURED = [c for c in cases("models/index.json") if not c.id or c.values[0]["kind"] not in ("ode", "errors-in-x")]


@pytest.mark.parametrize("entry", MEASURED)
def test_convolutions_integrals_and_roots_in_measured_data(entry, capsys):
    path, options = DATA / "models" / entry["file"], entry["options"]
    fit = fitter(entry["formula"], list(entry["start"])).fit(qlm.read_table(path), entry["start"], **options)
    flags = [word for name, value in options.items() for word in (f"--{name.replace('_', '-')}", value)]
    starts = [f"{name}={value}" for name, value in entry["start"].items()]
    assert main(["fit", str(path), entry["formula"], "--json", *flags, "--start", *starts]) == 0
    for found in (fit.to_dict(), json.loads(capsys.readouterr().out)):
        assert found["success"]
        assert found["cost"] == pytest.approx(entry["expected_cost"], rel=1e-8)
        assert found["stderr"] == pytest.approx(entry["expected_stderr"], rel=1e-3)
        for name, value in entry["expected"].items():
            assert found["params"][name] == pytest.approx(value, abs=1e-3 * entry["expected_stderr"][name])


@pytest.mark.parametrize("entry", [c for c in cases("nist/index.json") if c.id in (None, "Gauss3", "MGH10", "ENSO")])
def test_the_search_needs_no_start(entry):
    compiled = qlm.compile(qlm.Model(entry["formula"], entry["parameters"]))
    sums = [compiled.fit(nist_data(entry), seed=seed).sse for seed in range(5)]
    assert np.median(sums) == pytest.approx(entry["certified_sse"], rel=1e-6)
