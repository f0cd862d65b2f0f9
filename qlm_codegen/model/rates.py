"""Refuses the rates whose slopes an integrator would get wrong: those that jump at times that it cannot foresee."""

from collections.abc import Sequence
from enum import IntEnum

from ..constructs import CONSTRUCTS
from ..constructs.convolutions import Convolution
from ..constructs.equations import Parts
from ..runtime.errors import ModelError
from .terms import Term, under

_ONLY_IN_A_RATE = "impulses can stand only in a rate, as a term of its own or times a factor"


class _Course(IntEnum):
    """How a term changes in time. The first two hold between the times at which it jumps or bends."""

    LEVEL = 0
    STRAIGHT = 1
    CURVED = 2
    WITH_A_STATE = 3


def check_rates(terms: Sequence[Term], roots: Sequence[int]) -> None:
    dosed = _dosed(terms)
    system = next((term for term in terms if term.op == "system"), None)
    parts = Parts(system.args) if system else None
    if dosed.intersection([*roots, *([parts.origin, *parts.initial] if parts else [])]):
        raise ModelError(_ONLY_IN_A_RATE)
    if not parts:
        return
    if coupled := [term.op for term in terms if isinstance(CONSTRUCTS[term.op], Convolution)]:
        raise ModelError(f"{coupled[0]} is not supported in a model with differential equations")
    courses: dict[int, _Course] = {}
    for place in under(terms, parts.rates):
        op, args, _ = terms[place]
        given = [courses[arg] for arg in args]
        _check_jump(op, max(given, default=_Course.LEVEL))
        courses[place] = _Course.STRAIGHT if place == parts.time else _course(op, given)


def _dosed(terms: Sequence[Term]) -> set[int]:
    """The terms that hold impulses, in which they must be linear."""
    dosed: set[int] = set()
    for place, (op, args, _) in enumerate(terms):
        held = [arg in dosed for arg in args]
        if op == "system" or not (any(held) or op == "impulses"):
            continue
        is_linear = op in ("+", "-", "neg", "sum") or (op == "*" and not all(held)) or (op == "/" and not held[1])
        if any(held) and not (is_linear or (op == "where" and not held[0])):
            raise ModelError(_ONLY_IN_A_RATE)
        dosed.add(place)
    return dosed


def _check_jump(op: str, course: _Course) -> None:
    what = "a condition" if CONSTRUCTS[op].gives == "condition" else op
    if CONSTRUCTS[op].jumps and course == _Course.WITH_A_STATE:
        raise ModelError(
            f"a rate that switches on a state, here by {what}, is not supported; "
            "use Min, Max, Abs, or a smooth step such as tanh"
        )
    if CONSTRUCTS[op].jumps and course == _Course.CURVED:
        raise ModelError(
            f"in a rate, {what} must go by a straight line in the time, such as t - lag or Mod(t, 24), "
            "so that the integrator can stop where it jumps"
        )
    if op == "impulses" and course == _Course.LEVEL:
        raise ModelError("the first argument of impulses must hold the time, as in t or t - lag")


def _course(op: str, given: Sequence[_Course]) -> _Course:
    construct, highest = CONSTRUCTS[op], max(given, default=_Course.LEVEL)
    if op == "state":
        return _Course.WITH_A_STATE
    if highest != _Course.STRAIGHT or op in ("+", "-", "neg", "where", "Abs", "Min", "Max"):
        return highest
    if op == "*":
        return _Course(sum(given))
    if op == "Mod" and given[1]:
        raise ModelError("in a rate, the period of Mod cannot change with the time")
    if op in ("/", "Mod"):
        return _Course.CURVED if given[1] else _Course.STRAIGHT
    return _Course.LEVEL if construct.jumps else _Course.CURVED
