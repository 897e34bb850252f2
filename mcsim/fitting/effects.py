"""Marginal effects with delta-method errors, and the means of a trimmed sample."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from estimators.core.fit import Fit
from mcsim.fits.margins import of_variable
from mcsim.fits.parts import stacked
from mcsim.fits.response import Effect, Response
from mcsim.fitting.regression import inference
from mcsim.fitting.sample import Sample
from mcsim.language.formula import Formula


def marginal_effects(
    sample: Sample, fit: Fit, at_means: bool, by_variable: bool, level: float
) -> pd.DataFrame | None:
    """The effect of each term or variable; None if the fit gives no response curve."""
    terms = sample.terms.get("terms", ())
    arrays = {key: array[None] for key, array in sample.arrays.items()}
    batch = next(stacked({0: fit}, ())).fit
    fitted = fit.fitted or (lambda: fit.predict(sample.arrays["X"].T))
    response = Response.of(batch, terms, arrays, None, lambda: fitted()[None], at_means)
    if response is None:
        return None
    if by_variable:
        effects = dict(_of_variables(sample, response))
    else:
        effects = {
            term: response.slope(arrays["X"], unit[None, :, None])
            for term, unit in zip(terms, np.eye(len(terms)), strict=True)
            if term != "Intercept"
        }
    if not effects:
        return None
    values, se = np.array([effect.value[0] for effect in effects.values()]), None
    if (cov := _covariance(fit)) is not None:
        se = np.array([response.error(effect, cov[None])[0] for effect in effects.values()])
    return inference(tuple(effects), values, se, fit.df, level)


def sample_means(sample: Sample, fit: Fit) -> pd.DataFrame:
    """Means of the outcome and regressors over all rows and, if the fit trims, those it keeps."""
    columns = dict(zip(sample.terms.get("terms", ()), sample.arrays.get("X", ()), strict=True))
    columns.pop("Intercept", None)
    if "y" in sample.arrays:
        columns = {sample.model.columns["y"].text: sample.arrays["y"]} | columns
    frame = pd.DataFrame(columns)
    means = pd.DataFrame({"full": frame.mean()})
    if fit.kept is not None:
        means["trimmed"] = frame[np.asarray(fit.kept, bool)].mean()
    return means


def _covariance(fit: Fit) -> np.ndarray | None:
    """With errors alone, an effect has one only if it rests on a single coefficient."""
    if fit.cov is not None:
        return np.asarray(fit.cov)
    if fit.se is None:
        return None
    return np.where(np.eye(len(fit.se), dtype=bool), np.square(fit.se), np.nan)


def _of_variables(sample: Sample, response: Response) -> Iterator[tuple[str, Effect]]:
    regressors = Formula(None, sample.model.matrices["X"].terms)
    scope = sample.scope(regressors.expressions)
    scope = replace(scope, shape=(1, len(sample.rows)))
    for name in scope.values:
        yield from of_variable(name, regressors, scope, sample.levels["X"], response)
