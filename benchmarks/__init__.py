"""Speed and memory, measured beside other fitters. Run `python -m benchmarks --help`."""
