"""Fitting a model to one sample that is not simulated, with what any entry of a spec may add."""

from collections.abc import Callable
from typing import Any

import numpy as np

from estimators.core.batch import BatchFit
from estimators.core.fit import Array, Fit
from mcsim.fits.arguments import Arguments
from mcsim.fits.calls import Streams, call
from mcsim.fits.failures import raise_first
from mcsim.fits.parts import stacked
from mcsim.fits.wald import Wald, wald_test
from mcsim.study.model import Model
from mcsim.study.restrictions import parse_restrictions


def fit_sample(
    model: Model,
    arrays: dict[str, Array],
    terms: dict[str, tuple[str, ...]],
    data: Callable[[], Any],
    seed: int,
) -> Fit:
    """The fit, with its bootstrap if it has one. Whatever the estimator raises passes through.

    Args:
        arrays, terms: As `Model.arrays` gives them for one sample.
        data: Gives the sample's rows as a DataFrame.
    """
    own = {key: np.require(array, float, ["C", "W"])[None] for key, array in arrays.items()}
    arguments = Arguments(1, own, terms, None, lambda i: data())
    streams = Streams(
        rng=lambda i: np.random.default_rng(seed),
        resampling=lambda i: np.random.default_rng([seed, 1]),
        seed=lambda i: np.random.seed(seed % 2**32),
        unconverged=True,
    )
    called = call(model, arguments, np.arange(1), streams)
    raise_first(called.failures)
    part = called.parts[0]
    if model.bootstrap and np.isfinite(part.fit.params).all():
        from mcsim.fits.bootstrap import bootstrap
        from mcsim.fits.resamplers import ModelResamplers

        resamplers = ModelResamplers(model, arguments, part)
        with np.errstate(all="ignore"):
            raise_first(bootstrap(model.bootstrap, part, resamplers, (), streams))
    return part.one(0)


def wald_of(fit: Fit, restrictions: list[str]) -> Wald:
    """The test of restrictions such as "x = 0" on a fit that has its `names`."""
    whole: BatchFit = next(stacked({0: fit}, ())).fit
    return wald_test(parse_restrictions(restrictions), {}, whole)
