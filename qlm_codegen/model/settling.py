"""The last stage of reading: keeps the terms that are used, and settles what depends on where each one stands."""

from collections.abc import Sequence
from itertools import pairwise

from ..constructs import CONSTRUCTS
from ..constructs.arithmetic import POWER
from ..constructs.binding import Binder
from ..constructs.convolutions import Convolution
from ..constructs.equations import System
from ..constructs.lookups import List, Lookup
from ..runtime.errors import ModelError
from . import limits
from .terms import Term, Terms, under

# Names that are symbols everywhere but at the end of a range.
_INFINITE = ("inf", "oo")


def is_plain(terms: Sequence[Term]) -> bool:
    """Whether they are a closed form."""
    return not any(isinstance(CONSTRUCTS[term.op], Binder | Convolution | Lookup | List | System) for term in terms)


def settled(draft: Terms, roots: Sequence[int], order: Sequence[str]) -> tuple[tuple[Term, ...], dict[int, int]]:
    """The terms under the roots, with names in this order, and the new place of each root."""
    places: dict[int, int] = {}
    for place in under(draft.items, roots):
        op, args, value = draft.items[place]
        construct, operands = CONSTRUCTS[op], [places[arg] for arg in args]
        if isinstance(construct, Binder):
            operands[1:] = [_end(draft, op, end) for end in operands[1:]]
        elif isinstance(construct, Lookup):
            operands[1:] = [_table(draft, table) for table in operands[1:]]
            _check_lists(draft, construct, operands[1:])
        places[place] = draft.add(op, *operands, value=value)

    ranks = {name: rank for rank, name in reversed(list(enumerate(order)))}
    kept = under(draft.items, [places[root] for root in roots])
    named = [place for place in kept if draft.items[place].op in ("symbol", "table")]
    named.sort(key=lambda place: ranks.get(draft.items[place].value, len(order)))
    terms = Terms()
    final: dict[int, int] = {}
    for place in [*named, *kept]:
        op, args, value = draft.items[place]
        final[place] = terms.add(op, *(final[arg] for arg in args), value=value)
    _check_nesting(terms.items)
    return tuple(terms.items), {root: final[places[root]] for root in roots}


def evaluations(terms: Sequence[Term]) -> int:
    """About how often the innermost body is worked out for each row."""
    return max(work for _, _, work in nesting(terms))


def _end(terms: Terms, op: str, place: int) -> int:
    own, args, name = terms.items[place]
    if op == "sum":
        if (value := terms.constants.get(place)) is None or value % 1 or abs(value) > limits.INDEX:
            raise ModelError(f"the ends of a sum must be whole numbers, within {limits.INDEX:,} of 0")
        return terms.number(value)
    if own == "neg" and terms.items[args[0]].op != "neg":
        return terms.add("neg", _end(terms, op, args[0]))
    if own == "infinity" or (own == "symbol" and name in _INFINITE):
        if op != "integral":
            raise ModelError(f"the ends of {op} must be finite; give it a guess instead")
        return terms.add("infinity")
    return place


def _table(terms: Terms, place: int) -> int:
    op, _, name = terms.items[place]
    if op in ("state", "solution"):
        raise ModelError(f"{name!r} is a state, so it cannot be a table")
    return terms.add("table", value=name) if op == "symbol" else place


def _check_lists(terms: Terms, lookup: Lookup, tables: Sequence[int]) -> None:
    lists = [terms.items[table].args for table in tables if terms.items[table].op == "list"]
    lengths = [len(entries) for entries in lists]
    if len(set(lengths)) > 1:
        raise ModelError(f"the two lists of {lookup.name} differ in length: {lengths[0]} and {lengths[1]} entries")
    if lists and lengths[0] < lookup.fewest_knots:
        raise ModelError(f"the lists of {lookup.name} need at least {lookup.fewest_knots} entries")
    if any(entry not in terms.constants for entries in lists for entry in entries):
        limits.check(lengths[0], limits.PARAMETERS, "entries in a list that holds more than numbers")
    known = [terms.constants[knot] for knot in terms.items[tables[0]].args if knot in terms.constants]
    for before, after in pairwise(known if terms.items[tables[0]].op == "list" and lookup.is_sorted else ()):
        if after < before or (after == before and not lookup.allows_ties):
            raise ModelError(
                f"the first list of {lookup.name} must be sorted to rise, but {after:g} follows {before:g}"
            )


def nesting(terms: Sequence[Term]) -> list[tuple[int, int, int]]:
    """For each term: a bit for each bound name that is free in it, and the depth and work of its loops over those."""
    found: list[tuple[int, int, int]] = []
    for op, args, value in terms:
        construct, free, depth, work = CONSTRUCTS[op], 1 << value if op == "bound" else 0, 0, 1
        for bits, own_depth, own_work in (found[arg] for arg in args):
            if bits:
                free, depth, work = free | bits, max(depth, own_depth), max(work, own_work)
        if isinstance(construct, Convolution) and free:
            raise ModelError(f"{op} works along the rows, so its arguments cannot hold a bound name")
        if isinstance(construct, Binder):
            if op == "solve" and not found[args[0]][0] >> value & 1:
                raise ModelError("the expression of solve does not hold the name that it is solved for")
            free, depth = free & ~(1 << value), depth + 1
            work *= construct.evaluations([terms[end].value for end in args[1:]])
        found.append((free, depth, work))
    return found


def _check_nesting(terms: Sequence[Term]) -> None:
    levels = [max((sign.level for sign in CONSTRUCTS[term.op].infix), default=0) for term in terms]
    depths: list[int] = []
    for (_, args, _), level in zip(terms, levels):
        # As it would be if written out: the left operand of a sum or a product needs no brackets.
        flat = args[0] if 0 < level < POWER and levels[args[0]] >= level else None
        depths.append(max((depths[arg] + (arg != flat or arg in args[1:]) for arg in args), default=0))
        limits.check(depths[-1], limits.DEPTH, "levels of nesting")
    loops = sum(isinstance(CONSTRUCTS[term.op], Binder | Convolution) for term in terms)
    limits.check(loops, limits.LOOPS, "integrals, sums, roots and convolutions")
    for _, depth, work in nesting(terms):
        limits.check(depth, limits.NESTED_LOOPS, "integrals, sums and roots within one another")
        limits.check(work, limits.EVALUATIONS, "evaluations for one row")
