"""Ships the top-level templates folder inside the package."""

from setuptools import find_namespace_packages, find_packages, setup

templates = ["qlm_codegen.templates"]
templates += [f"qlm_codegen.templates.{name}" for name in find_namespace_packages("templates")]

setup(
    packages=find_packages(include=["qlm_codegen", "qlm_codegen.*"]) + templates,
    package_dir={"qlm_codegen": "qlm_codegen", "qlm_codegen.templates": "templates"},
    package_data={"qlm_codegen": ["py.typed"], **{name: ["*"] for name in templates}},
)
