"""Real expressions and their slopes. There is no C in here."""
