"""What `generate` and `build` may and may not touch."""

import os
import sys

import pytest
from programs import run

import qlm_codegen as qlm
from qlm_codegen.cli import main

FORMULA = "y ~ a*exp(-k*t) + b*sin(k*t)/(1 + t**2)"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_same_bytes_on_every_run(tmp_path):
    for seed in "12":
        words = ["generate", FORMULA, "--parameters", "a", "k", "b", "--name", "wave", "-o", tmp_path / seed]
        run(sys.executable, "-m", "qlm_codegen", *words, env=os.environ | {"PYTHONHASHSEED": seed})
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    assert FORMULA in (tmp_path / "1" / "wave.c").read_text()[:300]


def test_a_file_of_the_users_is_never_replaced(tmp_path):
    (tmp_path / "model.c").write_text("int mine;")
    with pytest.raises(qlm.BuildError, match=r"model\.c"):
        qlm.generate(qlm.Model("y ~ a*x", "a"), tmp_path)
    assert contents(tmp_path) == {"model.c": b"int mine;"}
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "__init__.py").write_text("mine = 1")
    with pytest.raises(qlm.BuildError, match="__init__"):
        qlm.build(qlm.Model("y ~ a*x", "a"), tmp_path)
    assert contents(tmp_path / "model") == {"__init__.py": b"mine = 1"}


def test_check_finds_stale_output_and_writes_nothing(tmp_path):
    def generate(formula, *flags):
        return main(["generate", formula, "--parameters", "a", "-o", str(tmp_path), *flags])

    assert generate("y ~ a*x", "--check") == 1
    assert not contents(tmp_path)
    assert generate("y ~ a*x") == generate("y ~ a*x", "--check") == 0
    assert generate("y ~ a*x**2", "--check") == 1
    assert generate("y ~ a*x**2") == generate("y ~ a*x**2", "--check") == 0


@pytest.mark.parametrize("name", ["a b", "../up", "1st", "math", "x;rm"])
def test_a_name_that_is_unsafe_in_c_is_refused(name, tmp_path):
    with pytest.raises(qlm.ModelError, match="name"):
        qlm.generate(qlm.Model("y ~ a*x", "a", name=name), tmp_path)
    assert not contents(tmp_path)
