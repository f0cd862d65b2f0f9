"""`qlm generate` and `qlm build`."""

import os
import sys
from argparse import Namespace

from .._compile import Model
from ..runtime.errors import DataError, ModelError
from ..tables.wording import listed
from . import models
from .progress import working
from .settings import holdings, names

_STALE = 1


def run(args: Namespace) -> int:
    return _generate(args) if args.command == "generate" else _build(_model(args), args)


def _model(args: Namespace) -> Model:
    definition, parameters = models.definition(args.model), names(args.parameters)
    if isinstance(definition, Model):
        if parameters or args.name not in (None, definition.name):
            return definition._replace(parameters=parameters or None, name=args.name)
        return definition
    found, _ = models.free_names(definition)
    if not parameters:
        raise ModelError(f"--parameters must say which of {listed(found)} to fit; the others are data columns")
    models.require_known(dict.fromkeys(parameters, "--parameters"), found, "the formula's names")
    return Model(definition, parameters, name="model" if args.name is None else args.name)


def _generate(args: Namespace) -> int:
    from ..export.folder import generate
    from . import depfile

    if args.check and (args.depfile or args.stamp):
        raise DataError("--check writes nothing, so it cannot go with --depfile or --stamp")
    known = set(sys.modules)
    model = _model(args)
    sources = [*models.files(args.model), *depfile.imported_since(known)]
    with working("Generating"):
        paths = generate(
            model,
            args.output,
            dtype=args.dtype,
            check=args.check,
            features=names(args.features) if args.features else None,
            columns=holdings(args.column),
            examples=not args.no_examples,
        )
    if args.depfile:
        written = [os.path.join(args.output, f"{model.name}.{suffix}") for suffix in "ch"]
        depfile.write(args.depfile, [args.stamp] if args.stamp else written, sources)
    if args.stamp:
        depfile.touch(args.stamp)
    if args.check and paths:
        print("Missing or out of date:", *paths, sep="\n  ", file=sys.stderr)
        print("Run the same command without --check to write them.", file=sys.stderr)
        return _STALE
    if args.check:
        print(f"{model.name} is up to date in {args.output}")
    else:
        print(*paths, sep="\n")
    return 0


def _build(model: Model, args: Namespace) -> int:
    from ..export.package import build

    with working("Building"):
        path = build(model, args.output, dtype=args.dtype, wheel=args.wheel)
    print(path)
    return 0
