"""The values of flags, as the reader and the fitter take them."""

import math
import re
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from ..model import evaluate
from ..runtime.errors import DataError, ModelError
from ..tables.options import Options

_QUOTED = r"`(?:[^`]|``)*`"
_PASSED_ON = ("loss", "loss_scale", "method", "tolerance", "rtol", "atol", "max_iterations", "seed", "errors")


def format_options(args: Namespace) -> Options:
    lines = None
    if args.lines is not None:
        ends = re.fullmatch(r"(\d{0,18})[:-](\d{0,18})", args.lines)
        if not ends:
            raise DataError(f"--lines takes FIRST:LAST, such as 12:80 or 12:, not {args.lines!r}")
        lines = (int(ends[1]) if ends[1] else None, int(ends[2]) if ends[2] else None)
    return Options(
        columns=tuple(unquoted(name) for name in _pieces(args.columns, ",")) if args.columns else (),
        delimiter=args.delimiter,
        decimal=args.decimal,
        encoding=args.encoding,
        header=args.header,
        lines=lines,
        comment=args.comment,
        missing=tuple(args.missing),
        dates=args.dates,
        time_unit=args.time_unit,
        sheet=args.sheet,
        block=args.block,
        wrapped=args.wrapped and args.wrapped == "yes",
        as_flags=True,
    )


def fit_options(args: Namespace) -> dict[str, Any]:
    """Keywords for `fit` or `fit_many`, for the flags that were given."""
    if args.shared and not args.by:
        raise DataError("--shared needs --by, to say which groups share the parameter")
    if args.absolute_sigma and not (args.sigma or args.sigma_x):
        raise DataError("--absolute-sigma needs --sigma or --sigma-x")
    options = {name: getattr(args, name) for name in _PASSED_ON if getattr(args, name) is not None}
    one_q = len(args.q) == 1 and "=" not in args.q[0]
    if one_q:
        options["q"] = "auto" if args.q[0] == "auto" else _number(args.q[0], f"--q {args.q[0]}")
    given = {
        "start": _numbers(args.start, "--start"),
        "fixed": _numbers(args.fixed, "--fixed"),
        "q": {} if one_q else _numbers(args.q, "--q"),
        "bounds": {name: _range(name, text) for name, text in _assignments(args.bounds, "--bounds", "k=0:5")},
        "priors": {name: _prior(name, text) for name, text in _assignments(args.prior, "--prior", "k=1.2:0.1")},
        "shared": names(args.shared),
        "search": args.search,
        "absolute_sigma": args.absolute_sigma,
        "nan_policy": args.nan_policy == "omit-each" and args.nan_policy,
    }
    return options | {name: value for name, value in given.items() if value}


def sigmas(words: Sequence[str]) -> dict[str, str]:
    """The expression for each observed column, or under "" that for them all."""
    if not any(_named(words)):
        return {"": words[-1]} if words else {}
    return _by_column(words, "--sigma", "one expression, or else NAME=EXPR for each observed column")


def sigmas_x(words: Sequence[str]) -> dict[str, str]:
    return _by_column(words, "--sigma-x", "COLUMN=EXPR, such as x=0.1 or x=dx")


def _named(words: Sequence[str]) -> list[re.Match[str] | None]:
    name = rf"\s*({_QUOTED}|[^\W\d][\w.]*)\s*=(?!=)"
    return [re.match(rf"(?s){name}(.*)", item) for word in words for item in _pieces(word, rf",(?={name})")]


def _by_column(words: Sequence[str], flag: str, form: str) -> dict[str, str]:
    if not all(named := _named(words)):
        raise DataError(f"{flag} takes {form}")
    found = {unquoted(each[1]): each[2].strip() for each in named if each}
    if len(found) < len(named):
        raise DataError(f"{flag} names a column twice")
    return found


def holdings(words: Sequence[str]) -> dict[str, str]:
    return dict(_assignments(words, "--column", "y=int16 or t=grid"))


def names(words: Sequence[str]) -> list[str]:
    """Names given as separate words, or with commas between them."""
    return [unquoted(name) for word in words for name in _pieces(word, ",") if name.strip()]


def unquoted(name: str) -> str:
    name = name.strip()
    return name[1:-1].replace("``", "`") if re.fullmatch(_QUOTED, name) else name


def _pieces(text: str, separator: str) -> list[str]:
    """`text` cut at a pattern, but not inside backticks or brackets."""
    cuts = [m.span() for m in re.finditer(rf"{_QUOTED}|\([^()]*\)|({separator})", text) if m[1] is not None]
    return [text[a:b] for a, b in zip([0, *(b for _, b in cuts)], [*(a for a, _ in cuts), len(text)])]


def _assignments(words: Sequence[str], flag: str, example: str) -> Iterator[tuple[str, str]]:
    seen = set()
    for word in words:
        # "a=5,k=1" and "a=5 k=1" in one word are two, but the comma of "a=0,5" is left to be refused.
        several = len(_pieces(word, "=")) > 2
        for item in _pieces(word, r"[,\s]+(?=`|[^\W\d]\w*\s*=)") if several else [word.rstrip(",")]:
            name, _, value = item.rpartition("=")
            name = unquoted(name)
            if not name:
                raise DataError(f"{flag} takes words such as {example}, without spaces, not {item!r}")
            if name in seen:
                raise DataError(f"{flag} gives {name!r} twice")
            seen.add(name)
            yield name, value


def _numbers(words: Sequence[str], flag: str) -> dict[str, float]:
    return {name: _number(text, f"{flag} {name}={text}") for name, text in _assignments(words, flag, "k=0.5")}


def _range(name: str, text: str) -> tuple[float | None, float | None]:
    place = f"--bounds {name}={text}"
    if text.count(":") != 1:
        raise DataError(f"{place}: write LOW:HIGH, and leave an end empty for no limit, as in {name}=0:")
    low, high = (
        None if end.strip().lower() in ("", *infinite) else _number(end, place)
        for end, infinite in zip(text.split(":"), (["-inf"], ["inf", "+inf"]))
    )
    if low is not None and high is not None and low > high:
        raise DataError(f"{place}: the lower bound is above the upper")
    return low, high


def _prior(name: str, text: str) -> tuple[float, float]:
    place = f"--prior {name}={text}"
    if text.count(":") != 1:
        raise DataError(f"{place}: write MEAN:SD, as in {name}=1.2:0.1")
    mean, deviation = (_number(part, place) for part in text.split(":"))
    if deviation <= 0:
        raise DataError(f"{place}: the standard deviation must be positive; --fixed holds a parameter")
    return mean, deviation


def _number(text: str, place: str) -> float:
    """A number, or arithmetic on numbers such as 2*pi/3."""
    try:
        value = evaluate(text, {})
    except (ModelError, DataError):
        value = None
    if value is None or value.dtype.kind != "f" or not math.isfinite(value):
        remedy = "; write decimals with a point" if "," in text else ""
        raise DataError(f"{place}: {text!r} is not a finite number{remedy}")
    return float(value)
