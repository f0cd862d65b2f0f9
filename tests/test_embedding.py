"""The emitted C on every target."""

import re
import runpy
import shutil
import subprocess

import numpy as np
import pytest
from common import offset_decay
from embedded_programs import CORTEX_M4, LANGUAGES, SMALL, SOURCES, on_cortex_m4, self_test_on_avr
from lane_programs import STRICT, TARGETS, launcher
from numpy.testing import assert_allclose
from programs import SANITIZERS, need, run, run_sanitized
from reference import ROOT, cases, nist_data

import qlm_codegen as qlm

pytestmark = pytest.mark.slow
GENERATED = ROOT / "generated"
DECAY, PEAK, ROSENBROCK = (GENERATED / name for name in ("decay", "peak", "rosenbrock"))


def test_the_committed_output_is_current():
    for model, dtype in runpy.run_path(GENERATED / "models.py")["DTYPES"].items():
        assert not qlm.generate(model, GENERATED / model.name, dtype=dtype, check=True), (
            "run `python generated/models.py`"
        )


def check_every_length(output):
    """Against the Python fitter, which is checked against SciPy. Returns the two rows about the stack."""
    rows = np.loadtxt(output.splitlines())
    fits, searches = rows[:114].reshape(38, 3, 4), rows[115:-1, None]
    for count, found in zip([*range(36), 513, 1013], np.concatenate([fits, searches], axis=1)):
        if count < 3:
            assert found[:, 0].all()
        elif count > 3:
            x = 8 * np.arange(count) / count
            data = {"x": x, "y": 5 * np.exp(-0.7 * x) + 1 + 0.05 * np.sin(1e3 * np.arange(count))}
            expected = offset_decay().fit(data, [5, 1, 1], sigma=1 + x if count % 2 else None).values
            assert_allclose(found, [[0, *expected]] * 4, rtol=1e-6)
    return rows[[114, -1], 1:3]


@pytest.mark.parametrize("name", TARGETS)
def test_every_width_gives_pythons_answers_within_its_stack(name, tmp_path):
    target, program = TARGETS[name], tmp_path / "program"
    flags = [*STRICT, "-O2", *target.flags]
    run(target.compiler, *flags, "-c", DECAY / "decay.c", "-o", tmp_path / "decay.o")
    driver = [SOURCES / "every_length.c", f"-I{DECAY}", tmp_path / "decay.o", "-pthread"]
    run(target.compiler, "-O2", *target.flags, *driver, "-Wl,-z,now", "-lm", "-o", program)
    for used, allowed in check_every_length(run(*launcher(target), program)):
        assert used <= allowed <= 2 * used


@pytest.mark.parametrize("name", ["scalar", "avx2", "generic-64"])
def test_the_sanitizers_find_nothing(name, tmp_path):
    target, program = TARGETS[name], tmp_path / "program"
    if launcher(target):
        pytest.skip("the sanitizers do not run under an emulator")
    flags = ["-O1", *SANITIZERS, "-DSANITIZED"]
    files = [SOURCES / "every_length.c", DECAY / "decay.c", f"-I{DECAY}", "-pthread"]
    run(target.compiler, *flags, *target.flags, *files, "-lm", "-o", program)
    check_every_length(run_sanitized(program))


AWKWARD = ["lambda", "double", "I", "E", "gamma", "y0", "x0", "count", "τ", "\\tau_{1}", "a */ b", 'q"; $(x) ??/']


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_awkward_names_compile_strictly(compiler, dtype, tmp_path):
    a, b, c, d, e, f, *columns = (f"`{name}`" for name in AWKWARD)
    x = " + ".join(columns[:-1])
    texts = [
        f"{columns[-1]} ~ {a}*erf({b}*({x})) + {c}*Abs({x})**{d} + atan2({e}, {x}) + Mod({f}, 7)*pi*sqrt(2)",
        f"Piecewise((sin({a}) + loggamma(2 + {b}**2), {x} > 0), (tanh({c})*1e-30, True))",
    ]
    folder = tmp_path / "my dir" / "é (1)"
    qlm.generate(qlm.Model(texts, AWKWARD[:6], name="odd"), folder, dtype=dtype)
    run(compiler, *STRICT, "-O1", folder / "odd.c", folder / "odd_selftest.c", "-lm", "-o", tmp_path / "selftest")
    assert "q-Jacobian ok" in run(tmp_path / "selftest")
    run(*LANGUAGES[{"gcc": "g++", "clang": "clang++"}[compiler]], "-Wno-shadow", "-fsyntax-only", *folder.glob("*.c"))


