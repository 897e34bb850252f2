"""Delta-method errors of computed numbers: √(g'Vg), with the gradient by central differences."""

import ast
import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.fits.numbers import one_number
from mcsim.fits.reader import Reader
from mcsim.language.evaluate import condition, number
from mcsim.language.expression import Expression, parse
from mcsim.language.scope import Scope
from mcsim.study.computed import Computed, Delta
from mcsim.study.terms import block_terms

_STEP = 1e-5  # relative; balances a central difference's truncation and rounding errors

Calls = dict[str, Callable[..., Any]]


def delta_error(computed: Computed, delta: Delta, sample: Scope, reader: Reader) -> Array:
    def value(calls: Calls) -> Array:
        values = dict(sample.values)
        scope = replace(sample, values=values, calls=reader.calls | calls)
        for name in delta.names:
            values[name] = one_number(computed.quantities[name].value, scope)[:, None]
        return values[delta.names[-1]][:, 0]

    if delta.label is None:
        return np.sqrt(_variance_from_means(value, delta.means, sample))
    return np.sqrt(_variance_from_fit(value, delta.label, delta.terms, reader))


def step_for(estimate: Array, se: Array) -> Array:
    """A step for a derivative that stays clear of a pole at 0, and of rounding near it."""
    step = _STEP * np.fmax(np.abs(estimate), 1e-3 * se)
    return np.where(step > 0, step, _STEP)


def _variance_from_fit(
    value: Callable[[Calls], Array], label: str, terms: tuple[str, ...] | None, reader: Reader
) -> Array:
    outcome, slopes = reader.outcomes[label], {}
    columns = (own for term in terms or () for own in block_terms(term, outcome.names) or [term])
    for term in dict.fromkeys(columns) or sorted(outcome.names):
        estimate, se = outcome.estimate(term), outcome.se(term)
        if estimate is not None:
            step = step_for(estimate, np.zeros(len(estimate)) if se is None else se)
            up, down = (value(reader.shifted(label, term, h).calls) for h in (step, -step))
            slopes[term] = (up - down) / (2 * step)
    variance = np.zeros(outcome.count)
    for a, b in itertools.product(slopes, repeat=2):
        weight, covariance = slopes[a] * slopes[b], outcome.covariance(a, b)
        if covariance is not None:
            variance += np.where(weight == 0, 0.0, weight * covariance)
        elif np.nan_to_num(weight).any():
            what = f"the standard error of {a}" if a == b else f"the covariance of {a} and {b}"
            raise InputError(
                f"the delta method needs {what}, which '{label}' does not report. "
                "Use `bootstrap: pairs`"
            )
    return variance


def _variance_from_means(
    value: Callable[[Calls], Array], texts: tuple[str, ...], sample: Scope
) -> Array:
    """The rows are taken to be independent."""
    centres = {text: one_number(parse(text), sample) for text in texts}
    influence = np.zeros(sample.shape or ())
    for text, centre in centres.items():
        own = _influence(parse(text), centre, sample)
        step = step_for(centre, np.sqrt(np.square(own).sum(axis=1)))
        up, down = (value(_with_means(centres | {text: centre + h})) for h in (step, -step))
        influence += ((up - down) / (2 * step))[:, None] * own
    return np.square(influence).sum(axis=1)


def _influence(mean: Expression, centre: Array, sample: Scope) -> Array:
    """Each row's (x - mean)/√(m (m - 1)) over the m rows of a mean, and 0 elsewhere."""
    assert isinstance(mean.tree, ast.Call)
    x = sample.spread(number(mean, sample, mean.tree.args[0]))
    used = ~np.isnan(x) if sample.rows is None else ~np.isnan(x) & sample.rows
    for word in mean.tree.keywords:
        used = used & condition(parse(ast.unparse(word.value)), sample)
    m = used.sum(axis=1, keepdims=True)
    return np.where(used, x - centre[:, None], 0.0) / np.sqrt(m * (m - 1))


def _with_means(means: dict[str, Array]) -> Calls:
    return {"mean": lambda node, value: means[ast.unparse(node)][:, None]}
