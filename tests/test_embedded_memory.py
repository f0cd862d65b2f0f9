"""The stack that the emitted C takes, against the header's bounds and a 64 KB thread."""

import re
from functools import cache

import pytest
from embedded_programs import CORTEX_M4
from lane_programs import TARGETS, launcher
from programs import run

import qlm_codegen as qlm

pytestmark = pytest.mark.slow
PEAKS = ["c", *(a + kind for a in "abde" for kind in ("", "_at", "_w"))]
MODELS = {
    "one": (qlm.Model("y ~ a*x", "a"), "float32", {"features": []}),
    "decay": (qlm.Model("y ~ a*exp(-k*x) + c", "a k c"), "float64", {}),
    "tones": (qlm.Model("y ~ a*sin(w*x + p) + b*sin(v*x)", "a w p b v"), "float32", {"features": ["search"]}),
    "impedance": (qlm.Model("Z ~ r + R/(1 + (1j*w*T)**n)", "r R T n"), "float32", {"columns": {"Z": "int16"}}),
    "eight": (qlm.Model("y ~ a*exp(-((x-m)/s)**2) + b/(1 + ((x-n)/r)**2) + c + d*x", "a m s b n r c d"), "float64", {}),
    "integral": (qlm.Model("y ~ c + integral(exp(-a*u*x)/(b + u), u, 0, 1)", "a b c"), "float64", {}),
    "root": (qlm.Model("y ~ solve(a - u - b*expm1(u*x), u, 1)", "a b"), "float32", {"features": []}),
    "lifetime": (
        qlm.Model("y ~ convolve(spline(x - s, xs, ys), a*exp(-x/b))", "a b s"),
        "float32",
        {"features": ["q"]},
    ),
    "dosing": (qlm.Model("dA/dt = impulses(t - l, ts, ds) - k*A/(m + A); A(0) = 0; y ~ A", "k m l"), "float32", {}),
    "peaks": (
        qlm.Model("y ~ c + " + " + ".join(f"{a}*exp(-(x-{a}_at)**2/{a}_w)" for a in "abde"), PEAKS),
        "float32",
        {},
    ),
}
BUILDS = [
    "gcc -O2 -DQLM_MAX_LANE_BYTES=0",
    "gcc -O0",
    "gcc -O2 -march=skylake-avx512",
    "clang -O2 -mavx2 -mfma",
    "clang -O0 -march=skylake-avx512",
    "aarch64-linux-gnu-gcc -Os",
    " ".join([*CORTEX_M4, "-Os"]),
    " ".join([*CORTEX_M4, "-O0"]),
]
# What a thread's descriptor, the dynamic linker and libm may need.
ROOM = (64 - 6) * 1024


def generate(name, folder):
    model, dtype, choices = MODELS[name]
    qlm.generate(model, folder, dtype=dtype, examples=False, **choices)


def deepest_paths(command, folder):
    """Each public function's stack, from the compiler's figure for each frame and the calls in its assembly."""
    run(*command, "-fstack-usage", "-S", "model.c", cwd=folder)
    frames, callees, name = {}, {}, None
    for place, size, _ in (line.split("\t") for line in (folder / "model.su").read_text().splitlines()):
        name = place.rpartition(":")[2].partition(".")[0]
        frames[name] = max(int(size), frames.get(name, 0))
    for line in (folder / "model.s").read_text().splitlines():
        if label := re.match(r"(model_\w+)[\w.]*:", line):
            name = label[1]
        elif call := re.match(r"\s+(?:callq?|b[.\w]{0,3}|j\w+)\s+(model_\w+)", line):
            callees.setdefault(name, set()).update({call[1]} - {name})

    if "model_qlm_screen" in frames:  # It is called through a pointer.
        for caller in ("run", "fit_in_lanes", "fit_checked"):
            callees.setdefault(f"model_qlm_{caller}", set()).add("model_qlm_screen")

    if "model_qlm_shape_cubic" in frames:  # So may this be.
        for caller in ("spline", "spline_secant"):
            callees.setdefault(f"model_qlm_{caller}", set()).add("model_qlm_shape_cubic")

    if "model_qlm_q_fields" in frames:  # So is this.
        callees.setdefault("model_qlm_field", set()).add("model_qlm_q_fields")

    @cache
    def deepest(name):
        return frames[name] + max(map(deepest, callees.get(name, ())), default=0)

    paths = {name: deepest(name) for name in frames if "_qlm_" not in name}
    if "model_fit_shared" in paths:  # The outer fit calls these through pointers, each within the one before.
        paths["model_fit_shared"] -= deepest("model_qlm_fit_checked") - frames["model_qlm_fit_checked"]
        paths["model_fit_shared"] += sum(
            deepest(f"model_qlm_{name}") for name in ("measure_series", "round_in_turn", "take")
        )
    return paths


