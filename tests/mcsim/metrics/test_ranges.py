"""Claims that hold in part, our thresholds, and the reasons in words."""

import numpy as np
import pytest

from mcsim.errors import InputError
from mcsim.report.reasons import claim_detail
from mcsim.report.text import Labels, plain
from tests.mcsim.metrics.stored import claims_of

NOISE = np.tile([-0.01, 0.01], 50)
LABELS = Labels({"ols": "OLS", "jack": "Jackknife"})
KEYS = {
    "grid": {"n": [10, 20, 40, 80, 160]},
    "estimators": {"ols": {"formula": "y ~ x"}, "jack": {"method": "ols", "formula": "y ~ x"}},
}


def columns(label, n):
    """OLS has a bias of 8/n, and the jackknife of 4/n."""
    return {"estimate:x": 2 + (8 if label == "ols" else 4) / n + NOISE}


def decide(**keys):
    (claim,) = claims_of(columns, claims=[{"text": "A claim."} | keys], **KEYS)
    return claim


@pytest.mark.parametrize(
    ("limit", "keys", "verdict"),
    [
        (0.3, {}, "fails"),
        (0.3, {"over": "n"}, "holds in part"),
        (0.3, {"cells": "most"}, "holds"),
        (0.2, {"cells": "most"}, "too close to call"),
        (0.15, {"cells": "most"}, "fails"),
        (1, {"over": "n"}, "holds"),
        (0.05, {"over": "n"}, "fails"),
        ("7 / n if n > 10 else 0", {"over": "n"}, "fails"),
        ("8 / n if n > 10 else 0", {"over": "n"}, "too close to call"),
        (0.05, {"over": "n", "where": "n == 160"}, "too close to call"),
    ],
)
def test_verdicts(limit, keys, verdict):
    assert decide(holds=f"bias(ols, x) < ({limit})", **keys).verdict == verdict


def test_a_range_names_where_the_claim_holds_fails_and_is_undecided():
    claim = decide(holds="bias(ols, x) < 0.4", over="n")
    assert plain(claim_detail(claim, LABELS)).startswith(
        "Holds for n = 40 to 160. Fails for n = 10. Too close to call for n = 20. "
        "True in 3 of 5 cases, false in 1, undecided in 1. "
        "Weakest case, n = 10: the bias of OLS is 0.8, against 0.4 (z = −"
    )


def test_ranges_differ_by_estimator_and_merge_where_they_agree():
    keys = {"estimators": ["ols", "jack"], "over": ["estimator", "n"]}
    apart = decide(holds="bias(estimator, x) < 0.3", **keys)
    assert plain(claim_detail(apart, LABELS)).startswith(
        "Holds for OLS with n = 40 to 160; Jackknife with n = 20 to 160. Fails"
    )
    same = decide(holds="bias(estimator, x) < 30 - n", **keys)
    assert plain(claim_detail(same, LABELS)).startswith("Holds for n = 10 and 20. Fails")


def test_thresholds_are_shown_as_ours_and_both_quantities_are_named():
    claim = decide(
        holds="abs(bias(jack, x)) < left * abs(bias(ols, x, n=previous(n)))",
        where="n >= large",
        thresholds={"left": {"value": 0.5, "meaning": "the share that is left"}, "large": 40},
    )
    assert plain(claim_detail(claim, LABELS)).startswith(
        "Tested for n = 40 to 160. Our thresholds: 0.5, the share that is left; 40. "
        "True in all 3 cases. Weakest case, n = 160: the absolute bias of Jackknife is 0.025, "
        "against 0.05 for 0.5 × the absolute bias of OLS at the previous n (z = "
    )


def test_the_start_of_a_comparison_is_no_restriction():
    claim = decide(holds="bias(ols, x, n=160) < bias(ols, x)", where="n == 10")
    assert plain(claim_detail(claim, LABELS)).startswith(
        "Weakest case, n = 10: the bias of OLS at n = 160 is 0.05, against 0.8 for the bias of OLS"
    )


def test_a_specs_own_words_name_a_side():
    keys = {"where": "n == 10", "thresholds": {"half": 0.6}, "sides": ["", "the share left"]}
    claim = decide(holds="half > bias(jack, x) / bias(ols, x)", **keys)
    assert "Here the share left is 0.5, against our 0.6" in plain(claim_detail(claim, LABELS))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"over": "m"}, "not a key of the grid"),
        ({"over": "estimator"}, "list the claim's `estimators`"),
        ({"thresholds": {"n": 3}}, "already taken"),
        ({"sides": ["one"]}, "each side"),
    ],
)
def test_faulty_claims(keys, message):
    with pytest.raises(InputError, match=message):
        decide(holds="bias(ols, x) < 1", **keys)
