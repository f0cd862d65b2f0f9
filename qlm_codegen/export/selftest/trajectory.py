"""Solves differential equations in mpmath, by another method than the C's: the midpoint rule, extrapolated.

The steps do not depend on the times that are asked for, so that a tiny change of a parameter gives a true slope.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ...constructs.equations import Parts
from ...model.terms import Term

Number = Any
# From the time, the states, and the amount for each impulse that fires: the value of every term.
Values = Callable[[Number, Sequence[Number], Mapping[int, Number]], list[Number]]

# A jump is looked at from this far after it. Slopes are taken from changes of 2^-80, so that must be far less.
BITS, _NUDGE = 300, 2.0**-130
_SUBSTEPS = (2, 4, 6, 8, 10)
_AGREEMENT = 3e-6  # of the last two extrapolations. The later is far better.
_MOST_STEPS = 200
_BY_DIFFERENCE = ("<", "<=", ">", ">=", "Min", "Max")
_AT_ZERO = ("sign", "Heaviside", "Abs")
_AT_KNOTS = ("interp", "spline", "hold", "impulses")


class Trajectory:
    """`switches` are the places of the terms that may jump or bend as the time alone goes on."""

    def __init__(
        self, mp: Any, terms: Sequence[Term], parts: Parts[int], switches: Sequence[int], values: Values, given: Any
    ) -> None:
        self._mp, self._terms, self._rates, self._switches, self._values = mp, terms, parts.rates, switches, values
        self._times, self._states = [given[parts.origin]], [[given[place] for place in parts.initial]]
        self._length, self._tries = mp.one / 2, 0
        self._stop = self._arrive()

    def at(self, time: Number) -> tuple[Number, ...] | None:
        """ArithmeticError or TypeError where a rate has no value."""
        while self._times[-1] <= time + _NUDGE:
            self._tries += 1
            if self._tries > _MOST_STEPS:
                return None
            self._advance()
        if not (place := bisect_right(self._times, time + _NUDGE)):
            return None
        return tuple(self._step(self._times[place - 1], self._states[place - 1], time - self._times[place - 1])[0])

    def _advance(self) -> None:
        now = self._times[-1]
        end = min(now + self._length, self._stop)
        state, error = self._step(now, self._states[-1], end - now)
        if error > _AGREEMENT:
            self._length /= 2
            return
        self._times.append(end)
        self._states.append(state)
        self._length *= 2 if error < _AGREEMENT / 1000 and end < self._stop else 1
        self._stop = self._arrive()

    def _rate(self, time: Number, state: Sequence[Number], doses: Mapping[int, Number] = {}) -> list[Number]:
        values = self._values(time + _NUDGE, state, doses)
        return [values[place] + 0 for place in self._rates]

    def _step(self, time: Number, state: list[Number], length: Number) -> tuple[list[Number], Number]:
        if length <= _NUDGE:
            return state, 0
        first = self._rate(time, state)
        row: list[list[Number]] = []
        for k, count in enumerate(_SUBSTEPS):
            h = length / count
            before, now = state, [y + h * rate for y, rate in zip(state, first)]
            for i in range(1, count):
                before, now = now, [y + 2 * h * rate for y, rate in zip(before, self._rate(time + i * h, now))]
            earlier, row = row, [now]
            for fewer, other in zip(_SUBSTEPS[:k][::-1], earlier):
                row.append([a + (a - b) * fewer**2 / (count**2 - fewer**2) for a, b in zip(row[-1], other)])
        errors = (abs(a - b) / (abs(a) + abs(y)) for a, b, y in zip(row[-1], row[-2], state) if a != b)
        return row[-1], max(errors, default=0)

    def _arrive(self) -> Number:
        """Gives the doses that are due at the last time, and returns the next at which the rates jump or bend."""
        time, state, stop = self._times[-1], self._states[-1], self._mp.inf
        doses: dict[int, Number] = {}
        here, there = (self._values(time + k * _NUDGE, state, {}) for k in (1, 2)) if self._switches else ([], [])
        for place in self._switches:
            op, args, _ = self._terms[place]
            u, v = (each[args[0]] - (each[args[1]] if op in _BY_DIFFERENCE else 0) for each in (here, there))
            for k, knot in enumerate(self._knots(op, u, [here[arg] for arg in args]) if u != v else ()):
                wait = ((knot - u) / (v - u) + 1) * _NUDGE
                if wait > _NUDGE:
                    stop = min(stop, time + wait)
                elif op == "impulses" and wait > -_NUDGE:
                    doses[place] = doses.get(place, 0) + here[args[2]][k]
        if doses:
            jumps = zip(self._rate(time, state, doses), self._rate(time, state))
            self._states[-1] = [y + dosed - plain for y, (dosed, plain) in zip(state, jumps)]
        return stop

    def _knots(self, op: str, u: Number, args: Sequence[Any]) -> Iterator[Number]:
        if op in _AT_KNOTS:
            yield from args[1]
        elif op in ("floor", "ceiling", "Mod"):
            period = args[1] if op == "Mod" else 1
            yield from ((self._mp.floor(u / period) + k) * period for k in (0, 1))
        else:
            yield 0


def is_switch(op: str) -> bool:
    return op in (*_BY_DIFFERENCE, *_AT_ZERO, *_AT_KNOTS, "floor", "ceiling", "Mod")
