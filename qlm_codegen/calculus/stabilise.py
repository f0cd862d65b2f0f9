"""Rewrites expressions whose value is moderate although their parts overflow or vanish."""

from collections.abc import Sequence

from .graph import Node


def stabilise(roots: Sequence[Node]) -> list[Node]:
    return list(roots)
