"""What a metric is called: at the head of a column, and in a sentence."""

import re
from typing import NamedTuple


class Wording(NamedTuple):
    """`meaning` has maths between dollars; it speaks of an estimate θ̂ of the truth θ."""

    heading: str
    words: str
    meaning: str


_ERROR = r"\hat\theta - \theta"
_WORDINGS = {
    "mean": Wording("Mean", "mean", r"the mean of $\hat\theta$"),
    "median": Wording("Median", "median", r"the median of $\hat\theta$"),
    "sd": Wording("SD", "standard deviation", r"the standard deviation of $\hat\theta$"),
    "bias": Wording("Bias", "bias", f"the mean of ${_ERROR}$"),
    "median_bias": Wording("Median bias", "median bias", f"the median of ${_ERROR}$"),
    "relative_bias": Wording("Relative bias", "relative bias", rf"the mean of $({_ERROR})/\theta$"),
    "mse": Wording("MSE", "MSE", f"the mean of $({_ERROR})^2$"),
    "rmse": Wording("RMSE", "RMSE", f"the root of the mean of $({_ERROR})^2$"),
    "mae": Wording("MAE", "mean absolute error", f"the mean of $|{_ERROR}|$"),
    "median_ae": Wording(
        "Median abs. error", "median absolute error", f"the median of $|{_ERROR}|$"
    ),
    "mad": Wording("MAD", "MAD", r"the median distance of $\hat\theta$ from its median"),
    "mean_se": Wording("Mean SE", "mean standard error", "the mean of the standard errors"),
    "model_se": Wording("Model SE", "model standard error", "the root mean square standard error"),
    "sd_se": Wording(
        "SD of SE", "spread of the standard errors", "the standard deviation of the standard errors"
    ),
    "coverage": Wording("Coverage", "coverage", r"the share of intervals that hold $\theta$"),
    "width": Wording("Interval width", "interval width", "the mean width of the intervals"),
    "rejection": Wording("Rejection", "rejection rate", "the share of tests that reject"),
    "relative_gap": Wording(
        "Relative gap", "relative gap", "the root mean square of the relative distance from"
    ),
}
CHIEF = ("bias", "rmse", "coverage", "rejection")  # shown first where not all can be
_PAIRINGS = {"ratio": "over that of", "difference": "less that of"}


def heading(metric: str) -> str:
    return wording(metric).heading


def wording(metric: str) -> Wording:
    """The meaning of a paired metric ends where the reference estimator's name should follow."""
    if metric in _WORDINGS:
        return _WORDINGS[metric]
    if level := re.fullmatch(r"quantile\((\d*\.?\d+(?:e-?\d+)?)\)", metric):
        name = f"{100 * float(level[1]):.6g}% quantile"
        return Wording(name, name, rf"the {name} of $\hat\theta$")
    base, _, pairing = metric.rpartition("_")
    if pairing in _PAIRINGS and (own := wording(base)).meaning:
        meaning = f"the {own.words} {_PAIRINGS[pairing]}"
        return Wording(f"{own.heading} {pairing}", f"{own.words} {pairing}", meaning)
    first, _, rest = metric.partition("_")
    if first in ("sd", "mse", "rmse", "mae", "mad"):
        first = first.upper()
    words = f"{first} {rest.replace('_', ' ')}".strip()
    return Wording(words[:1].upper() + words[1:], words, "")


def base_of(metric: str) -> str:
    """The metric behind a ratio or a difference."""
    base, _, pairing = metric.rpartition("_")
    return base if base and pairing in _PAIRINGS else metric
