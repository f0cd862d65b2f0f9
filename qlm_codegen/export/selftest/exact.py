"""Evaluates a model as it was written, in mpmath, sharing nothing with the code that writes the C."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import mpmath

from ...constructs import CONSTRUCTS
from ...constructs.binding import Binder
from ...constructs.convolutions import KINDS
from ...constructs.equations import Parts
from ...model.definition import Definition
from ...model.precise import special_functions
from ...model.settling import nesting
from ...model.terms import under
from . import numerical, trajectory

Number = Any  # mpmath's, or a truth value; None where it is undefined
State = list[Number]  # the value of every term, for one row

# About a quarter of a minute, after which a rate, or the body of an integral, a sum or a root, has no value.
_MOST_OPERATIONS = 2_500_000
# Stands among the names of a term that depends on other rows.
_SERIES = ""
_LOOPS = {"integral": numerical.integral, "sum": numerical.summed, "solve": numerical.solve}


def _operations(mp: Any) -> dict[str, Callable[..., Number]]:
    """Those that mpmath lacks, or spells otherwise."""
    return {
        **{name: entry.real for name, entry in CONSTRUCTS.items() if entry.infix and entry.real},
        **special_functions(mp),
        **{name: partial(numerical.look_up, mp, name) for name in ("interp", "spline", "hold")},
        "list": lambda *entries: entries,
        "infinity": lambda: mp.inf,
        "neg": lambda x: -x,
        "pi": lambda: +mp.pi,
        "1j": lambda: mp.mpc(0, 1),
        "true": lambda: True,
        "undefined": lambda: None,
        "and": lambda a, b: bool(a and b),
        "or": lambda a, b: bool(a or b),
        "not": lambda a: not a,
        "pow": mp.power,
        "cbrt": lambda x: mp.sign(x) * mp.cbrt(abs(x)),
        "log2": lambda x: mp.log(x, 2),
        "exprel": lambda x: mp.expm1(x) / x if x else mp.one,
        "erfcx": lambda x: mp.exp(x * x) * mp.erfc(x),
        "faddeeva": lambda z: mp.exp(-z * z) * mp.erfc(-1j * z),
        "Abs": abs,
        "Heaviside": lambda x, middle: mp.mpf(x > 0) if x else middle,
        "ceiling": mp.ceil,
        "Mod": lambda a, b: a % b,
        "Min": min,
        "Max": max,
        "conjugate": mp.conj,
    }


class Evaluator:
    """A value that leaves the reals or passes `largest` is undefined, and one below `smallest` is 0."""

    def __init__(self, definition: Definition, bits: int, smallest: float, largest: float) -> None:
        self.mp = mp = mpmath.MPContext()
        mp.prec = bits
        self.operations = 0
        self._definition = definition
        self._range = mp.mag(smallest), mp.mag(largest)
        self._table = _operations(mp)
        self._users: dict[str, list[int]] = {}
        self._orders: dict[tuple[str, ...], list[int]] = {}
        self._names: list[frozenset[str]] = []
        # A term with a bound name is worked out by its innermost binder, which has the lowest number.
        terms, bound = definition.terms, [bits & -bits for bits, *_ in nesting(definition.terms)]
        self._bodies = {
            i: [j for j in under(terms, args[:1]) if bound[j] == 1 << number]
            for i, (op, args, number) in enumerate(terms)
            if isinstance(CONSTRUCTS[op], Binder)
        }
        for i, (op, args, value) in enumerate(terms):
            own = [value] if op == "symbol" else [_SERIES] * (op in KINDS)
            self._names.append(names := frozenset(own).union(*(self._names[a] for a in args)))
            for name in () if bound[i] else names:
                self._users.setdefault(name, []).append(i)
        self._is_bound = bound
        self._fixed = [i for i in range(len(terms)) if not (self._names[i] or bound[i])]
        self.use_tables({})

    def use_tables(self, tables: Mapping[str, Sequence[float]]) -> None:
        self._tables = {name: tuple(map(self.mp.mpf, values)) for name, values in tables.items()}
        self._trajectories: dict[tuple[Number, ...], trajectory.Trajectory] = {}
        self._constants: State = [None] * len(self._names)
        for i in self._fixed:
            self._constants[i] = self._compute(i, self._constants)

    def names(self, term: int | None) -> frozenset[str]:
        return frozenset() if term is None else self._names[term]

    def state(self, values: Mapping[str, Any], base: State | None = None) -> State:
        """Every term's value. With a base, only what depends on these names is computed again, and no convolution."""
        return self._updated([values], [base or self._constants], tuple(values))[0]

    def states(self, rows: Sequence[Mapping[str, Any]], bases: Sequence[State] | None = None) -> list[State]:
        """The same for all the rows of a series, convolutions too."""
        return self._updated(rows, bases or [self._constants] * len(rows), (*rows[0], _SERIES))

    def _updated(
        self, rows: Sequence[Mapping[str, Any]], bases: Sequence[State], names: tuple[str, ...]
    ) -> list[State]:
        states = [list(base) for base in bases]
        if names not in self._orders:
            self._orders[names] = sorted({i for name in names for i in self._users.get(name, ())})
        for i in self._orders[names]:
            op, args, name = self._definition.terms[i]
            if op not in KINDS:
                for state, row in zip(states, rows):
                    state[i] = +self.mp.convert(row[name]) if op == "symbol" else self._compute(i, state)
            elif _SERIES in names:
                series = ([state[arg] for state in states] for arg in args)
                for state, value in zip(states, numerical.convolved(self.mp, op, *series)):
                    state[i] = value
        return states

    def sides(self, state: State) -> list[tuple[Number, Number]]:
        """The prediction and observation of each real residual, or ArithmeticError."""
        found = []
        for equation, is_complex in zip(self._definition.equations, self._definition.spec.is_complex):
            pair = (
                state[equation.prediction],
                0 if equation.observation is None else state[equation.observation],
            )
            if pair[0] is None or pair[1] is None:
                raise ArithmeticError
            prediction, observation = map(self.mp.convert, pair)
            found.append((prediction.real, observation.real))
            if is_complex:
                found.append((prediction.imag, observation.imag))
        return found

    def residuals(self, state: State) -> list[Number]:
        return [prediction - observation for prediction, observation in self.sides(state)]

    def slopes(self, states: list[State], name: str, value: float, q: float = 1) -> list[float]:
        """The q-derivative by its definition. Half the working precision is lost to cancellation at q = 1."""
        offset = self.mp.mpf(value) * (q - 1 or 2.0 ** -(self.mp.prec // 2))
        probe = {name: value + offset}
        return [
            float(there - here) / float(offset)
            for state, probed in zip(states, self.states([probe] * len(states), states))
            for here, there in zip(self.residuals(state), self.residuals(probed))
        ]

    def _loop(self, i: int, state: State) -> Number:
        terms, own = self._definition.terms, list(state)
        op, (body, *ends), _ = terms[i]

        def value_at(u: Number) -> Number:
            if self.operations > _MOST_OPERATIONS:
                return None
            for j in self._bodies[i]:
                own[j] = u if terms[j].op == "bound" else self._compute(j, own)
            return None if own[body] is None else self.mp.convert(own[body])

        try:
            return (
                None
                if None in [state[end] for end in ends]
                else _LOOPS[op](self.mp, value_at, *(state[end] for end in ends))
            )
        except ZeroDivisionError:
            return None

    def _solved(self, i: int, state: State) -> Number:
        """All the states of a system, at the row's time."""
        parts = Parts(self._definition.terms[i].args)
        key = tuple(state[self._users[name][0]] for name in sorted(self._names[i] - {self._definition.spec.time}))
        try:
            with self.mp.workprec(trajectory.BITS):
                if key not in self._trajectories:
                    self._trajectories[key] = self._trajectory(parts, list(state))
                return self._trajectories[key].at(state[parts.time])
        except (ArithmeticError, TypeError):
            return None

    def _trajectory(self, parts: Parts[int], given: State) -> trajectory.Trajectory:
        terms, spec = self._definition.terms, self._definition.spec
        moving = [j for j in under(terms, parts.rates) if spec.time in self._names[j] and not self._is_bound[j]]
        switches = [
            j
            for j in moving
            if trajectory.is_switch(terms[j].op) and all(terms[k].op != "state" for k in under(terms, [j]))
        ]

        def values(time: Number, states: Sequence[Number], doses: Mapping[int, Number]) -> State:
            own = list(given)
            for j in moving:
                op, _, name = terms[j]
                if op == "state":
                    own[j] = states[spec.states.index(name)]
                else:
                    own[j] = time if op == "symbol" else doses.get(j, 0) if op == "impulses" else self._compute(j, own)
            return own if self.operations < _MOST_OPERATIONS else [None] * len(own)

        return trajectory.Trajectory(self.mp, terms, parts, switches, values, given)

    def _compute(self, i: int, state: State) -> Number:
        mp = self.mp
        op, places, value = self._definition.terms[i]
        args = [state[place] for place in places]
        self.operations += 1
        if i in self._bodies or op == "table":
            return self._tables.get(value) if op == "table" else self._loop(i, state)
        if op in ("system", "state", "impulses"):  # The last two have values only within the first.
            return self._solved(i, state) if op == "system" else None
        if op == "solution":
            return args[0] and +args[0][self._definition.spec.states.index(value)]
        if op == "where":
            return None if args[0] is None else args[1] if args[0] else args[2]
        for place, arg in enumerate(args):
            if arg is None:
                return None
            if isinstance(arg, bool):
                args[place] = mp.mpf(arg)
        try:
            value = mp.mpf(value) if op == "number" else (self._table.get(op) or getattr(mp, op))(*args)
        except (ArithmeticError, ValueError, mp.NoConvergence):
            return None
        if value is None or isinstance(value, bool | tuple) or (op in ("infinity", "neg") and mp.isinf(value)):
            return value
        if isinstance(value, mp.mpc) and not any(isinstance(arg, mp.mpc) for arg in args):
            if op == "loggamma":  # C's lgamma is that of the absolute value.
                value = value.real
            elif op not in ("1j", "faddeeva"):
                return None
        magnitude = mp.mag(value)
        if magnitude < self._range[0]:
            return value * 0
        return value if magnitude < self._range[1] else None
