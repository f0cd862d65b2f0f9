"""`--intervals`: other intervals than the usual ones, and the draws behind them."""

from argparse import Namespace
from typing import Any, NamedTuple

from ..runtime.display.report import Intervals, draws_title
from ..runtime.errors import DataError
from ..runtime.fit import Fit
from ..runtime.samples import Samples
from ..runtime.solve.progress import Progress
from .progress import working

_DRAWN = ("bootstrap", "posterior")


class Found(NamedTuple):
    # For each fit; None for one that has failed.
    intervals: list[Intervals | None]
    # Those of the last fit, for --corner.
    samples: Samples | None


def check_flags(args: Namespace) -> None:
    for flag in ("draws", "corner"):
        if getattr(args, flag) is not None and args.intervals not in _DRAWN:
            raise DataError(f"--{flag} needs --intervals bootstrap or --intervals posterior")
    if args.resample is not None and args.intervals != "bootstrap":
        raise DataError("--resample needs --intervals bootstrap")
    if args.draws is not None and args.draws < 1:
        raise DataError(f"--draws must be at least 1, not {args.draws}")
    if args.corner is not None and args.by:
        raise DataError("--corner draws one fit, so it does not work with --by; --where picks a group")
    if args.shared and args.intervals in _DRAWN:
        raise DataError(f"--intervals {args.intervals} does not work with --shared; use --intervals profile")


def find(fits: list[Fit], args: Namespace) -> Found:
    if args.intervals is None:
        return Found([], None)
    intervals: list[Intervals | None] = []
    samples = None
    with working("Finding the intervals", "done") as progress:
        for i, fit in enumerate(fits):

            def report(done: int, total: int, i: int = i) -> None:
                progress(i * total + done, len(fits) * total)

            if not fit.success:
                intervals.append(None)
            elif args.intervals in _DRAWN:
                samples = _draw(fit, args, report)
                account = f"percentiles of {draws_title(samples._draws)}"
                intervals.append(Intervals(args.intervals, account, samples.confidence_intervals(), samples.warnings))
            else:
                ends = fit.confidence_intervals(method=args.intervals)
                intervals.append(Intervals(args.intervals, args.intervals, ends))
            report(1, 1)
    return Found(intervals, samples)


def _draw(fit: Fit, args: Namespace, progress: Progress) -> Samples:
    options: dict[str, Any] = {"seed": args.seed or 0, "progress": progress}
    if args.draws:
        options["n"] = args.draws
    return fit.sample(**options) if args.intervals == "posterior" else fit.bootstrap(kind=args.resample, **options)
