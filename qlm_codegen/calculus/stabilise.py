"""Rewrites expressions whose value is moderate although their parts overflow or vanish."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import and_, or_

from ..constructs.nodes import Node, call, walk, where
from .graph import is_nonnegative
from .singularities import remove_singularity

# Past these, erfc, gamma and cosh come near the limits of float32.
_LARGE_ERFC, _LARGE_GAMMA, _LARGE_HYPERBOLIC = 4, 20, 40
# Up to this, I and K are within 1e9 of 1, so a factor that overflows or vanishes takes the product with it.
_LARGE_BESSEL = 20
# Half way to where exp overflows in float32, which leaves room for its factor.
_LARGE_EXPONENT = 40
_MOST_TERMS = 8
# For each modified Bessel function: itself over exp(growth*|x|), and that growth.
_SCALED = {"i0": ("i0e", 1), "i1": ("i1e", 1), "besseli": ("ive", 1)}
_SCALED |= {"k0": ("k0e", -1), "k1": ("k1e", -1), "besselk": ("kve", -1)}


def stabilise(roots: Sequence[Node]) -> list[Node]:
    """SymPy's numbers do not overflow, so a symbolic graph stays as it was written."""
    graph = roots[0].graph
    if graph.symbolic:
        return list(roots)
    done: dict[Node, Node] = {}
    for node in walk(roots):
        args = tuple(done[arg] for arg in node.args)
        literal = node.op in ("*", "/")
        new = node if args == node.args else graph.node(node.op, *args) if literal else graph.remake(node, args)
        if new.op == "product":
            for rewrite in (
                remove_singularity,
                _cancel_exponential,
                _through_logarithms,
                _scaled_erfc,
                _merged,
                _scaled_bessel,
            ):
                new = rewrite(new)
        elif new.op in ("log", "log1p"):
            new = _logarithm(new)
        elif new.op == "lambertw":
            new = _lambert(new)
        done[node] = new
    return [done[root] for root in roots]


def _of(node: Node, *ops: str) -> dict[Node, int]:
    return {factor: k for factor, k in node.factors.items() if factor.op in ops}


def _without(node: Node, factors: Iterable[Node]) -> Node:
    gone = set(factors)
    return node.graph.product(node.coefficient, {f: k for f, k in node.factors.items() if f not in gone})


def _exponent(node: Node) -> Node:
    """Of all the node's exponential factors together."""
    return sum((k * factor.args[0] for factor, k in _of(node, "exp").items()), node.graph.zero)


def _terms(node: Node) -> list[Node]:
    """Those of a short sum, and none of a long one."""
    terms = [node]
    while len(terms) <= _MOST_TERMS and any(term.op == "+" for term in terms):
        terms = [part for term in terms for part in (term.args if term.op == "+" else [term])]
    return terms if len(terms) <= _MOST_TERMS else []


def _merged(node: Node) -> Node:
    """exp(a)*exp(b) = exp(a + b), and 1/exp(a) = exp(-a)"""
    found = _of(node, "exp")
    if len(found) < 2 and all(k > 0 for k in found.values()):
        return node
    return _without(node, found) * call("exp", _exponent(node))


def _cancel_exponential(node: Node) -> Node:
    """exp(u)/(p + exp(u)) = 1/(p*exp(-u) + 1), which a sum above the line gets term by term."""
    for below, power in _of(node, "+").items():
        terms = _terms(below) if power < 0 else []
        growing = [f for term in terms for f in _of(term, "exp") if term.factors[f] > 0]
        for grower in (f for f in growing if not is_nonnegative(-f.args[0])):
            if node.factors.get(grower, 0) > 0:
                divided = sum((_merged(term / grower) for term in terms), node.graph.zero)
                return _cancel_exponential(node / grower * below / divided)
            for above, k in _of(node, "+").items():
                if k == 1 and any(term.factors.get(grower, 0) > 0 for term in _terms(above)):
                    return sum((_cancel_exponential(node / above * term) for term in _terms(above)), node.graph.zero)
    return node


