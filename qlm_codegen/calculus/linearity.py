"""Finds parameters in which the residuals are linear, all at once, so that a search can solve for them."""

from collections.abc import Sequence

from ..constructs import CONSTRUCTS
from ..constructs.convolutions import Convolution
from ..constructs.nodes import Node, walk


def linear_parameters(residuals: Sequence[Node], count: int) -> int:
    """A bit for each. Of `a*(1 + b*x)` only one can be taken, since their product is not linear."""
    bent = 0
    clashes = [0] * count
    for node in walk(residuals, lambda node: [arg for arg in node.args if arg.parameters]):
        if node.op == "product" or isinstance(CONSTRUCTS[node.op], Convolution):
            earlier = 0
            for factor, power in node.factors.items() if node.op == "product" else zip(node.args, (1, 1)):
                bent |= factor.parameters if power != 1 else factor.parameters & earlier
                for first, second in ((earlier, factor.parameters), (factor.parameters, earlier)):
                    for j in members(first) if second else ():
                        clashes[j] |= second
                earlier |= factor.parameters
        elif node.op == "where":
            bent |= node.args[0].parameters
        elif CONSTRUCTS[node.op].is_linear:
            for end in node.args[1:] if node.op == "integral" else ():
                bent |= end.parameters
        elif node.op not in ("+", "group", "parameter"):
            bent |= node.parameters
    chosen = 0
    for j in sorted(range(count), key=lambda j: (clashes[j] & ~bent).bit_count()):
        if not (bent >> j & 1 or clashes[j] & chosen):
            chosen |= 1 << j
    return chosen


def members(bits: int) -> list[int]:
    return [j for j in range(bits.bit_length()) if bits >> j & 1]
