KELVIN = 298.15  # the temperature at which the resistance is R0
