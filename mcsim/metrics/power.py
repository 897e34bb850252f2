"""Size-corrected power."""

import math
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.metrics.draws import Draws, Measured
from mcsim.metrics.replications import NotReported


def corrected_power(draws: Draws, null: Draws) -> tuple[Measured, Measured]:
    """The share of tests that reject at the critical value that `null` gives the right size.

    Returns it twice: with the error from its own samples, and with that from the null's.
    """
    if draws.trim:
        raise InputError("corrected_power reads the tails, and so needs a target without 'trim'")
    own, base = _surprise(draws), _surprise(null)
    ok, sound = ~np.isnan(own), ~np.isnan(base)
    if not ok.any() or not sound.any():
        nothing = Measured(math.nan, own * np.nan, 0, len(own))
        return nothing, nothing
    size = draws.test_level
    reach = min(2 * math.sqrt(size * (1 - size) / sound.sum()), size, 1 - size)
    cuts = np.quantile(base[sound], [size - reach, size, size + reach], method="inverted_cdf")
    low, power, high = (float(np.mean(own[ok] <= cut)) for cut in cuts)
    slope = (high - low) / (2 * reach)
    parts = np.where(ok, (own <= cuts[1]) - power, 0) / ok.sum()
    null_parts = -slope * np.where(sound, (base <= cuts[1]) - size, 0) / sound.sum()
    counts = int(ok.sum()), int((~ok).sum())
    return Measured(power, parts, *counts), Measured(power, null_parts, *counts)


def _surprise(draws: Draws) -> Any:
    """A statistic that is small when the test rejects."""
    if draws.p_value:
        return draws.estimate
    if draws.se is None:
        raise NotReported("corrected_power needs a p-value, or an estimate with a standard error")
    t = (draws.estimate - draws.null) / draws.se
    return {"two-sided": -np.abs(t), "less": t, "greater": -t}[draws.alternative]
