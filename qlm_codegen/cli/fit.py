"""`qlm fit`: from a file and a formula to a report, a table of results and a plot."""

import sys
from argparse import Namespace
from typing import Any

import numpy as np

from .._compile import compile
from ..runtime.display.report import printable
from ..runtime.errors import DataError
from ..tables.options import BLOCK
from ..tables.table import Table
from . import files, intervals, models, results
from .left_sides import require_left_side
from .names import Binding, bind_all
from .progress import working
from .read import read_file
from .rows import Rows, masked, select
from .settings import fit_options, format_options, names


def run(args: Namespace) -> int:
    options = fit_options(args)
    intervals.check_flags(args)
    if args.compare and args.shared:
        raise DataError("--compare does not work with --shared")
    _check_outputs(args)
    table = _read(args)
    bound = bind_all([args.model, *([formula] for formula in args.compare)], table, options)
    for binding, own in bound if not args.sigma_x else ():
        require_left_side(binding, table, own)
    bindings = [binding for binding, _ in bound]
    selections = [select(table, binding, args, bindings) for binding in bindings]
    binding, rows = bindings[0], selections[0]
    if args.plot is not None or args.corner is not None:
        from . import picture

        x = picture.horizontal(args.plot_x, binding, table)
    # Before the fit, so that an error in it comes with what was read.
    account = "\n".join(map(printable, rows.account + binding.notes))
    print(account + "\n", file=sys.stderr if args.json else sys.stdout, flush=True)

    outcome, *others = (_fitted(table, *each, own) for each, own in zip(bound, selections))
    found, samples = intervals.find(outcome.fits, args)
    outcome = outcome._replace(intervals=found, others=[each.fits for each in others])

    try:
        print(results.as_json(outcome) if args.json else results.as_text(outcome, bound[0][1]), flush=True)
    finally:  # the files are wanted even if `head` has stopped reading
        if args.output is not None:
            from .sheets import encode

            files.write(args.output, encode(outcome, args.output))
        if args.plot is not None:
            with working("Drawing"):
                files.write(args.plot, picture.draw(outcome, args.plot, x, binding.columns))
        if args.corner is not None and samples is not None and len(samples):
            with working("Drawing"):
                files.write(args.corner, picture.corner(samples, args.corner))
    return 0 if all(fit.success for each in (outcome, *others) for fit in each.fits) else 1


def _fitted(table: Table, binding: Binding, options: dict[str, Any], rows: Rows) -> results.Outcome:
    with working("Compiling the model"):
        fitter = compile(binding.model)
    if isinstance(options.get("q"), dict):
        options["q"] = [options["q"].get(name, 1.0) for name in binding.model.parameters]
    if rows.by:
        from .groups import batch

        data, errors, labels = batch(table, rows)
        with working("Fitting the groups"):
            fits = fitter.fit_many(data, **errors, **options)
            return results.Outcome([fits[i] for i in range(fits.shape[0])], labels, options.get("shared", []))
    given = np.flatnonzero(rows.series if rows.read_by_others else rows.usable)
    data, errors = masked(rows, given, np.ones(given.shape, bool))
    with working("Fitting") as progress:
        return results.Outcome([fitter.fit(data, progress=progress, **errors, **options)], {}, [])


def _check_outputs(args: Namespace) -> None:
    taken = [args.file, *args.table, *models.files([*args.model, *args.compare])]
    if args.output is not None:
        from .sheets import check_format

        files.check_target("-o", args.output, taken)
        check_format(args.output)
        taken.append(args.output)
    for flag, path in (("--plot", args.plot), ("--corner", args.corner)):
        if path is not None:
            from .picture import image_format

            files.check_target(flag, path, taken)
            image_format(path, flag)
            taken.append(path)
    if args.plot is None and args.plot_x is not None:
        raise DataError("--plot-x needs --plot")


def _read(args: Namespace) -> Table:
    words = [*models.texts([*args.model, *args.compare]), *args.where, *args.by, *args.sigma, *args.sigma_x]
    return read_file(
        args.file, format_options(args)._replace(expected=" ".join(words), by_block=BLOCK in names(args.by))
    )
