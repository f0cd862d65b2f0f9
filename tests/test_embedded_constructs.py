"""Integrals, roots, tables and convolutions in emitted C and in built packages."""

import pickle
import re
import sys

import numpy as np
import pytest
from embedded_programs import LANGUAGES, SOURCES, on_cortex_m4
from numpy.testing import assert_allclose
from programs import SANITIZERS, run, run_sanitized
from reference import ROOT
from scipy.interpolate import CubicSpline

import qlm_codegen as qlm
from qlm_codegen.emit import pruning

LIFETIME = qlm.Model("y ~ c + convolve(spline(t - s, xs, ys), a*exp(-t/b))", "a b c s")
FORMULAS = {
    "integral": "y ~ a*integral(exp(-b*u*x)/(1 + u), u, 0, 1) + sum(b/(k + x)^2, k, 1, 90)",
    "endless": "y ~ integral(a*exp(-b*u)/(x + u), u, 0, inf)",
    "root": "y ~ solve(a - u - b*expm1(u*x), u, 1) + solve(u^3 + u - a*x, u, -9, 9)",
    "tables": "y ~ spline(x - b, xs, ys) + interp(x, ks, [1, a, 3]) + hold(x, [0, 1], [2, 5])"
    "+ spline(x, [0, 1, 3, 4], [a, 1, 0, 2])",
    "series": "y ~ convolve_periodic(interp(t - b, t, irf), exp(-a*t)) + convolve_centred(u, 1/(a + t))",
}


def self_test(name, folder, dtype, **choices):
    qlm.generate(qlm.Model(FORMULAS[name], "a b"), folder, dtype=dtype, **choices)
    return [folder / "model.c", folder / "model_selftest.c"]


@pytest.mark.parametrize(
    ("name", "dtype", "language"),
    [
        ("root", "float32", "clang"),
        ("series", "float64", "gcc"),
        *(
            pytest.param(name, *way, marks=pytest.mark.slow)
            for name in FORMULAS
            for way in (("float64", "g++"), ("float32", "gcc"))
        ),
    ],
)
def test_it_compiles_strictly_needs_only_libm_and_passes_its_self_test(name, dtype, language, tmp_path):
    files = self_test(name, tmp_path, dtype)
    run(*LANGUAGES[language], "-O1", "-c", *files, tmp_path / "model_example.c", cwd=tmp_path)
    assert not re.search("alloc|free|printf", run("nm", "-u", tmp_path / "model.o"))
    run("gcc", "model.o", "model_selftest.o", "-lm", cwd=tmp_path)
    assert run(tmp_path / "a.out").count(" ok") == 6
    run("gcc", "model.o", "model_example.o", "-lm", cwd=tmp_path)
    assert "sse" in run(tmp_path / "a.out")


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMULAS)
def test_on_a_cortex_m4(name, tmp_path):
    files = self_test(name, tmp_path, "float32", features=["q", "bounds"])
    (tmp_path / "main.c").write_text(
        '#include "board.h"\nint model_selftest(void);\n'
        'int main(void) { board_write(model_selftest() ? "failed" : "passed"); return 0; }'
    )
    assert "passed" in on_cortex_m4(tmp_path, "-DMODEL_SELFTEST_NO_MAIN", "main.c", *files)


@pytest.mark.slow
def test_every_call_keeps_within_its_workspace_and_refuses_bad_tables(tmp_path):
    qlm.generate(LIFETIME, tmp_path, columns={"t": "grid"}, examples=False)
    run("clang", "-O0", "-march=native", *SANITIZERS, "-I.", SOURCES / "lifetime.c", "model.c", "-lm", cwd=tmp_path)
    xs = np.arange(120) * np.arange(60, 180) / 3000 - 1
    for rows in (13, 65, 257):
        values, statuses, answers, *refusals = run_sanitized(tmp_path / "a.out", rows).splitlines()
        t = np.arange(rows) * 6 / rows
        response = CubicSpline(xs, np.exp(-4 * (xs - 1) ** 2))(t - 0.1)
        assert_allclose(np.float64(values.split()), 5 + np.convolve(response, 3 * np.exp(-t / 0.8))[:rows], rtol=1e-11)
        assert statuses == "0 0 0 0"
        assert_allclose(np.float64(answers.split()), [3, 0.8, 5, 0.1] * 9, rtol=1e-8)
        assert refusals == ["bad_input 1"] * 2 + ["bad_data 1"] * 3


def test_a_model_has_only_the_code_and_the_fields_of_its_constructs(tmp_path):
    marks = {"quadrature": "integral", "finder": "root", "spline": "tables", "decay": "series", "_WORKSPACE": "series"}
    for name, formula in (FORMULAS | {"plain": "y ~ a*x + b"}).items():
        qlm.generate(qlm.Model(formula, "a b"), tmp_path / name, examples=False)
        header, source = ((tmp_path / name / f"model.{kind}").read_text() for kind in "hc")
        found = [owner for mark, owner in marks.items() if re.search(f"(qlm_|MODEL){mark}", header + source)]
        assert set(found) == {name.replace("endless", "integral")} - {"plain"}
        assert ("rtol;" in header, "xs_count;" in header) == (name in ("integral", "endless", "root"), name == "tables")
    with pytest.raises(qlm.ModelError, match="'t' serves as a table"):
        qlm.generate(qlm.Model(FORMULAS["series"], "a b"), tmp_path, columns={"t": "grid"})


def test_no_two_templates_that_may_meet_define_one_name():
    homes = {}
    for path in (ROOT / "templates").glob("*/*.[ch]"):
        for item in pruning._items(path.read_text("utf-8")):
            if path.parent.name != "absent" and (name := pruning._defined(pruning._COMMENT.sub("", item).strip())):
                homes.setdefault(name, set()).add((path.parent.name, path.name))
    folders = {"math", "constructs", "equations", "inference"}
    optional = {name: own for name, own in homes.items() if folders & {folder for folder, _ in own}}
    # The first four are only declared, and a model has one of the two explicit steps.
    assert {name for name, own in optional.items() if len(own) > 1} == {
        "qlm_convert",
        "qlm_solve_rows",
        "qlm_sandwich",
        "qlm_run_chains",
        "qlm_explicit_stages",
        "QLM_EXPLICIT_REACH",
    }


@pytest.mark.slow
def test_a_built_package(tmp_path):
    model = qlm.Model("y ~ convolve(interp(t, xs, ys), solve(u^3 + u - a*t, u, 1)) + integral(b*u, u, 0, t)", "a b")
    data = {"t": np.linspace(0, 3, 20), "xs": [0, 1, 2], "ys": [1, 3, 0]}
    data["y"] = qlm.compile(model).residuals([1.3, 0.7], data | {"y": np.zeros(20)})
    qlm.build(model, tmp_path)
    (tmp_path / "data").write_bytes(pickle.dumps(data))
    program = "import pickle, model; fit = model.fitter.fit(pickle.load(open('data', 'rb')), [1, 1])"
    printed = run(sys.executable, "-c", f"{program}; print(*pickle.loads(pickle.dumps(fit)).values)", cwd=tmp_path)
    assert_allclose(np.float64(printed.split()), [1.3, 0.7])
