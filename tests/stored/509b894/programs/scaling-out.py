import pandas as pd
import qlm_codegen as qlm

frame = pd.read_csv("examples/enzymes.csv", comment="#", header=0, names=["enzyme", "conc", "rate", "error"])
kinetics = qlm.compile(qlm.Model("rate ~ V*conc/(K + conc)", ["V", "K"]))
print(qlm.pandas.fit(kinetics, frame, by="enzyme", sigma="error"))

import numpy as np
import xarray as xr

t = np.linspace(0, 8, 50)
y = 5 * np.exp(-0.7 * t) + np.random.default_rng(0).normal(1, 0.1, (40, 30, 50))
cube = xr.Dataset({"y": (["row", "column", "t"], y)}, {"t": t})
decay = qlm.compile(qlm.Model("y ~ a*exp(-k*t) + c", ["a", "k", "c"]))

maps = qlm.xarray.fit(decay, cube.chunk(row=10), "t", start={"a": cube.y.max("t"), "k": 1, "c": 0})
print(maps.compute().k.mean())