@pytest.mark.parametrize(
    "build", BUILDS, ids=lambda build: build.split()[0] + "".join(re.findall(r" -(?:O|ma)\S+", build))
)
@pytest.mark.parametrize("name", MODELS)
def test_the_bounds_hold_on_the_deepest_paths_and_are_within_twice_them(name, build, tmp_path):
    generate(name, tmp_path)
    paths = deepest_paths(build.split(), tmp_path)
    search, shared = (paths.pop(f"model_{name}", None) for name in ("search", "fit_shared"))
    most = 100 * ROOM if name == "peaks" else ROOM
    checks = [("STACK", max(paths.values()), most), ("SEARCH_STACK", search, most), ("SHARED_STACK", shared, 2 * most)]
    lines = [
        f"#if MODEL_{call}_BYTES < {used} || MODEL_{call}_BYTES > {min(2 * used, room)}\n#error {call} {used}\n#endif"
        for call, used, room in checks
        if used
    ]
    (tmp_path / "check.c").write_text("\n".join(['#include "model.h"', *lines, ""]))
    run(*build.split(), "-fsyntax-only", tmp_path / "check.c")


@pytest.mark.parametrize("name", ["scalar", "sse2", "avx2", "avx512", "generic-64"])
def test_every_call_of_eight_parameters_runs_on_a_64_kb_thread(name, tmp_path):
    target = TARGETS[name]
    generate("eight", tmp_path)
    (tmp_path / "main.c").write_text("""
        #include <math.h>
        #include <pthread.h>
        #include <stdio.h>
        #include "model.h"
        enum { ROWS = 150, FITS = 40 };
        static double x[ROWS], y[ROWS], p[FITS][8], out[8 * ROWS];
        static const double truth[] = {9, 3, 0.7, 6, 7, 0.5, 1, 0.2};
        static model_data data[FITS];
        static model_solver solver;
        static size_t failed[4];
        static void *calls(void *unused) {
            failed[0] = model_fit_many(FITS, data, p[0], NULL, NULL);
            p[1][0] = p[2][3] = 0;
            failed[1] = model_fit(data, p[1], NULL, NULL);
            for (model_begin(&solver, data, p[2], NULL); model_step(&solver) == MODEL_RUNNING;) continue;
            failed[2] = model_finish(&solver, p[2], NULL);
            for (int j = 0; j < 8; j++) p[3][j] = NAN;
            failed[3] = model_search(data, p[3], NULL, NULL);
            model_q_jacobian(data, truth, truth, out);
            return unused;
        }
        int main(void) {
            pthread_attr_t small;
            pthread_t thread;
            for (int i = 0; i < ROWS; i++) x[i] = i / 15.0;
            for (int i = 0; i < FITS; i++) data[i] = (model_data){ROWS, x, y, NULL};
            model_predict(data, truth, y);
            for (int i = 0; i < ROWS; i++) y[i] += 0.01 * sin(1e3 * i);
            for (int i = 0; i < 8 * FITS; i++) p[i / 8][i % 8] = truth[i % 8] * (1 + 0.05 * sin(i));
            model_fit(data, p[0], NULL, NULL); /* to stand at its answer, which is a doubtful start */
            pthread_attr_init(&small);
            if (pthread_attr_setstacksize(&small, 65536) || pthread_create(&thread, &small, calls, NULL)) return 1;
            pthread_join(thread, NULL);
            for (int i = 0; i < 4; i++) printf("%zu %.2f ", failed[i], p[i][1]);
        }""")
    # With this, a frame cannot step over the guard page.
    flags = ["-O2", "-fstack-clash-protection", *target.flags]
    run(target.compiler, *flags, "main.c", "model.c", "-lm", "-pthread", cwd=tmp_path)
    assert run(*launcher(target), tmp_path / "a.out") == "0 3.00 " * 4
