"""The columns that targets add to an estimator's fits."""

import functools
from dataclasses import replace

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.fits.compute import at_line
from mcsim.fits.margins import of_variable
from mcsim.fits.numbers import one_number
from mcsim.fits.outcome import Outcome, Piece
from mcsim.fits.response import Response
from mcsim.fits.wald import Untestable, wald_test
from mcsim.language.evaluate import number
from mcsim.language.expression import Expression
from mcsim.language.scope import Scope
from mcsim.study.estimator import Estimator
from mcsim.study.model import Margin, Model
from mcsim.study.terms import find_term


def add_targets(estimator: Estimator, outcome: Outcome, sample: Scope) -> None:
    """`sample` has the design's kept rows, over which a truth runs whatever the `subset`."""

    def put(key: str, at: Array, values: Array) -> None:
        if key not in outcome.targets:
            outcome.targets[key] = np.full(outcome.count, np.nan)
        outcome.targets[key][at] = values

    for name, truth in estimator.truths.items():
        with at_line(estimator.lines[f"target {name}"]):
            outcome.targets[f"truth:{name}"] = one_number(truth, replace(sample))
    for piece in outcome.pieces:
        for name, restrictions in estimator.tests.items():
            with at_line(estimator.lines[f"target {name}"]):
                try:
                    test = wald_test(restrictions, estimator.values, piece.part.fit)
                except Untestable:  # like any target, it is for the estimators that report it
                    continue
            if test.terms & piece.void:
                test.p_value[:] = np.nan
            put(f"extra:{name}", piece.at, test.p_value)
        if not isinstance(estimator, Model):
            continue
        for name, (estimate, truth) in estimator.fitted.items():
            with at_line(estimator.lines[f"target {name}"]):
                mean, variance = _row_errors(piece, estimate, truth)
            put(f"fitted:{name}", piece.at, mean)
            put(f"fitted_variance:{name}", piece.at, variance)
        for name, margin in estimator.margins.items():
            with at_line(estimator.lines[f"target {name}"]):
                found = _marginal_effect(piece, estimator, margin)
            for kind, values in zip(("extra", "extra_se"), found, strict=False):
                put(f"{kind}:{name}", piece.at, values)


def _row_errors(piece: Piece, estimate: Expression, truth: Expression) -> tuple[Array, Array]:
    """The mean and variance, over the rows in use, of a row-by-row target's error."""
    scope = piece.scope()
    fitted = replace(scope, values={**scope.values, "fitted": piece.fitted(piece.part.fit.params)})
    errors = scope.spread(number(estimate, fitted) - number(truth, scope))
    rows = errors.shape[1]
    if scope.rows is not None:
        errors, rows = np.where(scope.rows, errors, 0.0), scope.rows.sum(axis=1)
    mean = errors.sum(axis=1) / rows
    return mean, np.square(errors).sum(axis=1) / rows - mean * mean


def _marginal_effect(piece: Piece, model: Model, margin: Margin) -> list[Array]:
    """The effect and, if the fit has a covariance, its error. Empty if the model has no such."""
    assert piece.inputs is not None and model.formula is not None
    fit, terms, scope = piece.part.fit, piece.inputs.arguments.terms["terms"], piece.scope()
    variable = margin.variable.partition("[")[0]
    used = {name for factor in model.formula.factors for name in factor.expression.names}
    blocks = {name for name in used if isinstance(scope.values.get(name), list)}
    if variable not in used and variable.rstrip("0123456789") not in blocks:
        return []
    if variable in blocks:
        raise InputError(f"'{variable}' is a block; name one of its columns, such as {variable}1")
    arrays = {
        key: piece.own(a) if len(a) > 1 else a for key, a in piece.inputs.arguments.arrays.items()
    }
    fitted = functools.partial(piece.fitted, fit.params)
    if (response := Response.of(fit, terms, arrays, scope.rows, fitted, margin.at_means)) is None:
        return []
    effects = dict(of_variable(variable, model.formula, scope, piece.inputs.levels["X"], response))
    if (label := find_term(margin.variable, tuple(effects))) is None:
        if margin.variable == variable and effects:
            raise InputError(f"'{variable}' has levels; name one, such as {next(iter(effects))}")
        return []
    effect = effects[label]
    if piece.void and label != variable:
        return [effect.value * np.nan]
    return [effect.value] if fit.cov is None else [effect.value, response.error(effect, fit.cov)]
