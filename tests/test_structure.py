"""The layers, the public names, and the examples in the docs."""

import ast
import re
import sys

import pytest
from programs import run
from reference import ROOT

import qlm_codegen as qlm

STAGES = [
    ["runtime"],
    ["model"],
    ["calculus"],
    ["_model", "models"],
    ["emit"],
    ["toolchain"],
    ["_compile"],
    ["_generate"],
    ["_package"],
    ["tables", "_groups"],
    ["cli", "_curve_fit", "pandas", "xarray", "setuptools_ext"],
    ["cmake", "__main__", "__init__"],
]
RANK = {name: rank for rank, names in enumerate(STAGES) for name in names}


def imports():
    """(importing stage, imported module) pairs. Ours begin with a dot."""
    package = ROOT / "qlm_codegen"
    for path in package.rglob("*.py"):
        parts = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((parts[0], alias.name.split(".")[0]) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                for name in [node.module] if node.module else [alias.name for alias in node.names]:
                    ours = [*parts[: -node.level], *name.split(".")]
                    yield parts[0], "." + ours[0] if node.level else name.split(".")[0]


def test_each_stage_imports_only_those_before_it():
    pairs = {(stage, name[1:]) for stage, name in imports() if name[0] == "." and name != ".__version__"}
    assert ("emit", "calculus") in pairs
    assert not [
        (stage, other)
        for stage, other in pairs
        if stage != other and RANK[other] >= RANK[stage] and stage != "__init__"
    ]


def test_the_runtime_needs_numpy_alone():
    outside = {name for stage, name in imports() if stage == "runtime" and name[0] != "."}
    assert outside - set(sys.stdlib_module_names) == {"numpy", "matplotlib", "pandas"}  # the last two on request


def test_a_cached_fit_loads_nothing_heavy():
    program = "import sys, qlm_codegen as q; fitter = q.compile(q.Model('y ~ a*x + b', 'a b'))"
    program += "; print(fitter.fit({'x': [0, 1, 2], 'y': [1, 3, 6]}, [0, 0]))"
    run(sys.executable, "-c", program)
    loaded = run(sys.executable, "-c", program + "; print(*sys.modules)").split()
    assert not {"sympy", "Cython", "setuptools", "jinja2", "scipy", "mpmath"} & set(loaded)


def public(thing):
    return " ".join(sorted(name for name in dir(thing) if not name.startswith("_")))


def test_the_public_names():
    """A name added here is a promise for every later release."""
    assert public(qlm) == (
        "BuildError DataError Fit Fits Fitter Model ModelError build compile curve_fit generate read_table trace_model"
    )
    assert public(qlm.Model) == "columns formula name parameters q_jacobian"
    assert public(qlm.Fitter) == "columns dtype fit fit_many jacobian parameters residuals"
    both = {*public(qlm.Fit).split()} & {*public(qlm.Fits).split()}
    assert " ".join(sorted(both)) == (
        "aic bic confidence_intervals correlation cost covariance dof iterations message params points predict "
        "reduced_chi_square sse status stderr success values warnings"
    )
    assert {*public(qlm.Fit).split()} - both == {"derived", "plot", "residuals", "rivals", "to_dict", "trace"}
    assert {*public(qlm.Fits).split()} - both == {"shape", "to_pandas"}


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```python" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_the_examples_in_the_docs_run(page, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        exec(compile(block, page.name, "exec"), names)
    assert all(value.success for value in names.values() if isinstance(value, qlm.Fit))


def test_the_links_in_the_docs_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([\w./-]+)[#)]", page.read_text("utf-8"))]
    assert links
    assert not [link for page, link in links if not (page.parent / link).exists()]
