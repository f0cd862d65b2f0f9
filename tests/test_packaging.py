"""Installing qlm_codegen itself, and building models inside other projects."""

import os
import platform
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from programs import run
from reference import ROOT

import qlm_codegen as qlm

pytestmark = pytest.mark.slow
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]
FIT = "fit({'t': [0, 1, 2, 3], 'y': [8, 4, 2, 1]}%s).values.round(6).tolist()"
# A BLAS kernel that was chosen for the real CPU would crash NumPy on an older one.
ON_CPU = ["qemu-x86_64", "-U", "OPENBLAS_CORETYPE", "-cpu"]


@pytest.fixture
def bare_python(tmp_path):
    """A virtual environment with NumPy and nothing else."""
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    (site,) = (tmp_path / "venv").glob("lib/*/site-packages")
    for folder in Path(np.__file__).parent.parent.glob("numpy*"):
        (site / folder.name).symlink_to(folder)
    return [tmp_path / "venv" / "bin" / "python", "-I"], site


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_fits(source, tmp_path):
    checkout, site = tmp_path / "checkout", tmp_path / "site"
    shutil.copytree(ROOT, checkout, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "__pycache__"))
    if source == "wheel":  # by way of the source distribution
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, checkout)
        (wanted,) = tmp_path.glob("*.whl")
    else:
        for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "test"]):
            run("git", *words, cwd=checkout)
        wanted = f"git+{checkout.as_uri()}"
    run(*PIP, "install", *OFFLINE, "--target", site, wanted)
    shutil.rmtree(checkout)
    program = f"import qlm_codegen as q; print(q.__file__, q.compile(q.Model('y ~ a*exp(-k*t)', 'a k')).{FIT % ''})"
    environment = os.environ | {"PYTHONPATH": str(site), "QLM_CACHE_DIR": str(tmp_path / "cache")}
    assert (
        run(sys.executable, "-c", program, cwd=tmp_path, env=environment)
        == f"{site}/qlm_codegen/__init__.py [8.0, 0.693147]\n"
    )
    assert (site / "qlm_codegen/templates/project/QlmCodegen.cmake").exists()


def test_a_built_package_needs_numpy_alone(tmp_path, bare_python):
    python, site = bare_python
    wheel = qlm.build(qlm.Model("y ~ a*exp(-k*t)", "a k", name="decay"), tmp_path / "é (1)", wheel=True)
    run(*PIP, "install", *OFFLINE, "--target", site, wheel)
    program = f"""
import importlib.util, pickle, decay
assert not any(map(importlib.util.find_spec, ["qlm_codegen", "sympy", "Cython"]))
fitter = pickle.loads(pickle.dumps(decay.fitter))
print(fitter.{FIT % ""}, fitter.{FIT % ", [1, 1], q=0.5"}, decay._kernel.lanes)
assert fitter.{FIT % ", [7, 0.6], q='auto'"} == [8.0, 0.693147]
print(pickle.loads(pickle.dumps(fitter.fit_many({{"t": [0, 1, 2], "y": [[4, 2, 1.1], [8, 4, 2]]}}, shared="k")))[0])
"""
    # Not for the emulator, on which NumPy's own argsort crashes.
    draws = """
data = {"t": range(20), "y": [8 * 0.8**i + (-0.9) ** i / 9 for i in range(20)]}
fit = fitter.fit(data, [1, 1], sigma=0.05, priors={"k": (0.2, 0.1)}, errors="sandwich")
for samples in (fit.bootstrap(200), fit.sample(200)):
    assert abs(pickle.loads(pickle.dumps(samples)).params["k"].mean() / fit.params["k"] - 1) < 0.01
try:
    fitter.fit(data, [1, 1], sigma_x={"t": 0.1})
except decay.DataError as error:
    print(error)
"""
    output = run(*python, "-c", program + draws)
    assert output.startswith("[8.0, 0.693147] [8.0, 0.693147]") and "sigma_x does not work with a built" in output
    assert (site / "decay" / "__init__.pyi").exists()
    if platform.machine() == "x86_64":
        for cpu, lanes in (("Nehalem", 2), ("Haswell", 4)):
            assert f"0.693147] {lanes}\n" in run(*ON_CPU, cpu, *python, "-c", program)


def test_the_example_python_project(tmp_path, bare_python):
    python, site = bare_python
    project = shutil.copytree(ROOT / "examples" / "python_project", tmp_path / "project")
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, project)
    run(*PIP, "install", *OFFLINE, "--target", site, *tmp_path.glob("*.whl"))
    assert run(*python, "-m", "kinetics") == "half-life: 3.000000\n"
    if platform.machine() == "x86_64":
        assert run(*ON_CPU, "Nehalem", *python, "-m", "kinetics") == "half-life: 3.000000\n"
