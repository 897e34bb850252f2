"""Reading the results of statsmodels, linearmodels, pyfixest, scikit-learn and SciPy by name.

A result is known by its attributes, so no library is imported. One that was fitted to bare arrays
has no names of its own, and takes `terms`, the names of the columns of X.
"""

import math
import re
from typing import Any

import numpy as np

from estimators.core.fit import Array, Fit, Link

Terms = tuple[str, ...]

_MADE_UP = re.compile(r"const|x\d+|[Ee]xog(\.\d+)?")


class Unnamed(ValueError):
    """A result's estimates cannot be matched with the formula's terms."""


def read_result(result: Any, terms: Terms) -> Fit | None:
    """The `Fit` that a library's result stands for, or None if it is no such result."""
    if hasattr(result, "params") and hasattr(type(result), "std_errors"):
        return _from_linearmodels(result, terms)
    if hasattr(result, "params") and (_library(result) == "statsmodels" or hasattr(result, "bse")):
        return from_statsmodels(result, terms)
    if _library(result) == "pyfixest" and hasattr(result, "coef"):
        return _from_pyfixest(result)
    if hasattr(model := getattr(result, "best_estimator_", result), "coef_"):
        return from_sklearn(model, terms)
    if hasattr(result, "slope") and hasattr(result, "intercept"):
        return from_line(result, terms)
    if hasattr(result, "statistic") and hasattr(result, "pvalue"):
        return Fit(np.array([result.statistic, result.pvalue]), names=("statistic", "p_value"))
    if _library(result) == "scipy" and hasattr(result, "x"):  # the result of an optimiser
        return Fit(result.x, converged=bool(getattr(result, "success", True)))
    return None


def from_statsmodels(result: Any, terms: Terms) -> Fit:
    params = np.array(result.params, float)
    names = _statsmodels_names(result, len(params), terms)
    if params.ndim == 2 and params.shape[1] > 1:  # a column for each outcome but the first
        names = tuple(f"{name}[{j + 1}]" for j in range(params.shape[1]) for name in names)
    fit = Fit(params.ravel("F"), names=names)
    try:
        fit.se = np.array(result.bse, float).ravel("F")
        covariance = np.array(result.cov_params(), float)
        if covariance.shape == (len(names), len(names)):
            fit.cov = covariance
    except (AttributeError, NotImplementedError, ValueError):
        pass  # a penalised fit has neither, nor has one whose Hessian is singular
    if getattr(result, "use_t", False):
        fit.df = getattr(result, "df_resid_inference", result.df_resid)
    converged = (getattr(result, "mle_retvals", None) or {}).get("converged", True)
    fit.converged = bool(converged and getattr(result, "converged", True))
    fit.link = _link(getattr(result, "model", None))
    return fit


def from_sklearn(model: Any, terms: Terms) -> Fit:
    """`coef_` and `intercept_`, with a penalty that cross-validation chose as an extra."""
    if len(np.atleast_2d(model.coef_)) > 1:
        raise Unnamed("the model has coefficients for several outcomes")
    values = np.ravel(model.coef_).tolist()
    own = getattr(model, "feature_names_in_", None)
    names = _matched(len(values), terms) if own is None else _plain(own)
    estimates = dict(zip(names, values, strict=True))
    if getattr(model, "fit_intercept", True) and hasattr(model, "intercept_"):
        constant = estimates.get("Intercept", 0.0) + np.ravel(model.intercept_)[0]
        estimates["Intercept"] = constant
    order = [term for term in terms if term in estimates]
    order += [name for name in estimates if name not in terms]
    fit = Fit(np.array([estimates[name] for name in order]), names=tuple(order))
    for name in ("alpha", "l1_ratio", "C"):
        if np.size(chosen := getattr(model, f"{name}_", ())) == 1:
            fit.extra[name] = float(np.ravel(chosen)[0])
    if type(model).__name__.startswith("LogisticRegression"):
        fit.link = Link(_logistic, _logistic_slope, _logistic_curvature)
    return fit


