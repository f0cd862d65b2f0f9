from reference import KELVIN

import qlm_codegen as qlm

thermistor = qlm.Model(f"ohms ~ R0*exp(B*(1/(celsius + 273.15) - 1/{KELVIN}))", ["R0", "B"], name="thermistor")
