"""The C examples, and generating from CMake and Make."""

import shutil
import subprocess
import sys
import time

import pytest
from programs import need, run
from reference import ROOT

import qlm_codegen as qlm

pytestmark = pytest.mark.slow
PYTHON = f"-DPython_EXECUTABLE={sys.executable}"
MAKE = ["make", f"QLM={sys.executable} -m qlm_codegen", "CFLAGS=-Wall -Wextra -Werror"]


def example(name, tmp_path):
    return shutil.copytree(
        ROOT / "examples" / name, tmp_path / "my $project #1", ignore=shutil.ignore_patterns("build")
    )


def edit(path, old, new):
    time.sleep(1.1)  # Python and some file systems count whole seconds.
    path.write_text(path.read_text().replace(old, new))


def test_the_bare_metal_example(tmp_path):
    need("arm-none-eabi-gcc", "qemu-system-arm")
    assert "ticks: tau = 800 us\n" in run(*MAKE, "run", cwd=example("bare_metal", tmp_path))


def test_the_webassembly_example(tmp_path):
    need("clang", "wasm-ld", "node")
    assert "height 80 at 532.0, width 1.5\n" in run(*MAKE, "run", cwd=example("webassembly", tmp_path))


def test_the_make_example_runs_only_what_a_change_calls_for(tmp_path):
    project = example("make_project", tmp_path)

    def steps():
        printed = run(*MAKE, cwd=project)
        return "generate" in printed, "main.c" in printed, run(project / "build" / "thermometer").split()[2]

    assert steps() == (True, True, "10003")
    assert steps() == (False, False, "10003")
    edit(project / "models.py", "", "")
    assert steps() == (True, False, "10003")
    assert steps() == (False, False, "10003")
    edit(project / "reference.py", "298.15", "273.15")
    assert steps() == (True, True, "33613")
    edit(project / "models.py", "from reference import KELVIN", "KELVIN = 298.15")
    (project / "reference.py").unlink()
    assert steps() == (True, True, "10003")


def test_the_cpp_example(tmp_path):
    project = shutil.copytree(ROOT / "examples" / "cpp_project", tmp_path / "project")
    run("cmake", "-S", project, "-B", tmp_path, PYTHON, "-DCMAKE_CXX_FLAGS=-Wall -Wextra -pedantic -Werror")
    run("cmake", "--build", tmp_path)
    assert run(tmp_path / "assay") == "V = 9.97 +/- 0.07, K = 1.98 +/- 0.05\nrate at 3: 12.0\n"
    assert not list(tmp_path.rglob("enzyme_example.c"))


@pytest.mark.parametrize("generator", ["Unix Makefiles", "Ninja"])
def test_the_cmake_example_follows_its_model_and_what_that_imports(generator, tmp_path):
    need("ninja" if generator == "Ninja" else "make")
    project, build = shutil.copytree(ROOT / "examples" / "cmake_project", tmp_path / "my project"), tmp_path / "a build"
    run("cmake", "-S", project, "-B", build, "-G", generator, PYTHON)

    def built():
        run("cmake", "--build", build)
        assert "Generating" not in run("cmake", "--build", build)
        return run(build / "analyser")

    assert built() == "a = 8.000, k = 0.693\ngain = 2.200, offset = 0.700\n"
    (project / "constants.py").write_text("FACTOR = 2")
    edit(project / "models.py", '"reading ~ gain', "f\"reading ~ {__import__('constants').FACTOR}*gain")
    assert "gain = 1.100" in built()
    edit(project / "constants.py", "2", "4")
    assert "gain = 0.550" in built()


@pytest.mark.parametrize("language", ["C", "CXX"])
def test_models_can_be_installed_and_exported(language, tmp_path):
    script = run(sys.executable, "-m", "qlm_codegen.cmake").strip()
    source, user, prefix = tmp_path / "source", tmp_path / "user", tmp_path / "prefix"
    qlm.generate(qlm.Model("y ~ c", "c", name="mean"), source / "fitters", features=[], examples=False)
    (source / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.18)
        project(library {language})
        include("{script}")
        qlm_add_model(line MODEL "y ~ a*x" PARAMETERS a FEATURES none COLUMN x=grid EXAMPLES OFF)
        add_subdirectory(fitters)
        install(TARGETS qlm_line qlm_mean EXPORT fitters)
        install(EXPORT fitters DESTINATION cmake NAMESPACE ours::)""")
    run("cmake", "-S", source, "-B", source / "build", PYTHON)
    run("cmake", "--build", source / "build")
    run("cmake", "--install", source / "build", "--prefix", prefix)
    shutil.rmtree(source)
    user.mkdir()
    (user / "main.cc").write_text("""
        #include <line.h>
        #include <mean.h>
        #include <stdio.h>
        int main() {
            const double y[] = {2, 4, 6};
            const line_data points = {3, 1, 1, y, NULL};
            const mean_data values = {3, y, NULL};
            double a = 1, c = 1;
            return line_fit(&points, &a, NULL, NULL) || mean_fit(&values, &c, NULL, NULL) || !printf("%g %g", a, c);
        }""")
    (user / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.18)
        project(user CXX)
        include("{prefix}/cmake/fitters.cmake")
        add_executable(user main.cc)
        target_link_libraries(user ours::qlm_line ours::qlm_mean)""")
    run("cmake", "-S", user, "-B", user)
    run("cmake", "--build", user)
    assert run(user / "user") == "2 4"


def test_formula_text_stays_text_in_cmake(tmp_path):
    script = run(sys.executable, "-m", "qlm_codegen.cmake").strip()
    (tmp_path / "CMakeLists.txt").write_text(f"""
        cmake_minimum_required(VERSION 3.18)
        project(odd C)
        include("{script}")
        qlm_add_model(odd MODEL [=[y ~ a*`$(touch made); "${{x}}" $<1:z>`]=] PARAMETERS a)""")
    run("cmake", "-S", tmp_path, "-B", tmp_path / "build", f"-DPython_EXECUTABLE={sys.executable}")
    subprocess.run(["cmake", "--build", tmp_path / "build"], check=True, capture_output=True)
    assert '`$(touch made); "${x}" $<1:z>`' in (tmp_path / "build/qlm_models/odd/odd.h").read_text()
    assert not list(tmp_path.rglob("made"))
