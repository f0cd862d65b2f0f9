"""Certified and published answers."""

import json

import numpy as np
import pandas as pd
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


def measured(*kinds):
    return [case for case in cases("models/index.json") if not case.id or case.values[0]["kind"] in kinds]


def in_python(entry, start):
    """One fit; or the first of those that share all their parameters, with the cost of them all."""
    compiled, options = fitter(entry["formula"], list(entry["start"])), entry["options"]
    frame, *tables = (pd.read_csv(DATA / "models" / entry[key]) for key in ("file", "tables_file") if entry[key])
    if not entry["by"]:
        return compiled.fit(
            {name: each[name] for each in (frame, *tables) for name in each}, start, **options
        ).to_dict()
    wide = frame.assign(row=frame.groupby(entry["by"]).cumcount()).pivot(index=entry["by"], columns="row")
    fits = compiled.fit_many(wide, start, shared=compiled.parameters, **options)
    assert fits.success.all()
    return fits[0].to_dict() | {"cost": fits.cost.sum()}


def from_the_command_line(entry, capsys):
    options, words = dict(entry["options"]), ["fit", str(DATA / "models" / entry["file"]), entry["formula"], "--json"]
    words += ["--absolute-sigma"] * options.pop("absolute_sigma", False)
    words += [f"--bounds={name}={low}:" for name, (low, _) in options.pop("bounds", {}).items()]
    for name, value in options.items():
        values = [f"{key}={own}" for key, own in value.items()] if isinstance(value, dict) else [value]
        words += [f"--{name.replace('_', '-')}={each}" for each in values]
    words += ["--table", str(DATA / "models" / entry["tables_file"])] if entry["tables_file"] else []
    words += ["--by", entry["by"], "--shared", *entry["start"]] if entry["by"] else []
    assert main([*words, "--start", *(f"{name}={value}" for name, value in entry["start"].items())]) == 0
    found = json.loads(capsys.readouterr().out)
    return groups[0] | {"cost": sum(each["cost"] for each in groups)} if (groups := found.get("groups")) else found


@pytest.mark.parametrize("entry", measured("convolution", "integral", "implicit", "ode", "errors-in-x"))
def test_models_that_are_no_closed_form_in_measured_data(entry, capsys):
    errors = {name: error for name, error in entry["expected_stderr"].items() if error}
    for found in (in_python(entry, entry["start"]), from_the_command_line(entry, capsys)):
        assert found["success"]
        assert found["cost"] == pytest.approx(entry["expected_cost"], rel=1e-6 if entry["kind"] == "ode" else 1e-8)
        assert {name: found["stderr"][name] for name in errors} == pytest.approx(errors, rel=2e-3)
        for name, value in entry["expected"].items():
            assert found["params"][name] == pytest.approx(value, abs=2e-3 * errors.get(name, 0))


@pytest.mark.slow
@pytest.mark.parametrize("entry", measured("ode"))
def test_differential_equations_need_no_start(entry):
    """With no bounds, pet_pbr28 has lower minima than the published one, at rates below 0."""
    found = in_python(entry, None)
    assert found["success"]
    assert found["cost"] <= entry["expected_cost"] * (1 + 1e-6)


@pytest.mark.parametrize("entry", [c for c in cases("nist/index.json") if c.id in (None, "Gauss3", "MGH10", "ENSO")])
def test_the_search_needs_no_start(entry):
    compiled = qlm.compile(qlm.Model(entry["formula"], entry["parameters"]))
    sums = [compiled.fit(nist_data(entry), seed=seed).sse for seed in range(5)]
    assert np.median(sums) == pytest.approx(entry["certified_sse"], rel=1e-6)
