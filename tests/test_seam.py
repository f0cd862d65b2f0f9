"""The seam between model and solver: coupled rows, shared layouts, and what is compiled when."""

import os
from functools import cache

import numpy as np
import pytest
from common import DECAY, both_ways, errors, fitter, tight
from lane_programs import STRICT
from numpy.testing import assert_allclose
from programs import run
from reference import ROOT
from scipy.signal import lfilter

import qlm_codegen as qlm
from qlm_codegen._compile import emitted
from qlm_codegen.emit import sources
from qlm_codegen.emit.resources import read
from qlm_codegen.runtime.abi import layouts
from qlm_codegen.toolchain import compiler, extension

SOURCES = ROOT / "tests" / "c"


@cache
def filtered_decay():
    """The solver of any model of this shape, linked to rows that were written by hand."""
    model, text = qlm.Model("y ~ a*exp(-k*t)*u", "a k"), (SOURCES / "filtered_decay.c").read_text()

    def load(parts):
        own, solver = sources.extension_apart(emitted(model, "float64", parts))
        head = own["rows.c"].partition("/* ---- The model.")[0]
        own["rows.c"] = head + text + read("absent/q_slopes.c")
        return extension.load(f"{parts} {text}", lambda: extension.Sources(own, solver, sources.wrapper()))

    return qlm.Fitter(model._spec, "float64", load, None, ())


def filtered(values, u):
    return values[0] * lfilter([1], [1, -np.exp(-values[1])], u)


def pulses(rows, seed=0):
    rng = np.random.default_rng(seed)
    u = rng.exponential(1, rows) * (np.arange(rows) % 7 == 0)
    return {"t": np.arange(rows), "u": u, "y": filtered([3, 0.2], u) + rng.normal(0, 0.05, rows)}


def check_against_scipy(fit, data):
    kept = np.isfinite(data["y"])
    truth = tight(lambda values: (filtered(values, data["u"]) - data["y"])[kept], [3, 0.2])
    assert fit.success
    assert_allclose(fit.values, truth.x, rtol=1e-7)
    variances = np.diag(np.linalg.inv(truth.jac.T @ truth.jac)) * 2 * truth.cost / (kept.sum() - 2)
    assert_allclose(errors(fit), np.sqrt(variances), rtol=1e-5)
    assert_allclose(fit.residuals[kept], truth.fun, atol=1e-6)


@pytest.mark.parametrize("rows", [5, 101, 1000, 70_000])
@pytest.mark.parametrize("start", [[1, 1], [0, 0], None])
def test_rows_may_depend_on_one_another(rows, start):
    data = pulses(rows)
    for fit in both_ways(filtered_decay(), data, start):
        check_against_scipy(fit, data)


def test_a_coupled_row_that_is_left_out_still_feeds_the_others():
    data = pulses(60)
    data["y"][::7] = np.nan
    for start in ([1, 1], None):
        for fit in both_ways(filtered_decay(), data, start, nan_policy="omit"):
            check_against_scipy(fit, data)


def test_each_lane_of_a_batch_has_its_own_coupled_series():
    series = [pulses(40, seed) for seed in range(37)]
    fits = filtered_decay().fit_many({name: [each[name] for each in series] for name in "tuy"}, [1, 1], threads=2)
    for fit, data in zip(fits, series):
        check_against_scipy(fit, data)


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_numpy_and_c_agree_on_every_field(dtype, tmp_path):
    expected, lines = [], []
    for kind in ("options", "result", "record", "iterate", "rival", "asked", "part"):
        layout = getattr(layouts, kind.upper())
        described = layouts.as_dtype(layout, dtype, 3)
        expected.append(described.itemsize)
        lines.append(f"sizeof(qlm_{kind})")
        for name, (field, offset) in described.fields.items():
            member = name if name in [each.name for each in layout] else f"result.{name}"
            expected += [offset, field.itemsize]
            lines += [f"offsetof(qlm_{kind}, {member})", f"sizeof ((qlm_{kind} *)0)->{member}"]
    text = sources.extension(emitted(qlm.Model("y ~ a*x**2 + b*x + c", "a b c"), dtype, ()))
    calls = "".join(f'printf("%zu ", {line});' for line in lines)
    (tmp_path / "main.c").write_text(f"{text}\n#include <stdio.h>\nint main(void) {{ {calls} }}")
    run("gcc", "main.c", "-lm", cwd=tmp_path)
    assert list(map(int, run(tmp_path / "a.out").split())) == expected


@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_each_part_compiles_strictly_by_itself(cc, tmp_path):
    for parts in ((), ("q", "search"), ("q", "errors in x")):
        code = emitted(qlm.Model("y ~ a*exp(-k*x)", "a k"), "float64", parts)
        for files in sources.extension_apart(code, shared=bool(parts), inference=bool(parts)):
            for name, text in files.items():
                (tmp_path / name).write_text(text)
                run(cc, *STRICT, "-fsyntax-only", tmp_path / name)


def test_a_new_formula_of_a_known_shape_compiles_no_solver(monkeypatch):
    fitter("y ~ a*exp(-k*x)", "a k").fit(DECAY)
    compiled, compile_c = [], compiler.compile_c

    def noted(settings, processes, source, *rest):
        compiled.append(os.path.basename(source))
        compile_c(settings, processes, source, *rest)

    monkeypatch.setattr(compiler, "compile_c", noted)
    # The constant is one that no cache has seen.
    model = qlm.Model(f"counts ~ height*2**(-t/half) + {int.from_bytes(os.urandom(6), 'big')}e-40", "height half")
    assert_allclose(qlm.compile(model).fit({"t": DECAY["x"], "counts": DECAY["y"]}).values, [8, 1])
    assert sorted(compiled) == ["guesses.c", "rows.c"]