@pytest.mark.parametrize(
    "command",
    [
        "gcc -ffast-math",
        "gcc -funsafe-math-optimizations",
        "gcc -ffast-math -fno-finite-math-only",
        "gcc -funsafe-math-optimizations -U__ASSOCIATIVE_MATH__",  # as before GCC 12
        "clang -ffp-model=fast",
        "clang -ffast-math -fno-finite-math-only",
        "clang -fno-honor-nans",
    ],
)
def test_flags_that_change_arithmetic_never_give_a_wrong_answer(command, tmp_path):
    need(command.split()[0])
    qlm.generate(qlm.Model("y ~ a*exp(-k*t) + c", "a k c", name="d"), tmp_path, dtype="float32")
    words = [*command.split(), "-O1", "d.c", "d_example.c", "-lm"]
    built = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    if built.returncode:
        assert "Compile this file without -ffast-math" in built.stderr
    else:
        output = subprocess.run([tmp_path / "a.out"], capture_output=True, text=True)
        assert re.search(r"a = 2\.16[56]|no convergence: status 7", output.stdout + output.stderr)


def test_cmake_builds_a_folder_of_models_and_their_self_tests(tmp_path):
    folder = shutil.copytree(PEAK, tmp_path / "models")
    for other in (DECAY, ROSENBROCK):
        shutil.copytree(other, folder, dirs_exist_ok=True)
    run("cmake", "-S", folder, "-B", tmp_path, f"-DCMAKE_C_FLAGS={' '.join(STRICT)}", "-DCMAKE_BUILD_TYPE=MinSizeRel")
    run("cmake", "--build", tmp_path)
    assert "100% tests passed" in run("ctest", "--test-dir", tmp_path)
    assert "sse = " in run(tmp_path / "decay_example")


def test_two_models_link_into_one_cpp_program(tmp_path):
    (tmp_path / "main.cc").write_text("""
        #include <cstdio>
        #include "decay.h"
        #include "rosenbrock.h"
        int main() {
            const double t[] = {0, 1, 2, 3, 4}, y[] = {9, 5.2, 3, 2.1, 1.4};
            double p[] = {5, 1, 0}, r[] = {-1.2, 1};
            const decay_data data = {5, t, y, nullptr};
            decay_result result;
            if (decay_fit(&data, p, nullptr, &result) || rosenbrock_fit(nullptr, r, nullptr, nullptr)) return 1;
            std::printf("%.17g %.17g %.17g %.17g %.17g %.17g", p[0], p[1], p[2], result.covariance[4], r[0], r[1]);
        }""")
    run("gcc", "-std=c99", "-c", DECAY / "decay.c", ROSENBROCK / "rosenbrock.c", cwd=tmp_path)
    run(
        "g++",
        "-Wall",
        "-Wextra",
        "-pedantic",
        "-Werror",
        f"-I{DECAY}",
        f"-I{ROSENBROCK}",
        "main.cc",
        "decay.o",
        "rosenbrock.o",
        cwd=tmp_path,
    )
    fit = offset_decay().fit({"x": range(5), "y": [9, 5.2, 3, 2.1, 1.4]}, [5, 1, 0])
    assert_allclose(np.float64(run(tmp_path / "a.out").split()), [*fit.values, fit.covariance[1, 1], 1, 1], rtol=1e-7)
    symbols = [line.split()[-2:] for line in run("nm", tmp_path / "decay.o").splitlines()]
    assert not [name for kind, name in symbols if kind in "bBdDC" or (kind == "T" and not name.startswith("decay_"))]
    assert not [name for kind, name in symbols if kind == "U" and re.search("alloc|free|print|put|abort|exit", name)]


@pytest.mark.parametrize("entry", [case for case in cases("nist/index.json") if case.id in (None, "Thurber")])
def test_nist_on_the_neon_path(entry, tmp_path):
    qlm.generate(qlm.Model(entry["formula"], entry["parameters"], name="nist"), tmp_path)
    arrays = nist_data(entry) | {"p": entry["starts"][0]}
    declarations = "".join(f"double {name}[] = {{{', '.join(map(str, values))}}};" for name, values in arrays.items())
    (tmp_path / "main.c").write_text(f"""
        #include <stdio.h>
        #include "nist.c"
        #ifndef NIST_QLM_NEON
        #error not the NEON path
        #endif
        int main(void) {{
            {declarations}
            nist_data data = {{.count = sizeof x / sizeof *x, .x = x, .y = y}};
            int status = nist_fit(&data, p, NULL, NULL);
            for (int j = 0; j < NIST_NUM_PARAMS; j++) printf("%.17g ", p[j]);
            return status;
        }}""")
    run("aarch64-linux-gnu-gcc", "-O2", "-static", "main.c", "-lm", cwd=tmp_path)
    assert_allclose(np.float64(run("qemu-aarch64", tmp_path / "a.out").split()), entry["certified"], rtol=1e-6)


def test_bare_metal_cortex_m4(tmp_path):
    run(*CORTEX_M4, *SMALL, "-fno-math-errno", *STRICT, "-c", PEAK / "peak.c", cwd=tmp_path)
    assert "__aeabi_d" not in run("arm-none-eabi-nm", tmp_path / "peak.o"), "float32 must do no double arithmetic"
    printed = on_cortex_m4(tmp_path, f"-I{PEAK}", SOURCES / "cortex_m4.c", "peak.o", "-Wl,-Map=map")
    kept = (tmp_path / "map").read_text().partition("Linker script and memory map")[2]
    code = sum(int(size, 16) for size in re.findall(r"0x\w+\s+(0x\w+) peak\.o", kept.partition("OUTPUT(")[0]))
    assert 4000 < code <= 23296
    for status, used, stated, *params in np.int64(printed.split()).reshape(2, 7):
        assert (status, params) == (0, [50_000, 15_000, 3000, 2000])
        assert used <= min(stated, 2688) and stated <= 2 * used