def _scaled_erfc(node: Node) -> Node:
    """exp(a)*erfc(u) = exp(a - u**2)*erfcx(u), where erfc is about to vanish. 1 - erf(u) is erfc too."""
    exponent = _exponent(node)
    for factor, power in node.factors.items():
        u, scale = factor.args[0] if factor.op == "erfc" else None, 1
        for one, term in (factor.args, factor.args[::-1]) if factor.op == "+" else ():
            if one.op == "number" and abs(term.coefficient) == abs(one.value) and len(term.factors) == 1:
                for erf in (f for f, k in _of(term, "erf").items() if k == 1):
                    u, scale = erf.args[0] * (-term.coefficient / one.value), one.value
        if u is not None and _of(node, "exp") and (power < 0 or not is_nonnegative(-exponent)):
            large = u > _LARGE_ERFC
            tail = scale * where(large, call("erfcx", u), call("erfc", u))
            rest = _without(node, [factor, *_of(node, "exp")])
            return rest * call("exp", where(large, exponent - power * u**2, exponent)) * tail**power
    return node


def _scaled_bessel(node: Node) -> Node:
    """I(u) = exp(|u|)*ive(u), and so for K, where u is large and another factor may undo the growth."""
    found, exponentials = _of(node, *_SCALED), _of(node, "exp")
    growths = {factor: k * _SCALED[factor.op][1] for factor, k in found.items()}
    if not found or not (exponentials or min(growths.values()) < 0 < max(growths.values())):
        return node
    rest, growth, large = _without(node, [*found, *exponentials]), node.graph.zero, node.graph.false
    for factor, k in found.items():
        size = call("Abs", factor.args[-1])
        rest *= call(_SCALED[factor.op][0], *factor.args) ** k
        growth, large = growth + growths[factor] * size, large | (size > _LARGE_BESSEL)
    return where(large, rest * call("exp", _exponent(node) + growth), node)


def _through_logarithms(node: Node) -> Node:
    """Ratios of gamma and hyperbolic functions, as the exponential of a sum wherever an argument is large."""
    steep, others = _of(node, "gamma", "sinh", "cosh"), _of(node, "exp", "pow")
    if not steep or not (others or min(steep.values()) < 0 < max(steep.values())):
        return node
    graph = node.graph
    rest, exponent = _without(node, [*steep, *others]), _exponent(node)
    large, allowed = [], [graph.true]
    for factor, k in (steep | _of(node, "pow")).items():
        u = factor.args[0]
        if factor.op in ("gamma", "pow"):
            exponent += k * (call("loggamma", u) if factor.op == "gamma" else factor.args[1] * call("log", u))
            allowed.append(u > 0)
            large.append(u > _LARGE_GAMMA if factor.op == "gamma" else graph.false)
        else:
            size = call("Abs", u)
            halves = call("exp", u - size) + (1 if factor.op == "cosh" else -1) * call("exp", -u - size)
            rest, exponent = rest * (halves / 2) ** k, exponent + k * size
            large.append(size > _LARGE_HYPERBOLIC)
    return where(reduce(or_, large) & reduce(and_, allowed), rest * call("exp", exponent), node)


def _lambert(node: Node) -> Node:
    """lambertw(c*exp(u)) = wrightomega(u + log(c)), for a positive c."""
    (inside,) = node.args
    if not (exponentials := _of(inside, "exp")):
        return node
    scale, exponent = _without(inside, exponentials), _exponent(inside)
    through_omega = call("wrightomega", exponent + call("log", scale))
    if scale.op == "number":
        return through_omega if scale.value > 0 else node
    return where((scale > 0) & (exponent > _LARGE_EXPONENT), through_omega, node)


def _logarithm(node: Node) -> Node:
    """log(exp(a) + exp(b)) = a + softplus(b - a), which covers log(1 + exp(b)) and log(cosh(u))."""
    inside = node.args[0] + (1 if node.op == "log1p" else 0)
    if inside.op == "cosh":
        terms = [call("exp", sign * inside.args[0]) / 2 for sign in (1, -1)]
    else:
        terms = sorted(_terms(inside), key=lambda term: term.op != "number")
    pure = all(term.coefficient > 0 and len(_of(term, "exp")) == len(term.factors) for term in terms)
    if not (terms and pure and terms[-1].factors):
        return node
    logs = [node.graph.call("log", term.coefficient) + _exponent(term) for term in terms]
    return reduce(lambda a, b: a + call("softplus", b - a), logs)
