"""Convolutions along the rows."""

from collections.abc import Sequence

from .complex_parts import Complex
from .construct import Construct, Probe, Sweep
from .nodes import Node


class Convolution(Construct):
    """Bilinear, so its slopes follow the product rule."""

    arity = 2

    def of(self, f: Node, g: Node) -> Node:
        return f.graph.zero if f.equals(0) or g.equals(0) else f.graph.node(self.name, f, g)

    def lower(self, args: Sequence[Node], literal: bool) -> Node:
        return self.of(*args)

    def of_complex(self, f: Complex, g: Complex) -> Complex:  # type: ignore[override]
        return Complex(self.of(f.re, g.re) - self.of(f.im, g.im), self.of(f.re, g.im) + self.of(f.im, g.re))

    def gradient(self, sweep: Sweep, node: Node) -> dict[Node, Node]:
        (f, g), zero = node.args, node.graph.zero
        of_f, of_g = sweep.of(f), sweep.of(g)
        return {leaf: self.of(of_f.get(leaf, zero), g) + self.of(f, of_g.get(leaf, zero)) for leaf in of_f | of_g}

    def q_slope(self, probe: Probe, node: Node) -> Node:
        f, g = node.args
        return self.of(probe.slope(f), probe.moved.get(g, g)) + self.of(f, probe.slope(g))


# In the order of their C enum, in templates/constructs/convolution.c.
KINDS = ("convolve", "convolve_centred", "convolve_periodic")
ENTRIES = [Convolution(name, spellings=name.replace("centred", "centered")) for name in KINDS]
ENTRIES.append(Convolution("decay", internal=True))  # See calculus/numerics.py.