def test_the_smallest_build_passes_its_self_test_on_an_atmega328p(tmp_path):
    qlm.generate(qlm.Model("y ~ a*exp(-k*t) + c", "a k c"), tmp_path, dtype="float32", features=[])
    failed, spare_ram, _ = self_test_on_avr(tmp_path, "model", "atmega328p")
    assert not failed and spare_ram > 200
    failed, _, flash = self_test_on_avr(tmp_path, "model", "atmega328p", "-mcall-prologues", "-mrelax")
    assert not failed and flash < 27_000


@pytest.mark.parametrize(
    "formula",
    [
        "a*exp(-k*x) + log(1 + c*x)",
        "a*asinh(k*x) + acosh(1 + c*x) + atanh(x/(5 + k))",
        "a*erf(k*(x - 2)) + erfc(c*x) + erfcx(k*x)",
        "a*gamma(k + x/4) + loggamma(c*x) + gamma(-1.2 - k*x/20)",
        "a*voigt_profile(x, k, c) + Mod(x, 7) + atan2(k, x) + cbrt(x*c)",
    ],
)
def test_every_feature_and_function_works_with_avr_libc(formula, tmp_path):
    qlm.generate(qlm.Model(f"y ~ {formula}", "a k c"), tmp_path, dtype="float32")
    assert "not checked" not in (tmp_path / "model_selftest.c").read_text()
    # With the search linked in, and the walks too.
    assert self_test_on_avr(tmp_path, "model", "atmega2560", "-DQLM_WALKS=1", "-Wl,-u,model_search")[0] == 0


@pytest.mark.parametrize(
    ("command", "words"),
    [("avr-gcc -mmcu=atmega2560", "--dtype float32"), ("gcc -fsingle-precision-constant", "constants_must_be_doubles")],
)
def test_float64_is_refused_where_it_would_be_float32(command, words):
    need(command.split()[0])
    built = subprocess.run([*command.split(), "-fsyntax-only", DECAY / "decay.c"], capture_output=True, text=True)
    assert built.returncode and words in built.stderr


@pytest.mark.parametrize("folder", [DECAY, PEAK], ids=["float64", "float32"])
def test_webassembly_has_vectors_and_passes_the_self_test(folder, tmp_path):
    name = folder.name
    flags = ["--target=wasm32-wasi", "-msimd128", "-O2", f"-D{name.upper()}_SELFTEST_NO_MAIN"]
    files = [folder / f"{name}.c", folder / f"{name}_selftest.c"]
    run(*LANGUAGES["clang"], *flags, "-fno-vectorize", "-fno-slp-vectorize", "-S", files[0], cwd=tmp_path)
    assert re.search(r"f(64x2|32x4)\.sqrt", (tmp_path / f"{name}.s").read_text())
    run(
        "clang",
        *flags,
        *files,
        "-nostartfiles",
        f"-Wl,--no-entry,--export={name}_selftest",
        "-o",
        "a.wasm",
        cwd=tmp_path,
    )
    load = "new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync('a.wasm')))"
    assert run("node", "-p", f"{load}.exports.{name}_selftest()", cwd=tmp_path) == "0\n"


@pytest.mark.parametrize("features", ["q bounds losses covariance batch", "search bounds"])
def test_webassembly_gives_the_bits_of_sse2(features, tmp_path):
    files = ["-O2", "-ffp-contract=off", f"-I{DECAY}", DECAY / "decay.c", SOURCES / "features.c", "-lm"]
    files += [f"-DWITH_{name}" for name in features.split()]
    run("clang", *files, cwd=tmp_path)
    run("clang", "--target=wasm32-wasi", "-msimd128", *files, "-o", "a.wasm", cwd=tmp_path)
    script = """
        const system = new wasi.WASI({version: 'preview1'}), code = new WebAssembly.Module(fs.readFileSync('a.wasm'));
        system.start(new WebAssembly.Instance(code, {wasi_snapshot_preview1: system.wasiImport}));
    """
    printed = run(
        "node", "--experimental-wasi-unstable-preview1", "-e", "const wasi = require('wasi');" + script, cwd=tmp_path
    )
    assert printed.replace("-nan", "nan") == run(tmp_path / "a.out").replace("-nan", "nan")


@pytest.mark.parametrize("name", ["decay", "peak"])
def test_mingw_compiles_it_cleanly(name, tmp_path):
    files = [GENERATED / name / f"{name}.c", GENERATED / name / f"{name}_example.c"]
    run("x86_64-w64-mingw32-gcc", *STRICT, "-O2", *files, "-o", tmp_path / "example.exe")
    run("x86_64-w64-mingw32-gcc", "-include", "windows.h", "-fsyntax-only", files[0])
    assert (tmp_path / "example.exe").read_bytes().startswith(b"MZ")
