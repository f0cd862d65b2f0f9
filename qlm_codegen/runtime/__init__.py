"""Runs a compiled model. Needs NumPy alone, because every built package carries a copy."""
