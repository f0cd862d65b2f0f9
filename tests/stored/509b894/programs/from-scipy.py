import numpy as np
from qlm_codegen import curve_fit


def decay(t, a, k, c):
    return a * np.exp(-k * t) + c


t, y = np.loadtxt("examples/decay.csv", delimiter=",", skiprows=1).T
popt, pcov = curve_fit(decay, t, y, p0=[5, 1, 0], bounds=(0, np.inf))

import qlm_codegen as qlm

fitter = qlm.compile(qlm.trace_model(decay))
fit = fitter.fit({"t": t, "y": y})
