"""A fit in words: plain text for a terminal, HTML for a notebook."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..inference.draws import Draws
from ..inference.estimate import Estimate

_HEADINGS = ("parameter", "value", "std. error", "95% interval")
_STATES = {"fixed": "fixed", "bound": "on a bound", "unidentifiable": "unidentifiable"}
_MOST_DIGITS = 12
_STRONG_CORRELATION = 0.9
_MOST_CORRELATIONS = 5


class Intervals(NamedTuple):
    """Of 95%, by a method that was asked for."""

    method: str
    account: str
    ends: Mapping[str, tuple[float, float]]
    warnings: Sequence[str] = ()


def rounded(value: float, error: float) -> str:
    """`value` to the decimal place of the second digit of `error`, or to six digits without an error."""
    if not (math.isfinite(value) and math.isfinite(error) and error > 0):
        return f"{value:.6g}"
    place = _exponent(f"{error:.1e}") - 1
    leading = _exponent(f"{max(abs(value), error):.1e}")
    if leading - place >= _MOST_DIGITS:  # the error of an exact fit is rounding noise
        return f"{value:.{_MOST_DIGITS}g}"
    if -5 < leading < 6:
        return f"{round(value, -place) + 0.0:.{max(0, -place)}f}"
    mantissa = round(value / 10.0 ** max(leading, -307), leading - place) + 0.0
    return f"{mantissa:.{leading - place}f}e{max(leading, -307):+03d}"


def estimate(fit: Estimate, name: str) -> str:
    """A parameter as `value +/- error`, or with the reason that it has no error."""
    value, error, state = fit.params[name], fit.stderr[name], fit._states[list(fit.params).index(name)]
    if state != "free":
        return f"{value:.6g} ({_STATES.get(state, state)})"
    if fit.success and math.isfinite(error):
        return f"{rounded(value, error)} +/- {rounded(error, error)}"
    return f"{value:.6g}"


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """The lines of a table with its first column set left and the others right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return ["   ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in cells]


def printable(words: str) -> str:
    """`words` with control characters spelled out, so that a name from a file cannot drive the terminal."""
    return "".join(c if c.isprintable() or c == "\xa0" else ascii(c)[1:-1] for c in words)


def paragraphs(blocks: Sequence[Sequence[str]]) -> str:
    """Those that have lines, made printable, with a blank line between them."""
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def text(fit: Estimate, intervals: Intervals | None = None) -> str:
    """The report that `print(fit)` shows, or one with other intervals."""
    figures = _figures(fit) + [("intervals", intervals.account)] if intervals else _figures(fit)
    width = max(len(label) for label, _ in figures)
    blocks = [
        [*fit._spec.formula.splitlines(), _outcome(fit)],
        ["  " + line for line in aligned([_HEADINGS, *_parameters(fit, intervals)])],
        [f"  {label.ljust(width)}   {figure}" for label, figure in figures],
        remarks(fit, intervals),
    ]
    return paragraphs(blocks)


def html(fit: Estimate) -> str:
    """The same report as HTML tables."""
    from html import escape

    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    # The two classes stop Jupyter from typesetting a name that holds dollar signs.
    return "\n".join(
        [
            '<div class="tex2jax_ignore mathjax_ignore">',
            f"<p><code>{escape(fit._spec.formula)}</code><br>{escape(_outcome(fit))}</p>",
            f"<table><thead>{row('th', _HEADINGS)}</thead><tbody>",
            *(row("td", cells) for cells in _parameters(fit, None)),
            "</tbody></table><table><tbody>",
            *(row("td", cells) for cells in _figures(fit)),
            "</tbody></table>",
            *(f"<p>{escape(remark)}</p>" for remark in remarks(fit)),
            "</div>",
        ]
    )


def batch_text(status: np.ndarray, params: Mapping[str, np.ndarray], stderr: Mapping[str, np.ndarray]) -> str:
    """How many fits converged, and how each parameter is spread over those."""
    status = np.asarray(status)
    success = np.asarray(status == "converged")
    shape = f" of shape {status.shape}" if status.ndim > 1 else ""
    lines = [f"{success.size} fits{shape}, {np.count_nonzero(success)} converged"]
    if not success.all():
        statuses, counts = np.unique(status[~success], return_counts=True)
        lines.append("Not converged: " + ", ".join(f"{n} {word}" for word, n in zip(statuses, counts)))
    if success.any():
        rows = [("parameter", "median", "lowest", "highest", "median std. error")]
        for name, everywhere in params.items():
            values, errors = np.asarray(everywhere)[success], np.asarray(stderr[name])[success]
            errors = errors[np.isfinite(errors)]
            error = float(np.median(errors)) if errors.size else math.nan
            median, lowest, highest = (rounded(float(f(values)), error) for f in (np.median, np.min, np.max))
            rows.append((name, median, lowest, highest, rounded(error, error) if errors.size else "-"))
        lines += ["", *("  " + line for line in aligned(rows))]
    return "\n".join(lines)


def draws_title(draws: Draws) -> str:
    count = len(draws.values)
    if draws.source == "posterior":
        return f"{count:,} draws from the posterior"
    return f"{count:,} refits of a bootstrap ({draws.source})" + f", and {draws.failed:,} that failed" * bool(
        draws.failed
    )


def draws_text(draws: Draws, intervals: Mapping[str, tuple[float, float]]) -> str:
    rows = [["parameter", "median", "std. dev.", "95% interval", *["R-hat", "ESS"] * bool(draws.chains)]]
    for j, (name, ends) in enumerate(intervals.items() if len(draws.values) else ()):
        own = draws.values[:, j].astype(float)
        spread = float(own.std()) if own.min() < own.max() else 0.0
        # The spread of a heavy tail would round the rest away.
        digits = min(spread, (ends[1] - ends[0]) / 2)
        rows.append([name, rounded(float(np.median(own)), digits), rounded(spread, spread), span(ends, digits)])
        if draws.rhat is not None and draws.ess is not None:
            rows[-1] += ["-", "-"] if math.isnan(draws.rhat[j]) else [f"{draws.rhat[j]:.3f}", f"{draws.ess[j]:.0f}"]
    blocks = [[draws_title(draws)], ["  " + line for line in aligned(rows)], [f"Warning: {w}" for w in draws.warnings]]
    return paragraphs(blocks)


def span(ends: tuple[float, float], error: float = math.nan) -> str:
    """To the digits of `error`, or else of its own width."""
    return " to ".join(rounded(end, error if 0 < error < math.inf else (ends[1] - ends[0]) / 4) for end in ends)


def _exponent(scientific: str) -> int:
    return int(scientific.partition("e")[2])


def _outcome(fit: Estimate) -> str:
    steps = f"{fit.iterations} iteration{'' if fit.iterations == 1 else 's'}"
    return f"Converged in {steps}." if fit.success else f"NOT CONVERGED after {steps} ({fit.status})."


def _parameters(fit: Estimate, intervals: Intervals | None) -> list[tuple[str, str, str, str]]:
    # Away from a minimum the curvature says nothing about the uncertainty.
    ends = intervals.ends if intervals else fit._wald_intervals(0.95) if fit.success else {}
    rows = []
    for (name, value), state in zip(fit.params.items(), fit._states):
        error = fit.stderr[name]
        if state == "free" and fit.success and math.isfinite(error):
            rows.append((name, rounded(value, error), rounded(error, error), span(ends[name], error)))
        else:
            shown = f"{value:.{_MOST_DIGITS if state == 'fixed' else 6}g}"
            rows.append(
                (name, shown, _STATES.get(state, "-"), span(ends[name]) if intervals and state != "fixed" else "")
            )
    return rows


def _figures(fit: Estimate) -> list[tuple[str, str]]:
    weighted, priors = fit._origin.weighted or bool(fit._options.uncertain), fit._priors
    freedom = f"{fit.dof} degree{'' if fit.dof == 1 else 's'} of freedom"
    counted = f" and {len(priors)} prior{'s' * (len(priors) > 1)}" if priors and fit.points else ""
    figures = [
        ("points", f"{fit.points - len(priors) * bool(counted)}{counted} ({freedom})"),
        ("chi-square" if weighted else "sum of squares", f"{fit.sse:.6g}"),
    ]
    rarer = {
        "priors": ", ".join(f"{name} = {mean:.6g} +/- {deviation:.6g}" for name, (mean, deviation) in priors.items()),
        "errors in": ", ".join(fit._options.uncertain),
        "standard errors": "sandwich (HC1)" * (fit._options.errors == "sandwich"),
    }
    figures += [pair for pair in rarer.items() if pair[1]]
    if fit._options.loss != "linear":
        figures.append((f"cost ({fit._options.loss} loss)", f"{fit.cost:.6g}"))
    if not fit.success or fit.dof <= 0:
        return figures
    if weighted or fit._options.loss == "poisson":
        figures.append(("reduced chi-square", f"{fit.reduced_chi_square:.4g}"))
    else:
        figures.append(("residual std. dev.", f"{math.sqrt(fit.sse / fit.dof):.4g}"))
    if math.isfinite(fit.aic):
        figures.append(("AIC, BIC", f"{fit.aic:.2f}, {fit.bic:.2f}"))
    if correlations := _strong_correlations(fit):
        figures.append(("strong correlations", correlations))
    return figures


def _strong_correlations(fit: Estimate) -> str:
    names, correlation = list(fit.params), fit.correlation
    free = [j for j, state in enumerate(fit._states) if state == "free"]
    pairs = [(i, j) for i in free for j in free if i < j and abs(correlation[i, j]) >= _STRONG_CORRELATION]
    pairs.sort(key=lambda pair: -abs(correlation[pair]))
    shown = [f"{names[i]}, {names[j]}: {correlation[i, j]:+.3f}" for i, j in pairs[:_MOST_CORRELATIONS]]
    if len(pairs) > len(shown):
        shown.append(f"{len(pairs) - len(shown)} more")
    return "; ".join(shown)


def warnings(fit: Estimate, intervals: Intervals | None) -> list[str]:
    return [*fit.warnings, *(intervals.warnings if intervals else ())]


def notes(fit: Estimate, intervals: Intervals | None) -> list[str]:
    """Those that the intervals on show have not answered."""
    method = intervals.method if intervals else "wald"
    return fit.notes if method == "wald" else [] if method == "bootstrap" else fit._noise_notes


def remarks(fit: Estimate, intervals: Intervals | None = None) -> list[str]:
    lines = [f"Warning: {warning}" for warning in warnings(fit, intervals)]
    lines += [f"Note: {note}" for note in notes(fit, intervals)]
    for rival in fit.rivals:
        values = ", ".join(f"{name} = {value:.6g}" for name, value in rival["params"].items())
        lines.append(f"Rival minimum, with a sum of squares of {rival['sse']:.6g}: {values}")
    if not fit.success:
        lines.append(f"Hint: {fit.message}")
    return lines
