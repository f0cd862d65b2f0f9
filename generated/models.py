"""The example models whose output is kept here. `python generated/models.py` writes it again."""

from pathlib import Path

import qlm_codegen as qlm

decay = qlm.Model("y ~ a*exp(-k*t) + c", ["a", "k", "c"], name="decay")
peak = qlm.Model("y ~ a*exp(-((x - mu)/s)**2/2) + c", ["a", "mu", "s", "c"], name="peak")
rosenbrock = qlm.Model(["10*(v - u**2)", "1 - u"], ["u", "v"], name="rosenbrock")

DTYPES = {decay: "float64", peak: "float32", rosenbrock: "float64"}

if __name__ == "__main__":
    for model, dtype in DTYPES.items():
        qlm.generate(model, Path(__file__).parent / model.name, dtype=dtype)
