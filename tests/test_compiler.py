"""Choosing and running the C compiler, and what its failures say."""

import os
import shlex
import sys
import sysconfig
from importlib.util import find_spec

import pytest
from programs import missing, need
from toy_kernel import load, output, start

from qlm_codegen import BuildError
from qlm_codegen.toolchain import settings


def script(folder, body):
    path = folder / "my cc"
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def test_cc_takes_arguments_and_cflags_come_last(monkeypatch):
    need("clang")
    monkeypatch.setenv("CC", "clang -DA=10")
    monkeypatch.setenv("CFLAGS", "-DB='(1 + 1)' -O0")
    expression = "\n#if defined __clang__ && !defined __OPTIMIZE__\nA * B\n#endif\n"
    assert load(expression).answer == 20
    monkeypatch.setenv("CFLAGS", "-DB=3 -O0")
    assert load(expression).answer == 30


def test_fast_math_reaches_neither_compiler_nor_linker(tmp_path, monkeypatch):
    log = tmp_path / "log"
    launcher = script(tmp_path, f'echo "$@" >> {shlex.quote(str(log))}; exec cc "$@"')
    monkeypatch.setenv("CC", f"'{launcher}' -ffast-math")
    monkeypatch.setenv("CFLAGS", "-Ofast -ffinite-math-only")
    monkeypatch.setenv("LDFLAGS", "-funsafe-math-optimizations")
    assert load("__FINITE_MATH_ONLY__").answer == 0
    assert not {"-ffast-math", "-Ofast", "-funsafe-math-optimizations"} & set(log.read_text().split())
    assert sys.float_info.min / 2 > 0


def test_replacing_the_compiler_changes_the_key(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", script(tmp_path, "one"))
    before = settings.current().identity()
    script(tmp_path, "another")
    assert settings.current().identity() != before


def test_no_compiler_names_the_extra(tmp_path, monkeypatch):
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(BuildError, match=r"No C compiler.*\[compiler\].*ziglang"):
        load("1")


@pytest.mark.parametrize("cc, message", [("no-such-cc -O1", "no-such-cc.*ziglang"), ("'cc", "CC cannot be read")])
def test_a_bad_cc_is_named(monkeypatch, cc, message):
    monkeypatch.setenv("CC", cc)
    with pytest.raises(BuildError, match=message):
        load("1")


@pytest.mark.parametrize(
    "body, message",
    [
        (r"printf 'caf\351 \377 broke' >&2; exit 3", r"(?s)status 3.*CC and CFLAGS.*caf\\xe9 \\xff broke"),
        ("exit 0", "Set CC to a working C compiler"),
    ],
)
def test_a_failing_compiler_is_quoted(tmp_path, monkeypatch, body, message):
    monkeypatch.setenv("CC", script(tmp_path, body))
    with pytest.raises(BuildError, match=message):
        load("1")


def test_missing_headers_name_their_package(tmp_path, monkeypatch):
    monkeypatch.setenv("QLM_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(sysconfig, "get_path", lambda *_, **__: str(tmp_path))
    with pytest.raises(BuildError, match="Python.h.*python3-dev"):
        load("1")


@pytest.mark.slow
def test_ziglang_is_used_where_there_is_no_other(tmp_path, monkeypatch):
    if not find_spec("ziglang"):
        missing("ziglang")
    monkeypatch.delenv("CC", raising=False)
    code = """
import qlm_codegen as qlm
fitter = qlm.compile(qlm.Model("y ~ a*exp(-k*x)", ["a", "k"]))
print(fitter.fit({"x": [0, 1, 2, 3], "y": [8, 4, 2, 1]}, {"a": 5, "k": 1}).params["a"])
"""
    assert float(output(start(code, PATH=os.fspath(tmp_path)))[0]) == pytest.approx(8)