def from_line(result: Any, terms: Terms) -> Fit:
    """A result of `linregress`, `theilslopes` or `siegelslopes`."""
    slopes = [term for term in terms if term != "Intercept"]
    names = ("Intercept", slopes[0] if len(slopes) == 1 else "slope")
    fit = Fit(np.array([result.intercept, result.slope]), names=names)
    if hasattr(result, "stderr"):
        fit.se = np.array([result.intercept_stderr, result.stderr])
        fit.extra = {"p_value": float(result.pvalue), "rvalue": float(result.rvalue)}
        if result.stderr > 0 and 0 < (share := result.rvalue**2) < 1:
            # The result omits n, but t² = df r² / (1 − r²).
            fit.df = round((result.slope / result.stderr) ** 2 * (1 - share) / share)
    return fit


def _from_linearmodels(result: Any, terms: Terms) -> Fit:
    names = _plain(result.params.keys())
    if terms and all(
        name.lower().startswith("exog") and _MADE_UP.fullmatch(name) for name in names
    ):
        names = _matched(len(names), terms)
    fit = Fit(np.array(result.params, float), np.array(result.std_errors, float), names)
    if np.shape(getattr(result, "cov", ())) == (len(names), len(names)):
        fit.cov = np.array(result.cov, float)
    if getattr(result, "debiased", False) or getattr(result, "_debiased", False):
        fit.df = result.df_resid
    return fit


def _from_pyfixest(result: Any) -> Fit:
    estimates = result.coef()
    fit = Fit(np.array(estimates, float), np.array(result.se(), float), _plain(estimates.keys()))
    if getattr(result, "_method", "feols") == "feols":
        fit.df = getattr(result, "_df_t", math.inf)
    return fit


def _statsmodels_names(result: Any, count: int, terms: Terms) -> Terms:
    if hasattr(result.params, "keys"):
        return _plain(result.params.index if hasattr(result.params, "index") else result.params)
    model = getattr(result, "model", None)
    data = getattr(model, "data", None)
    offered = (
        getattr(result, "param_names", None),
        getattr(data, "param_names", None),
        getattr(model, "exog_names", None),
    )
    own = next((list(names) for names in offered if names and len(names) == count), [])
    labelled = hasattr(getattr(data, "orig_exog", None), "columns")
    if own and (not terms or (labelled and (count != len(terms) or {*_plain(own)} == {*terms}))):
        return _plain(own)
    if count == len(terms) and not any(name in ("alpha", "Group Var") for name in own):
        columns = own or list(terms)
    else:
        columns = [name for name in own if _MADE_UP.fullmatch(name)] or own or [""] * count
    matched = _matched(len(columns), terms)
    if (
        "const" in columns
        and "Intercept" in terms
        and matched[columns.index("const")] != "Intercept"
    ):
        raise Unnamed("the model's columns are not in the order of X")
    if len(matched) == count:
        return matched
    renamed = dict(zip(columns, matched, strict=True))
    return tuple(renamed.get(name, name) for name in own)


def _matched(count: int, terms: Terms) -> Terms:
    """The names of `count` columns that are all of X, or all but its intercept."""
    for names in (terms, tuple(term for term in terms if term != "Intercept")):
        if len(names) == count:
            return names
    raise Unnamed(f"the model has {count} coefficients for {len(terms)} names")


def _plain(labels: Any) -> Terms:
    return tuple("Intercept" if label == "const" else str(label) for label in labels)


def _link(model: Any) -> Link | None:
    """The mean of a statsmodels model as a function of its index."""
    kind = type(model).__name__
    if kind in ("Poisson", "NegativeBinomial", "NegativeBinomialP", "GeneralizedPoisson"):
        return Link(np.exp, np.exp, np.exp)
    link = getattr(getattr(model, "family", None), "link", None)
    if kind in ("Logit", "Probit", "BetaModel"):
        link = model.link
    if link is None or type(link).__name__.lower() == "identity":
        return None
    return Link(link.inverse, link.inverse_deriv, link.inverse_deriv2)


def _library(value: Any) -> str:
    return type(value).__module__.partition(".")[0]


def _logistic(index: Array) -> Array:
    return 0.5 + 0.5 * np.tanh(index / 2)


def _logistic_slope(index: Array) -> Array:
    return _logistic(index) * _logistic(-index)


def _logistic_curvature(index: Array) -> Array:
    return -_logistic_slope(index) * np.tanh(index / 2)
