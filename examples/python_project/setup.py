from setuptools import setup

import qlm_codegen as qlm
from qlm_codegen.setuptools_ext import BuildModels, ModelExtension

decay = qlm.Model("y ~ a*exp(-k*t)", ["a", "k"], name="decay")

setup(ext_modules=[ModelExtension("kinetics.decay", decay)], cmdclass={"build_ext": BuildModels})
