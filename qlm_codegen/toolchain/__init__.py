"""Turns emitted sources into a loaded extension module, through a cache."""
