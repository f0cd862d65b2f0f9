"""What an embedder can choose: features, how columns are held, time slices, and the names around the C."""

import os
import re

import numpy as np
import pytest
from common import tight
from embedded_programs import DECAY, LANGUAGES, SOURCES, Library
from lane_programs import STRICT, TARGETS, launcher
from numpy.testing import assert_allclose
from programs import run
from reference import ROOT, cases, nist_data

import qlm_codegen as qlm

pytestmark = pytest.mark.slow
FULL = ROOT / "generated" / "decay"
# With the words of the header that each one owns.
FEATURES = {
    "q": "method; q[ damping; increase; decrease; aim_q; DECAY_PAPER decay_q_jacobian",
    "bounds": "lower[ upper[ fixed[",
    "losses": "loss; loss_scale; DECAY_HUBER",
    "covariance": "covariance[ error[ absolute_sigma;",
    "search": "seed; decay_search DECAY_SEARCH_STACK_BYTES",
    "batch": "decay_fit_many",
    "vectors": "__AVX2__",
}


@pytest.mark.parametrize("features", [[], *([name] for name in FEATURES), list(FEATURES)], ids="+".join)
def test_each_build_is_clean_c_and_cpp_and_gives_the_full_builds_bits(features, tmp_path):
    qlm.generate(DECAY, tmp_path, features=features)
    header = (tmp_path / "decay.h").read_text()
    for feature, words in FEATURES.items():
        brought = feature == "bounds" and "search" in features
        assert {word in header for word in words.split()} == {feature in features or brought}
    for language in LANGUAGES.values():
        run(*language, "-fsyntax-only", *tmp_path.glob("*.c"))
    flags = ["-O1", "-ffp-contract=off", SOURCES / "features.c", *(f"-DWITH_{name}" for name in features), "-lm"]
    lanes = [] if "vectors" in features else ["-DQLM_MAX_LANE_BYTES=0"]
    run("gcc", f"-I{FULL}", FULL / "decay.c", *lanes, *flags, "-o", tmp_path / "full")
    expected = run(tmp_path / "full")
    assert "converged" in expected and re.search("stalled|flat", expected)
    for compiler in ("gcc", "g++"):
        run(*LANGUAGES[compiler], "-c", "-O1", "-ffp-contract=off", "decay.c", cwd=tmp_path)
        run(compiler, "-I.", "decay.o", "-xc", *flags, cwd=tmp_path)
        assert run(tmp_path / "a.out") == expected
    for program in ("decay_selftest.c", "decay_example.c"):
        run(*LANGUAGES["g++"], program, "-xnone", "decay.o", cwd=tmp_path)
        assert re.search("fit +ok|k = 1.97", run(tmp_path / "a.out"))


@pytest.mark.parametrize("entry", cases("nist/index.json"))
def test_nist_with_no_features(entry, tmp_path):
    model = qlm.Model(entry["formula"], entry["parameters"])
    for walks in (1, 0):
        library = Library(model, tmp_path, [], f"-DQLM_WALKS={walks}")
        for start in entry["starts"]:
            success, values = library.fit(nist_data(entry), start)
            assert success
            assert_allclose(values, entry["certified"], rtol=1e-6)


@pytest.mark.parametrize("name", ["scalar", "sse2", "avx2", "avx512", "generic-64"])
def test_a_fit_in_slices_gives_the_same_bits(name, tmp_path):
    target = TARGETS[name]
    files = [SOURCES / "slices.c", FULL / "decay.c", f"-I{FULL}", "-Wl,--wrap=exp"]
    run(target.compiler, "-O2", *target.flags, *files, "-lm", cwd=tmp_path)
    printed = run(*launcher(target), tmp_path / "a.out")
    status, iterations, slices, same, passes, sound = np.loadtxt(printed.splitlines(), int).T
    assert same.all() and sound.all()
    assert status[0] == 0 and slices[0] == iterations[0] + 1
    assert (slices > iterations + 20).any(), "some start must need a verdict"
    assert iterations[8] + 1 < slices[8] <= 2 * iterations[8] + 1, "aiming takes slices of its own"
    assert name != "scalar" or set(passes[:6]) == {1}  # The rest have q-slopes, and call exp twice a row.


