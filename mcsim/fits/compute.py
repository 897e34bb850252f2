"""Working out a computed estimator's numbers for a batch of samples."""

import ast
import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from estimators.core.batch import BatchFit
from estimators.core.errors import EmptySample
from mcsim.errors import InputError
from mcsim.fits.delta import delta_error
from mcsim.fits.numbers import one_number
from mcsim.fits.outcome import Outcome, Piece
from mcsim.fits.parts import Part
from mcsim.fits.reader import Reader
from mcsim.language.evaluate import condition, number
from mcsim.language.expression import Expression, parts
from mcsim.language.scope import Scope
from mcsim.study.computed import Computed


def compute(computed: Computed, scope: Scope, reader: Reader) -> Outcome:
    """`scope` has the sample, its kept rows and the reader's calls."""
    assert scope.shape is not None
    count, names = scope.shape[0], tuple(computed.quantities)
    values = dict(scope.values)
    scope = replace(scope, values=values)
    _narrow(computed, scope)
    sample = replace(scope, values=dict(values))
    params, se, lower, upper, df = np.full((5, count, len(names)), np.nan)
    for j, (name, quantity) in enumerate(computed.quantities.items()):
        with at_line(computed.lines[name]):
            params[:, j] = value = one_number(quantity.value, scope)
            values.setdefault(name, value[:, None])
            for expression, out in (
                (quantity.se, se),
                (quantity.lower, lower),
                (quantity.upper, upper),
                (quantity.df, df),
            ):
                if expression is not None:
                    out[:, j] = one_number(expression, scope)
            if quantity.delta:
                se[:, j] = delta_error(computed, quantity.delta, sample, reader)
            values[name] = value[:, None]
    fit = BatchFit(params, names=names, level=computed.level)
    if any(quantity.se or quantity.delta for quantity in computed.quantities.values()):
        fit.se = se
    for j, quantity in enumerate(computed.quantities.values()):
        if quantity.df:  # an error without valid degrees of freedom is of no use
            fit.df, se[~(df[:, j] > 0), j] = np.where(df[:, j] > 0, df[:, j], np.inf), np.nan
    if any(quantity.lower for quantity in computed.quantities.values()):
        fit.interval = np.stack([lower, upper], axis=2)
    outcome = Outcome(count, failures=dict(reader.failures))
    for i in np.flatnonzero(~np.isfinite(params).all(axis=1)).tolist():
        cause = f"not finite: {names[np.isfinite(params[i]).argmin()]} is NaN or infinite"
        empty = scope.rows is not None and not scope.rows[i].any()
        outcome.failures.setdefault(i, EmptySample("no rows are left") if empty else cause)
    everyone = np.arange(count)
    outcome.add(Piece(Part(everyone, fit), everyone))
    return outcome


@contextlib.contextmanager
def at_line(line: int) -> Iterator[None]:
    """Give an error the line of the spec, unless it has one."""
    try:
        yield
    except InputError as error:
        error.line = error.line or line
        raise


def _narrow(computed: Computed, scope: Scope) -> None:
    """Leave in `scope.rows` those of the subset, and under `missing: drop` the complete ones."""
    masks = [] if scope.rows is None else [scope.spread(scope.rows)]
    if computed.subset:
        masks.append(condition(computed.subset, scope))
    for quantity in computed.quantities.values() if computed.drop_missing else ():
        for column in (c for e in quantity.expressions for c in _columns(e, scope)):
            if np.asarray(column).dtype.kind == "f" and np.shape(column)[-1:] not in ((), (1,)):
                masks.append(scope.spread(np.isfinite(column)))
    scope.rows = np.logical_and.reduce(masks) if masks else None


def _columns(expression: Expression, scope: Scope) -> Iterator[Any]:
    """The variables, fitted values and residuals that an expression uses."""
    for node in parts(expression.tree):
        if isinstance(node, ast.Name) and node.id in scope.values:
            value = scope.values[node.id]
            yield from value if isinstance(value, list) else [value]
        elif isinstance(node, ast.Call) and expression.function(node) in ("fitted", "residual"):
            yield number(expression, scope, node)
