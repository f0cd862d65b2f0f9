"""Other fitters. Each takes a `Problem`, and returns a function from a tolerance to rows of fitted values."""
