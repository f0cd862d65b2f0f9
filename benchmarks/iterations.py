"""What an iteration costs: with q below 1, and against the core's arithmetic peak."""

import ctypes
import re
from functools import partial

import qlm_codegen as qlm
from qlm_codegen._compile import emitted
from qlm_codegen.emit import sources
from qlm_codegen.toolchain.settings import OPTIMISE

from . import native, workloads
from .harness import Skip, duration, figure, race, section, table

_STEPS = 3
_FLAGS = [*OPTIMISE, "-march=native"]
_LOOPS = """
void pass(long rounds)
{
    static qlm_lane x[QLM_N], column[QLM_BLOCK], rows[QLM_BLOCK * QLM_ROW];
    static qlm_system sums;
    const qlm_loose *columns[] = {(qlm_loose *)column, (qlm_loose *)column};
    const qlm_pass at = {x};
    volatile size_t count = QLM_BLOCK;
    for (int j = 0; j < QLM_N; j++) x[j] = qlm_splat(3 + j);
    for (; rounds > 0; rounds -= QLM_BLOCK) {
        qlm_slopes(&at, columns, count, rows);
        qlm_accumulate(&sums, rows, count, 1);
        __asm__ volatile("" : : "r"(&sums) : "memory");
    }
}
void peak(long rounds)
{
    static volatile qlm_lane seed[12];
    qlm_lane a[12], b = seed[0];
    QLM_UNROLL
    for (int k = 0; k < 12; k++) a[k] = seed[k];
    for (; rounds > 0; rounds -= 12) {
        QLM_UNROLL
        for (int k = 0; k < 12; k++) a[k] = a[k] * b + b;
    }
    QLM_UNROLL
    for (int k = 0; k < 12; k++) seed[k] = a[k];
}
"""


def q_cost(quick: bool) -> str:
    formula, names, data, start = workloads.peaks(20_000)
    options = {"method": "paper", "tolerance": 0, "max_iterations": _STEPS, "threads": 1}
    fit = partial(qlm.compile(qlm.Model(formula, names)).fit_many, data, start, **options)
    runs = {f"{q} {steps}": partial(fit, q=q, max_iterations=steps) for q in (1, 0.9) for steps in (1, 1 + _STEPS)}
    short, long, short_q, long_q = race(runs, 3 if quick else 25).values()
    plain, bent = ((b - a) / _STEPS / len(start) for a, b in ((short, long), (short_q, long_q)))
    return section(
        "The cost of q",
        f"From the difference between 1 and {1 + _STEPS} iterations of the published loop on `peaks`.",
        table(
            ["", "q = 1", "q = 0.9", "Ratio"],
            [["An iteration of one fit", duration(plain), duration(bent), f"{figure(bent / plain)}×"]],
        ),
    )


def inner_loop(quick: bool) -> str:
    formula, names, _, _ = workloads.peaks(1)
    source = sources.extension(emitted(qlm.Model(formula, names), "float64", ())) + _LOOPS
    assembly = native.run_compiler("c", *_FLAGS, "-S", "-x", "c", "-", "-o", "-", source=source)
    operations = sum(_arithmetic_in_loops(assembly, name) for name in ("qlm_slopes", "qlm_accumulate"))
    if not operations:
        raise Skip("it counts the instructions of x86-64 assembly")
    library, rounds = native.load("c", source, _FLAGS), 500_000
    runs = {name: partial(getattr(library, name), ctypes.c_long(rounds)) for name in ("pass", "peak")}
    row, one = (seconds / rounds for seconds in race(runs, 10 if quick else 200).values())
    return section(
        "The inner loop",
        f"A vector of `peaks` points takes {operations} arithmetic instructions and {figure(row * 1e9)} ns. A loop of "
        f"nothing but independent multiply-adds takes {figure(one * 1e9)} ns for each, so the pass runs at "
        f"{round(100 * operations * one / row)}% of the core's peak rate.",
    )


def _arithmetic_in_loops(assembly: str, function: str) -> int:
    body = re.search(rf"^{function}[\w.]*:(.*?)\.cfi_endproc", assembly, re.DOTALL | re.MULTILINE)
    loops = re.findall(r"^(\.L\w+):(.*?)\n\tj(?!mp)\w+\t\1$", body[1] if body else "", re.DOTALL | re.MULTILINE)
    return sum(
        len(re.findall(r"\tv?(?:add|sub|mul|div|fn?m|scalef|cmp|perm|psll|and)\w*p[sd]|\tv?psll", loop))
        for _, loop in loops
    )
