import qlm_codegen as qlm

calibration = qlm.Model("reading ~ gain*load + offset", ["gain", "offset"], name="calibration")
