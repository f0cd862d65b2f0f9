"""Arrays that broadcast over a batch. They are converted a chunk of fits at a time, or not at all."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np


class Operand(Protocol):
    def rows(self, first: int, end: int) -> np.ndarray:
        """A row for each of these fits, or a single row for them all."""


def ready(array: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """As the kernel reads it."""
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    with np.errstate(all="ignore"):  # what overflows becomes infinite, and is refused by name
        return array.astype(dtype, order="C")


class Broadcast:
    """An array of shape (..., width), whose last axis may also be 1."""

    def __init__(self, array: np.ndarray, shape: tuple[int, ...], width: int, dtype: np.dtype) -> None:
        self._width, self._dtype = width, dtype
        self._same: np.ndarray | None = None
        if math.prod(array.shape[:-1]) == 1:
            self._same = self._finish(array.reshape(1, array.shape[-1]))
        elif array.shape[:-1] == shape and array.flags.c_contiguous:
            self._array = array.reshape(math.prod(shape), array.shape[-1])
        else:
            self._array = np.broadcast_to(array, (*shape, array.shape[-1]))

    def rows(self, first: int, end: int) -> np.ndarray:
        if self._same is not None:
            return self._same
        if self._array.ndim == 2:
            return self._finish(self._array[first:end])
        return self._finish(self._array[np.unravel_index(np.arange(first, end), self._array.shape[:-1])])

    def _finish(self, rows: np.ndarray) -> np.ndarray:
        if rows.shape[1] != self._width:
            rows = np.broadcast_to(rows, (len(rows), self._width))
        return ready(rows, self._dtype)


def of_rows(rows: np.ndarray) -> Operand:
    """From a row for each fit, or one for all."""
    return Broadcast(rows, (len(rows),), rows.shape[1], rows.dtype)


class Interleaved:
    """Operands of one width, woven together: one for each parameter, say."""

    def __init__(self, parts: Sequence[Operand]) -> None:
        self._parts = parts

    def rows(self, first: int, end: int) -> np.ndarray:
        parts = [part.rows(first, end) for part in self._parts]
        woven = np.empty((max(map(len, parts)), parts[0].shape[1], len(parts)), parts[0].dtype)
        for j, part in enumerate(parts):
            woven[:, :, j] = part
        return woven.reshape(len(woven), -1)


class Mapped:
    """An operand whose rows are changed as they are read."""

    def __init__(self, operand: Operand, change: Callable[[np.ndarray], np.ndarray]) -> None:
        self._operand, self._change = operand, change

    def rows(self, first: int, end: int) -> np.ndarray:
        rows = self._operand.rows(first, end)
        return ready(self._change(rows), rows.dtype)


class Masked:
    """Sigmas that are infinite at masked residuals, which is how the kernel is told to leave them out."""

    def __init__(self, sigma: Operand, masks: Sequence[Operand]) -> None:
        self._sigma, self._masks = sigma, masks

    def rows(self, first: int, end: int) -> np.ndarray:
        sigma = self._sigma.rows(first, end)
        for mask in self._masks:
            sigma = np.where(mask.rows(first, end), np.inf, sigma)
        return sigma
