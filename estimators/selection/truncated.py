"""The truncated probit (Billfeld and Kim, 2016)."""

import contextlib
import functools
import math
from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from annotated_types import Gt, Le

from estimators.binary.links import NORMAL
from estimators.core.bins import FINE, FINE_FROM
from estimators.core.errors import BadArgument, FitFailure
from estimators.core.fit import Array, Fit, Link
from estimators.core.linalg import from_basis
from estimators.core.registry import Column, estimator
from estimators.selection.cohorts import (
    Cohorts,
    finely_binned,
    sample_moments,
    sort_cohorts,
    standardise,
)
from estimators.selection.parameters import all_parameters
from estimators.selection.recovery import recover, recovered_names
from estimators.selection.search import Maximum, maximise

Slopes = Literal["free", "shared"]
Level = Annotated[float, Gt(0), Le(1)]
SKEW_LEVEL = 0.001
_CHI_SQUARE_95 = 3.841458820694124


class Estimates(NamedTuple):
    """Every cohort's parameters in turn, shared slopes repeated, and their covariance."""

    params: Array
    cov: Array
    maxima: list[Maximum]

    @property
    def flags(self) -> tuple[str, ...]:
        close = any(2 * (top.value - top.sharp) < _CHI_SQUARE_95 for top in self.maxima)
        return ("sharp cut-off not rejected",) if close else ()


@estimator
def truncated_probit(
    X: Array,
    *,
    terms: Sequence[str] = (),
    cohort: Column | None = None,
    slopes: Slopes = "free",
    participates: Column | None = None,
    skew_level: Level = SKEW_LEVEL,
) -> Fit:
    """Probit selection rule from participants' covariates alone, taken as normal before selection.

    X (n, 1 + p) holds ones and z. Maximises (4.47), which for p = 1 is (4.19):

        Σ ln φₚ(z; μ, Σ) + Σ ln Φ(γ₀ + z'γ*) - n ln Φ((γ₀ + μ'γ*)/√(1 + γ*'Σγ*)).

    Each `cohort` has its own μ, Σ and γ₀, and its own or shared `slopes` (4.65). A cohort with
    `participates` = 0 was seen through its non-participants (4.75). Errors are from the Hessian.
    The fit fails unless a likelihood ratio test rejects normal covariates at `skew_level`.
    `extra` has participation rates, sizes and shares (4.67-4.69), and non-participants' moments.
    """
    sample = sort_cohorts(X, cohort, participates)
    estimates = estimate(sample, slopes, skew_level)
    p, counts = X.shape[1] - 1, sample.bounds[1:] - sample.bounds[:-1]
    names, reported, extra_names = _layout(tuple(terms), sample.suffixes, slopes)
    values, errors = recover(estimates.params, estimates.cov, counts, sample.signs, p, _pairs(p))
    cov = estimates.cov.take(reported, axis=0).take(reported, axis=1)

    def details() -> dict[str, float | str]:
        _, S = sample_moments(sample.XT[1:], sample.bounds)
        normal = -0.5 * counts @ (np.linalg.slogdet(S)[1] + p * math.log(2 * math.pi * math.e))
        gain = sum(top.value for top in estimates.maxima)
        return {
            "log_likelihood": float(normal + gain),
            "lr_against_normal": 2 * gain,
            "lr_against_sharp_cutoff": 2 * min(top.value - top.sharp for top in estimates.maxima),
        }

    return Fit(
        estimates.params[reported],
        np.sqrt(cov.diagonal()),
        names,
        extra=dict(zip(extra_names, values.tolist(), strict=True)),
        extra_se=dict(zip(extra_names, errors.tolist(), strict=True)),
        cov=cov,
        flags=estimates.flags,
        link=NORMAL if len(counts) == 1 else Link(_no_fit, _no_fit, _no_fit),
        details=details,
    )


def estimate(sample: Cohorts, slopes: Slopes, skew_level: float) -> Estimates:
    """The maximum likelihood estimates, for other estimators to build on."""
    XT, bounds, signs, _ = sample
    if slopes == "shared" or len(signs) == 1:
        return _one_slope(XT, bounds, signs, skew_level)
    parts = [
        _one_slope(
            XT[:, bounds[j] : bounds[j + 1]].copy(),
            bounds[j : j + 2] - bounds[j],
            signs[j : j + 1],
            skew_level,
        )
        for j in range(len(signs))
    ]
    params, m = np.concatenate([part.params for part in parts]), len(parts[0].params)
    cov = np.zeros((len(params), len(params)))
    for j, part in enumerate(parts):
        cov[j * m : (j + 1) * m, j * m : (j + 1) * m] = part.cov
    return Estimates(params, cov, [part.maxima[0] for part in parts])


def _one_slope(XT: Array, bounds: Array, signs: Array, skew_level: float) -> Estimates:
    """Fit cohorts that share their slopes."""
    if len(signs) == 1 and len(XT) == 2 and XT.shape[1] >= FINE_FROM:
        with contextlib.suppress(FitFailure):  # only the rows themselves can fail a fit
            rows, T, means, S, width = finely_binned(XT[1], signs[0])
            top = maximise(rows, skew_level)
            if abs(top.point[1]) * width < FINE:
                return _at_maximum(top, T, rows.counts, signs, means, S)
    means, S = sample_moments(XT[1:], bounds)
    rows, T = standardise(XT, bounds, signs, means, S)
    return _at_maximum(maximise(rows, skew_level), T, rows.counts, signs, means, S)


def _at_maximum(
    top: Maximum, T: Array, counts: Array, signs: Array, means: Array, S: Array
) -> Estimates:
    point, _, rule_cov = from_basis(T, top.point, top.factor, 1.0)
    pairs = _pairs(means.shape[1])
    return Estimates(*all_parameters(point, rule_cov, counts, signs, means, S, pairs), [top])


def _no_fit(index: Array) -> Array:
    raise BadArgument("each cohort has its own rule, so X alone gives no fitted values")


@functools.cache
def _pairs(p: int) -> Array:
    return np.array([(r, r) for r in range(p)] + [(r, s) for r in range(p) for s in range(r)])


@functools.lru_cache(maxsize=64)
def _layout(
    terms: tuple[str, ...], suffixes: tuple[str, ...], slopes: Slopes
) -> tuple[tuple[str, ...], Array, tuple[str, ...]]:
    """The names of `params`, their places in `Estimates` (the rules first), and `extra`'s names."""
    z = terms[1:]
    moments = tuple(f"mean_{term}" for term in z) + tuple(
        f"sd_{z[r]}" if r == s else f"cov_{z[s]}_{z[r]}" for r, s in _pairs(len(z))
    )
    m, rules, rest = len(terms) + len(moments), [], []
    for j, suffix in enumerate(suffixes):
        own = terms if slopes == "free" else terms[:1]
        rules += [(term + suffix, j * m + r) for r, term in enumerate(own)]
        rest += [(name + suffix, j * m + r) for r, name in enumerate(moments, len(terms))]
    if slopes == "shared":
        rules += [(term, r) for r, term in enumerate(z, 1)]
    names, places = zip(*rules, *rest, strict=True)
    extra_names = recovered_names(moments, suffixes)
    every = names + extra_names
    if len(set(every)) < len(every):
        twice = next(name for name in every if every.count(name) > 1)
        raise BadArgument(f"two results would be named '{twice}'; rename that covariate")
    return names, np.array(places), extra_names
