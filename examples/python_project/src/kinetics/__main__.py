from . import half_life

print(f"half-life: {half_life([0, 3, 6, 9], [8, 4, 2, 1]):.6f}")
