"""Differential equations in emitted C and in a built package."""

import pickle
import re
import sys

import numpy as np
import pytest
from embedded_programs import LANGUAGES, SOURCES, on_cortex_m4
from numpy.testing import assert_allclose
from programs import SANITIZERS, run, run_sanitized
from solutions import CASES

import qlm_codegen as qlm

pytestmark = pytest.mark.slow


def model(name):
    return qlm.Model(CASES[name].formula, list(CASES[name].values))


@pytest.mark.parametrize(
    ("name", "dtype", "language"),
    [
        ("oral", "float64", "clang"),
        ("harvest", "float32", "gcc"),
        ("daily", "float64", "g++"),
        ("infusion", "float32", "clang++"),
    ],
)
def test_it_compiles_strictly_needs_only_libm_and_passes_its_self_test(name, dtype, language, tmp_path):
    qlm.generate(model(name), tmp_path, dtype=dtype)
    run(*LANGUAGES[language], "-O1", "-c", "model.c", "model_selftest.c", "model_example.c", cwd=tmp_path)
    assert not re.search("alloc|free|printf", run("nm", "-u", tmp_path / "model.o"))
    assert "*workspace" not in (tmp_path / "model.h").read_text()
    run("gcc", "model.o", "model_selftest.o", "-lm", cwd=tmp_path)
    assert run(tmp_path / "a.out").count(" ok") == 6


@pytest.mark.parametrize(("name", "features"), [("oral", ["q", "bounds"]), ("predator_prey", [])])
def test_on_a_cortex_m4(name, features, tmp_path):
    qlm.generate(model(name), tmp_path, dtype="float32", features=features)
    assert "finds_minimum()" in (tmp_path / "model_selftest.c").read_text()
    (tmp_path / "main.c").write_text(
        '#include "board.h"\nint model_selftest(void);\n'
        'int main(void) { board_write(model_selftest() ? "failed" : "passed"); return 0; }'
    )
    assert "passed" in on_cortex_m4(tmp_path, "-DMODEL_SELFTEST_NO_MAIN", "main.c", "model.c", "model_selftest.c")


def test_every_call_solves_a_stiff_model_within_its_memory(tmp_path):
    formula = "dG/dt = impulses(t - lag, when, dose) - 1e6*G; dA/dt = 1e6*G - k*A^2; G(0) = 0; A(0) = 0; y ~ A"
    qlm.generate(qlm.Model(formula, "k lag"), tmp_path, columns={"t": "grid"}, examples=False)
    run("clang", "-O0", "-march=native", *SANITIZERS, "-I.", SOURCES / "dosing.c", "model.c", "-lm", cwd=tmp_path)
    values, statuses, answers, refusals = run_sanitized(tmp_path / "a.out").splitlines()
    t = 9.0 - 0.13 * np.arange(67)
    assert_allclose(np.float64(values.split()), np.where(t > 1.25, 2 / (1 + t - 1.25), 0), rtol=1e-4)
    assert statuses == "0 0 0 0 0"
    assert_allclose(np.float64(answers.split()), [0.5, 0.25] * 9, rtol=1e-5)
    assert refusals == "not_finite bad_data"


def test_a_built_package(tmp_path):
    data, start = CASES["infusion"].noisy(), CASES["infusion"].values
    qlm.build(model("infusion"), tmp_path)
    (tmp_path / "data").write_bytes(pickle.dumps((data, start)))
    program = "import pickle, model; fit = model.fitter.fit(*pickle.load(open('data', 'rb')))"
    printed = run(sys.executable, "-c", f"{program}; print(*pickle.loads(pickle.dumps(fit)).values)", cwd=tmp_path)
    assert_allclose(np.float64(printed.split()), qlm.compile(model("infusion")).fit(data, start).values, rtol=1e-5)
