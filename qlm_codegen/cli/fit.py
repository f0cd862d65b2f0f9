"""`qlm fit`: from a file and a formula to a report, a table of results and a plot."""

import sys
from argparse import Namespace

import numpy as np

from .._compile import compile
from ..runtime.display.report import printable
from ..runtime.errors import DataError
from ..tables.reader import read
from ..tables.table import Table
from . import files, models, results
from .names import bind
from .progress import working
from .rows import masked, select
from .settings import fit_options, format_options


def run(args: Namespace) -> int:
    options = fit_options(args)
    _check_outputs(args)
    table = _read(args)
    binding = bind(args.model, table, options)
    rows = select(table, binding, args)
    if args.plot is not None:
        from . import picture

        x = picture.horizontal(args.plot_x, binding, table)
    # Before the fit, so that an error in it comes with what was read.
    account = "\n".join(map(printable, rows.account + binding.notes))
    print(account + "\n", file=sys.stderr if args.json else sys.stdout, flush=True)

    with working("Compiling the model"):
        fitter = compile(binding.model)
    if isinstance(options.get("q"), dict):
        options["q"] = [options["q"].get(name, 1.0) for name in binding.model.parameters]
    if rows.by:
        from .groups import batch

        data, sigma, labels = batch(table, rows)
        with working("Fitting the groups"):
            fits = fitter.fit_many(data, sigma=sigma, **options)
            outcome = results.Outcome([fits[i] for i in range(fits.shape[0])], labels, options.get("shared", []))
    else:
        given = np.flatnonzero(rows.series if rows.read_by_others else rows.usable)
        data, sigma = masked(rows, given, np.ones(given.shape, bool))
        with working("Fitting") as progress:
            outcome = results.Outcome([fitter.fit(data, sigma=sigma, progress=progress, **options)], {}, [])

    try:
        print(results.as_json(outcome) if args.json else results.as_text(outcome, options), flush=True)
    finally:  # the files are wanted even if `head` has stopped reading
        if args.output is not None:
            from .sheets import encode

            files.write(args.output, encode(outcome, args.output))
        if args.plot is not None:
            with working("Drawing"):
                files.write(args.plot, picture.draw(outcome, args.plot, x, binding.columns))
    return 0 if all(fit.success for fit in outcome.fits) else 1


def _check_outputs(args: Namespace) -> None:
    taken = [args.file, *args.table, *models.files(args.model)]
    if args.output is not None:
        from .sheets import check_format

        files.check_target("-o", args.output, taken)
        check_format(args.output)
        taken.append(args.output)
    if args.plot is not None:
        from .picture import image_format

        files.check_target("--plot", args.plot, taken)
        image_format(args.plot)
    elif args.plot_x is not None:
        raise DataError("--plot-x needs --plot")


def _read(args: Namespace) -> Table:
    options = format_options(args)
    if args.file != "-":
        with working("Reading"):
            return read(args.file, options)
    if sys.stdin is None:
        raise DataError("standard input is closed")
    if sys.stdin.isatty():
        print("Type or paste the table, and end it with Ctrl-D.", file=sys.stderr)
    return read(getattr(sys.stdin, "buffer", sys.stdin), options, "standard input")
