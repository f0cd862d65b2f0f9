"""The special functions of mathematical physics and statistics."""

from .construct import Construct

ENTRIES: list[Construct] = []
