"""Removes singularities such as sin(u)/u at 0, by writing the zero of each factor out so that it cancels."""

from collections.abc import Callable

from ..constructs.nodes import Node, call, where


def _tanh_over(u: Node) -> Node:
    twice = -2 * call("Abs", u)
    return 2 * call("exprel", twice) / (1 + call("exp", twice))


# f(u)/u, for functions that are 0 at 0.
_OVER_ARGUMENT: dict[str, Callable[[Node], Node]] = {
    "sin": lambda u: call("sinc", u),
    "tan": lambda u: call("sinc", u) / call("cos", u),
    "expm1": lambda u: call("exprel", u),
    "log1p": lambda u: call("logrel", u),
    "sinh": lambda u: (call("exprel", u) + call("exprel", -u)) / 2,
    "tanh": _tanh_over,
    "j1": lambda u: call("jinc", u),
}


def remove_singularity(node: Node) -> Node:
    for factor, power in list(node.factors.items()):
        if (
            factor.op == "log"
            and power > 0
            and any(node.factors.get(f, 0) > 0 < k for f, k in factor.args[0].factors.items())
        ):
            # u*log(u) is 0 at 0.
            u = factor.args[0]
            vanishing = next(f for f, k in u.factors.items() if node.factors.get(f, 0) > 0 < k)
            node = node / factor**power * call("log", where(call("==", vanishing, 0), 1, u)) ** power
        elif factor.op == "pow" and power == 1 and (order := _outweighing(node, factor.args[0])):
            # u*(u + v)**e is 0 in a blank row, where u = v = 0, for as long as e > -1.
            base, exponent = factor.args
            blank = call("==", base, 0) & call("==", order[0], 0) & (exponent > -order[1])
            node = node / factor * call("pow", where(blank, 1, base), exponent)
        elif found := _split(factor):
            zero, rest = found
            opened = _opened(node)
            if any(k > 0 and opened.factors.get(f, 0) * power < 0 for f, k in _opened(zero).factors.items()):
                node = _opened(opened / factor**power * zero**power) * rest**power
    return node


def _outweighing(node: Node, base: Node) -> tuple[Node, int] | None:
    """A column, with its power in the product, to which one of the base's terms is proportional."""
    terms = [base]
    while terms:
        term = _opened(terms.pop())
        terms += [arg for factor, k in term.factors.items() if factor.op == "+" and k == 1 for arg in factor.args]
        for factor, k in term.factors.items():
            if factor.op == "column" and k == 1 and node.factors.get(factor, 0) > 0:
                return factor, node.factors[factor]
    return None


def _split(factor: Node) -> tuple[Node, Node] | None:
    """The factor as a product of what can be 0 and what is not 0 there."""
    if factor.op in _OVER_ARGUMENT:
        return factor.args[0], _OVER_ARGUMENT[factor.op](factor.args[0])
    if factor.op == "log" and factor.args[0].op == "+":
        for one, u in (factor.args[0].args, factor.args[0].args[::-1]):
            if one.equals(1):
                return u, call("logrel", u)
    for one, term in (factor.args, factor.args[::-1]) if factor.op == "+" else ():
        if one.op == "number" and term.coefficient == -one.value and list(term.factors.values()) == [1]:
            (inner,) = term.factors
            if inner.op == "exp":
                return inner.args[0], -one * call("exprel", inner.args[0])
            if inner.op == "cos":
                return inner.args[0] ** 2, one / 2 * call("sinc", inner.args[0] / 2) ** 2
    return None


def _opened(node: Node) -> Node:
    """The product with its bracketed products multiplied out."""
    result = node.graph.number(node.coefficient)
    for factor, power in node.factors.items():
        inner = factor.args[0] if factor.op == "group" else factor
        result *= node.graph.product(inner.coefficient**power, {f: k * power for f, k in inner.factors.items()})
    return result