def test_aim_q_in_c(tmp_path):
    qlm.generate(qlm.Model(["10*(v - u**2)", "1 - u"], "u v", name="m"), tmp_path, examples=False)
    (tmp_path / "main.c").write_text("""
        #include <math.h>
        #include "m.h"
        /* One aimed step solves Rosenbrock's problem, and a plain one does not. */
        static int step(const m_options *options) {
            double p[] = {0.95, 1.04};
            return m_fit(NULL, p, options, NULL) == M_BAD_INPUT ? -1 : fabs(p[1] - 1) < 1e-12;
        }
        int main(void) {
            const unsigned char shared[] = {1, 0};
            double p[] = {0.95, 1.04};
            m_options options = m_default_options();
            m_result result;
            options.max_iterations = 1;
            if (options.aim_q || step(&options) != 0) return 1;
            options.aim_q = 1;
            if (step(&options) != 1) return 2;
            if (m_fit_shared(1, NULL, shared, p, &options, &result) != 1 || result.status != M_BAD_INPUT) return 3;
            options.q[0] = 0.5;
            if (step(&options) != -1) return 4;
            options.q[0] = 1, options.method = M_PAPER;
            return step(&options) != -1 ? 5 : 0;
        }\n""")
    run(*LANGUAGES["gcc"], "main.c", "m.c", "-lm", cwd=tmp_path)
    run(tmp_path / "a.out")


HELD = {"t": "grid", "gain": "int32,scalar", "w": np.uint8, "u": "strided", "y": "int16,strided"}
LENGTHS = [5, 7, 8, 41, 44, 129, 256, 257, 1013]


@pytest.mark.parametrize("name", ["scalar", "avx2", "generic-64"])
def test_columns_as_firmware_holds_them(name, tmp_path):
    target = TARGETS[name]
    model = qlm.Model("y ~ gain*a*exp(-k*t) + c*w + u", "a k c", name="held")
    qlm.generate(model, tmp_path, columns=HELD)
    checks = [] if launcher(target) else ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    run(target.compiler, *STRICT, *checks, "-O1", *target.flags, "-c", "held.c", cwd=tmp_path)
    for program in ("held_selftest.c", SOURCES / "columns.c"):
        run(target.compiler, *checks, "-I.", program, "held.o", "-lm", cwd=tmp_path)
        environment = os.environ | {"ASAN_OPTIONS": "detect_leaks=0"}
        printed = run("setarch", "-R", *launcher(target), tmp_path / "a.out", *LENGTHS, env=environment)
        assert "not checked" not in printed
    for count, rows in zip(LENGTHS, np.loadtxt(printed.splitlines()).reshape(-1, 6, 4), strict=True):
        i = np.arange(count)
        t, w, u = 0.5 + 8 / count * i, 200 + i % 7, i % 3
        y = np.round(3 * 900 * np.exp(-0.7 * t) - 2 * w + u + 9 * np.sin(1e3 * i))

        def curve(p, t=t, w=w, u=u):
            return 3 * p[0] * np.exp(-p[1] * t) + p[2] * w + u

        sigma = 1 + t if count % 2 else 1
        expected = tight(lambda p, y=y, sigma=sigma, curve=curve: (curve(p) - y) / sigma, [900, 0.7, -2]).x
        assert_allclose(rows[:5], [[0, *expected]] * 5, rtol=1e-6)
        assert_allclose(rows[5, :2], curve(expected)[-1] - [0, y[-1]], atol=1e-3)


