"""The special functions of mathematical physics and statistics."""

from . import bessel

ENTRIES = [*bessel.ENTRIES]
