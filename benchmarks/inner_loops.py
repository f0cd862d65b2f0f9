"""How near the loops of a pass come to the rate at which the core can multiply."""

import ctypes
from functools import partial

import qlm_codegen as qlm
from qlm_codegen._compile import emitted
from qlm_codegen.calculus.analysis import Table, analyse
from qlm_codegen.constructs.nodes import walk
from qlm_codegen.emit import sources
from qlm_codegen.emit.arithmetic import to_machine_operations
from qlm_codegen.toolchain.settings import OPTIMISE

from . import native, workloads
from .harness import figure, race, section, table

_LOOPS = """
static qlm_lane x[QLM_N], column[QLM_BLOCK], rows[QLM_BLOCK * QLM_ROW];
static qlm_system sums;
static volatile size_t block = QLM_BLOCK / 4 * 4;
const int exp_steps = QLM_COUNT(qlm_exp_far) + 5, log_steps = QLM_COUNT(qlm_log_series) + 6;

void slopes(long rounds)
{
    const qlm_loose *columns[] = {(qlm_loose *)column, (qlm_loose *)column, (qlm_loose *)column};
    const qlm_pass at = {x};
    for (int j = 0; j < QLM_N; j++) x[j] = qlm_splat(3 + j);
    for (; rounds > 0; rounds -= block) qlm_slopes(&at, columns, block, rows);
}
void counts(long rounds)
{
    static qlm_options options = {.loss = (qlm_loss)QLM_POISSON};
    static qlm_request request;
    for (; rounds > 0; rounds -= block) {
        for (size_t i = 0; i < block; i++) rows[i * QLM_ROW] = rows[i * QLM_ROW + 1] = qlm_splat(1);
        qlm_weigh(&options, &request, &sums, rows, QLM_ROW, block, NULL);
    }
}
void add(long rounds)
{
    for (; rounds > 0; rounds -= block) qlm_accumulate(&sums, rows, block, 1, NULL);
    __asm__ volatile("" : : "r"(&sums) : "memory");
}
void peak(long rounds)
{
    static volatile qlm_lane seed[12];
    qlm_lane a[12], b = seed[0];
    QLM_UNROLL_FEW
    for (int k = 0; k < 12; k++) a[k] = seed[k];
    for (; rounds > 0; rounds -= 12) {
        QLM_UNROLL_FEW
        for (int k = 0; k < 12; k++) a[k] = a[k] * b + b;
    }
    QLM_UNROLL_FEW
    for (int k = 0; k < 12; k++) seed[k] = a[k];
}
"""
_CASES = {
    "`peaks`": (workloads.peaks(1), "float64"),
    "`spots`": (workloads.spots(1), "float32"),
    "`lifetimes`": (workloads.lifetimes(1), "float64"),
    "20 Gaussians": (workloads.many_peaks(), "float64"),
    "20 Lorentzians": (workloads.many_peaks(shape="lorentzian"), "float64"),
}
_NAMES = {"slopes": "Values and slopes", "add": "JᵀJ and Jᵀf", "counts": "The Poisson loss"}
# The products of a Poisson term, beside its logarithm and its weighing of the slopes.
_COUNT_STEPS = 5


def run(quick: bool) -> str:
    rows = [[name, *_shares(workload, dtype, quick)] for name, (workload, dtype) in _CASES.items()]
    return section(
        "The inner loops",
        "For a vector of rows in the cache, with no term left out: the multiplications that it needs, its time, "
        "and its share of the rate of a loop of nothing but independent multiply-adds. Divisions and square roots "
        "count as one or none, and take about ten times as long.",
        table(["", *_NAMES.values()], rows),
    )


def _shares(workload: workloads.Workload, dtype: str, quick: bool) -> list[str]:
    model, n = qlm.Model(*workload[:2]), len(workload[1])
    code = emitted(model, dtype, ())
    code.rows.functions.add("exp")
    library = native.load("c", sources.extension(code) + _LOOPS, [*OPTIMISE, *native.target()])
    exp, log = (ctypes.c_int.in_dll(library, f"{name}_steps").value for name in ("exp", "log"))
    graphs = analyse(model._definition, ()).slopes
    needed = {
        "slopes": _products(graphs.table, exp) + sum(len(r.places) * _products(t, exp) for r, t in graphs.repeats),
        "add": (n + 1) * (n + 2) // 2,
        "counts": _COUNT_STEPS + log + n,
        "peak": 1,
    }
    rounds = {name: 2_000_000 // count for name, count in needed.items()}
    runs = {name: partial(getattr(library, name), ctypes.c_long(rounds[name])) for name in needed}
    times = {name: seconds / rounds[name] for name, seconds in race(runs, 10 if quick else 200).items()}
    shares = {name: needed[name] * times["peak"] / times[name] for name in _NAMES}
    return [f"{needed[name]:,} in {figure(times[name] * 1e9)} ns, {share:.0%}" for name, share in shares.items()]


def _products(graph: Table, exp: int) -> int:
    nodes = walk(to_machine_operations([node for entry in graph for node in entry]))
    return sum({"*": 1, "/": 1, "exp": exp}.get(node.op, 0) for node in nodes if node.per_row)
