"""Run the benchmarks. The exit status is 1 if a case fails or its contenders disagree."""

import argparse
import importlib
import sys
import time
import traceback

from . import page
from .harness import MISSED, Skip

# Each case's function takes `quick` and returns a Markdown section.
CASES = {
    "peaks": "comparison:peaks",
    "spots": "comparison:spots",
    "many_peaks": "real_work:many_peaks",
    "batches": "real_work:batches",
    "constructs": "constructs:run",
    "equations": "equations:run",
    "uncertainty": "uncertainty:run",
    "spectrum": "comparison:spectrum",
    "single": "calls:single",
    "nist": "nist:run",
    "verdicts": "verdicts:run",
    "startup": "startup:run",
    "scaling": "scaling:run",
    "q_cost": "iterations:q_cost",
    "aiming": "iterations:aiming",
    "inner_loops": "inner_loops:run",
    "generation": "generation:run",
    "embedded": "embedded:run",
    "leaks": "calls:leaks",
    "reading": "reading:run",
    "searching": "searching:run",
    "thirty_kinds": "thirty_kinds:run",
    "dilation": "dilation:run",
    "cubes": "cubes:run",
}


def run_case(case: str, quick: bool, write: bool) -> str:
    module_name, function = CASES[case].split(":")
    module = importlib.import_module(f".{module_name}", __package__)
    text = getattr(module, function)(quick)
    if write:
        page.update(case, text, list(CASES))
        if hasattr(module, "write"):
            module.write()
    return text


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="case", help=f"{', '.join(CASES)} (default: all)")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="small inputs and few rounds, for rough figures")
    mode.add_argument("--write", action="store_true", help="rewrite these cases in docs/benchmarks.md")
    parser.add_argument("--widest", action="store_true", help="use AVX-512 where the CPU has it, instead of AVX2")
    arguments = parser.parse_args()
    if not arguments.widest:
        page.keep_to_avx2()
    if unknown := [case for case in arguments.cases if case not in CASES]:
        parser.error(f"no case is called {unknown[0]!r}; choose from {', '.join(CASES)}")

    notes, failed = [], False
    for case in arguments.cases or CASES:
        began = time.perf_counter()
        try:
            text = run_case(case, arguments.quick, arguments.write)
        except Skip as reason:
            notes.append(f"{case}: skipped, as {reason}")
        except Exception as error:
            traceback.print_exc()
            notes.append(f"{case}: FAILED, {type(error).__name__}: {error}")
            failed = True
        else:
            print(f"{text}\n({case} took {time.perf_counter() - began:.0f} s)\n", flush=True)
            notes += [f"{case}: {line.lstrip('- ')}" for line in text.splitlines() if MISSED in line]
    print("\n".join(notes) or "No target was missed.")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