@pytest.mark.parametrize(
    ("formula", "parameters", "columns"),
    [
        ("y ~ a*exp(-k*t) + c", "a k c", {"t": "grid", "y": "uint16"}),
        ("y ~ a*x + b", "a b", {"x": "int8,grid", "y": "float64,strided"}),
        ("Z ~ R/(1 + 1j*w*R*C)", "R C", {"w": "float64", "Z": "int32,strided"}),
    ],
)
def test_the_self_test_has_data_of_each_kind(formula, parameters, columns, tmp_path):
    qlm.generate(qlm.Model(formula, parameters), tmp_path, dtype="float32", features=["q"], columns=columns)
    for program in ("model_example.c", "model_selftest.c"):
        run(*LANGUAGES["gcc"], program, "model.c", "-lm", cwd=tmp_path)
        printed = run(tmp_path / "a.out")
    assert printed.count(" ok\n") == 5


def test_predictions_need_no_observations(tmp_path):
    qlm.generate(qlm.Model(["log(y) ~ a*x", "z ~ b*x**2"], "a b", name="two"), tmp_path, features=[], examples=False)
    qlm.generate(qlm.Model("y ~ c", "c", name="mean"), tmp_path, features=["vectors"], examples=False)
    (tmp_path / "main.c").write_text("""
        #include <stdio.h>
        #include "mean.h"
        #include "two.h"
        int main(void) {
            const double x[] = {1, 2, 3}, p[] = {2, 5};
            double out[15];
            two_predict(&(two_data){.count = 3, .x = x}, p, out);
            two_predict(&(two_data){.count = 3, .y = x, .z = x}, p, out + 6);
            mean_predict(&(mean_data){.count = 3}, p, out + 12);
            for (int i = 0; i < 15; i++) printf("%g ", out[i]);
            printf("%s %s %s", two_status_text(TWO_FLAT), two_status_text(TWO_RUNNING), two_status_text(15));
        }""")
    run("gcc", *tmp_path.glob("*.c"), "-lm", cwd=tmp_path)
    assert run(tmp_path / "a.out") == "2 5 4 20 6 45 " + "nan " * 6 + "2 2 2 flat running unknown"


@pytest.mark.parametrize("language", LANGUAGES)
def test_models_share_a_translation_unit_with_a_boards_macros(language, tmp_path):
    qlm.generate(qlm.Model("HIGH ~ PI*B0 + LOW*F", "PI LOW", name="m"), tmp_path, dtype="float32", examples=False)
    qlm.generate(qlm.Model("y ~ a*erf(k*t)", "a k", name="qlm_m"), tmp_path, examples=False)
    (tmp_path / "main.c").write_text("""
        #include <stdio.h>
        #ifdef BOARD
        #include <termios.h>
        #define PI 3.1415926535897932384626433832795
        #define HIGH 0x1
        #define LOW 0x0
        #define F(text) (text)
        #endif
        #include "m.c"
        #include "qlm_m.c"
        int main(void) {
            const float x[] = {1, 2, 3}, f[] = {1, 0, 1}, y[] = {5, 4, 9};
            const double t[] = {0.5, 1, 2}, z[] = {3 * erf(0.25), 3 * erf(0.5), 3 * erf(1.0)};
            const qlm_m_data other = {3, t, z, NULL};
            m_data data = {3, x, NULL, y, NULL};
            float p[] = {1, 1};
            double r[] = {1, 1};
            data.F = f;
        #ifdef BOARD
            if (PI < 3 || HIGH != 1 || B0 != 0 || F(0)) return 2;
        #else
            data.B0 = x, data.HIGH = y;
        #endif
            if (m_fit(&data, p, NULL, NULL) || qlm_m_fit(&other, r, NULL, NULL)) return 1;
            printf("%.3f %.3f %.3f %.3f", (double)p[0], (double)p[1], r[0], r[1]);
            return 0;
        }\n""")
    for flag in ("-DBOARD", "-UBOARD"):
        run(*LANGUAGES[language], flag, "main.c", "-lm", cwd=tmp_path)
        assert run(tmp_path / "a.out") == "2.000 3.000 3.000 0.500"
