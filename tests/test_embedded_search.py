"""The search in emitted C, on a sum of peaks and a tone, which takes every one of its stages."""

import numpy as np
import pytest
from common import tight
from embedded_programs import LANGUAGES, SOURCES
from lane_programs import STRICT, TARGETS, launcher
from numpy.testing import assert_allclose
from programs import SANITIZERS, run, run_sanitized

import qlm_codegen as qlm
from qlm_codegen.model import evaluate

pytestmark = pytest.mark.slow
FORMULA = " + ".join(f"a{i}*exp(-((x - c{i})/w)**2)" for i in range(3)) + " + h*sin(f*x + p)"
TRUTH = {"a0": 3, "c0": 20, "a1": 5, "c1": 45, "a2": 2, "c2": 80, "w": 2, "h": 0.7, "f": 9.1, "p": 1}
X = np.sort(np.random.default_rng(0).uniform(0, 100, 300))
Y = evaluate(FORMULA, {"x": X} | TRUTH) + np.random.default_rng(1).normal(0, 0.1, X.size)


def generate(folder, formula=FORMULA, names=tuple(TRUTH)):
    model = qlm.Model(f"y ~ {formula}", names, name="model")
    qlm.generate(model, folder, features=["search", "vectors"], examples=False)


def searches(folder, name, y, seeds, *flags):
    """For each seed: the status, the two caveats, the sum of squares and the values."""
    target, (x, y) = TARGETS[name], (str(column.tolist())[1:-1] for column in (X, y))
    (folder / "series.h").write_text(f"static const double x[] = {{{x}}}, y[] = {{{y}}};\n")
    flags = [*STRICT, "-O1", *target.flags, f"-DSEEDS={seeds}", *flags]
    run(target.compiler, *flags, "-I.", SOURCES / "seeds.c", "model.c", "-lm", cwd=folder)
    return np.loadtxt(run_sanitized(*launcher(target), folder / "a.out").splitlines(), ndmin=2)


def test_it_compiles_strictly(tmp_path):
    generate(tmp_path)
    for command in LANGUAGES.values():
        run(*command, "-fsyntax-only", tmp_path / "model.c")


def test_it_finds_the_minimum_and_the_sanitizers_find_nothing(tmp_path):
    generate(tmp_path)
    best = tight(lambda values: evaluate(FORMULA, {"x": X} | dict(zip(TRUTH, values))) - Y, list(TRUTH.values()))
    for row in searches(tmp_path, "sse2", Y, 2, *SANITIZERS):
        assert_allclose(row, [0, 0, 0, 2 * best.cost, *best.x], rtol=1e-5)


def test_a_peak_that_the_model_lacks_is_a_caveat(tmp_path):
    generate(tmp_path)
    [[status, pattern, *_]] = searches(tmp_path, "avx2", Y + np.exp(-(((X - 62) / 2) ** 2)), 1)
    assert (status, pattern) == (0, 1)


def test_the_course_is_the_same_at_every_width(tmp_path):
    """Only the product of v and w counts, so where they end shows which probes were taken."""
    generate(tmp_path, FORMULA.replace("/w", "/(v*w)"), [*TRUTH, "v"])
    first, *others = (searches(tmp_path, name, Y, 3) for name in ("scalar", "sse2", "generic-64"))
    assert np.diff(np.sort(np.log(abs(first[:, -1])))).min() > 0.01
    for other in others:
        assert_allclose(other, first, rtol=1e-3)
