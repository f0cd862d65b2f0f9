"""Derives templates/constructs/kronrod_tables.c. Run `python tests/kronrod_table.py` to rewrite it."""

import textwrap
from pathlib import Path

import mpmath

mp = mpmath.mp.clone()
mp.dps = 50
PATH = Path(__file__).parents[1] / "templates" / "constructs" / "kronrod_tables.c"
GAUSS = 7


def moment(power):
    return mp.mpf(0 if power % 2 else 2) / (power + 1)


def weights(nodes):
    """Those that integrate each power over (-1, 1), for as many powers as there are nodes."""
    powers = range(len(nodes))
    return list(mp.lu_solve(mp.matrix([[x**k for x in nodes] for k in powers]), mp.matrix([*map(moment, powers)])))


def orthogonal(weight, degree):
    """The monic polynomial, lowest term first, that is orthogonal to all lower ones under a polynomial weight."""
    rows = [
        [sum(c * moment(i + j + k) for i, c in enumerate(weight)) for j in range(degree + 1)] for k in range(degree)
    ]
    return [*mp.lu_solve(mp.matrix([row[:-1] for row in rows]), mp.matrix([-row[-1] for row in rows])), 1]


def source():
    legendre = orthogonal([1], GAUSS)
    gauss, added = (
        mp.polyroots(p[::-1], maxsteps=200, extraprec=200) for p in (legendre, orthogonal(legendre, GAUSS + 1))
    )
    nodes, coarse = sorted([*gauss, *added]), dict(zip(gauss, weights(gauss)))
    tables = {
        "nodes": [0, *((1 + x) / 2 for x in nodes), 1],
        "weights": [0, *(w / 2 for w in weights(nodes)), 0],
        "less_gauss": [0, *((w - coarse.get(x, 0)) / 2 for x, w in zip(nodes, weights(nodes))), 0],
    }
    lines = [
        "/* The 15-point Gauss-Kronrod rule on (0, 1), and its edges, from qlm_codegen's tests/kronrod_table.py. */"
    ]
    for name, values in tables.items():
        numbers = ", ".join(f"QLM_R({float(value)!r})" for value in values)
        lines += textwrap.wrap(
            f"QLM_TABLE qlm_kronrod_{name}[] = {{{numbers}}};", 110, subsequent_indent="    ", break_on_hyphens=False
        )
    return "\n".join([*lines, ""])


if __name__ == "__main__":
    PATH.write_text(source())
