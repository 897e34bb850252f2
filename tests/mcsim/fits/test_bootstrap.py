"""The bootstrap against resamples refitted one by one in NumPy, and against SciPy's intervals."""

import numpy as np
import pytest
from scipy import stats

import mcsim
from estimators.bootstrap.plan import Plan, draws
from mcsim.runner import batches
from tests.mcsim.support import row, run, summary_bytes

R = 59


@pytest.fixture
def known_stream(monkeypatch):
    """Makes every bootstrap draw from default_rng(5)."""
    monkeypatch.setattr(batches, "resampling_stream", lambda *_: np.random.default_rng(5))


def least_squares(y, X, units, cov, clustered):
    n, k = X.shape
    bread = np.linalg.inv(X.T @ X)
    b = bread @ X.T @ y
    u = y - X @ b
    if cov == "classical" and not clustered:
        return b, np.sqrt(bread.diagonal() * (u @ u) / (n - k))
    scores = []
    for rows in (units == g for g in np.unique(units)) if clustered else np.eye(n, dtype=bool):
        values, vectors = np.linalg.eigh(np.eye(rows.sum()) - X[rows] @ bread @ X[rows].T)
        power = {"hc2": 0.5, "hc3": 1}.get(cov, 0)
        scores.append(bread @ X[rows].T @ (vectors * values**-power) @ vectors.T @ u[rows])
    G = len(scores)
    factor = G / (G - 1) * (n - 1) / (n - k) if cov in ("classical", "hc1") else 1
    return b, np.sqrt(factor * np.square(scores).sum(axis=0))


def twin(sample, scheme, cov, by_cluster, clustered, null=None):
    """The estimates, their errors, and the resamples' estimates less the truth, with errors."""
    y, X = sample.y.to_numpy(), np.column_stack([np.ones(len(sample)), sample.x, sample.w])
    units = sample.g.to_numpy(int) if by_cluster else np.arange(len(y))
    b, se = least_squares(y, X, units, cov, clustered)
    centre = b
    if null is not None:
        centre = np.insert(np.linalg.lstsq(X[:, [0, 2]], y - null * X[:, 1])[0], 1, null)
    u, G, found = y - X @ centre, units.max() + 1, []
    for drawn in np.hstack(list(draws(Plan(scheme, R), G, np.random.default_rng(5)))).T:
        if scheme == "pairs":
            blocks = [np.flatnonzero(units == g) for g in np.repeat(np.arange(G), drawn)]
            rows = np.concatenate(blocks)
            labels = np.repeat(np.arange(G), list(map(len, blocks)))
            found.append(least_squares(y[rows], X[rows], labels, cov, clustered))
        else:
            errors = u * drawn[units] if scheme == "wild" else u.reshape(G, -1)[drawn].ravel()
            found.append(least_squares(X @ centre + errors, X, units, cov, clustered))
    stars, errors = np.array(found).transpose(1, 0, 2)
    return b, se, stars - centre, errors


@pytest.mark.parametrize("scheme", ["pairs", "residual", "wild"])
@pytest.mark.parametrize(
    ("cov", "by_cluster", "clustered"),
    [
        ("classical", False, False),
        ("classical", True, False),
        ("classical", True, True),
        ("hc1", False, False),
        ("hc3", True, True),
        ("hc2", True, True),
    ],
)
def test_t_intervals_of_least_squares(replay, known_stream, scheme, cov, by_cluster, clustered):
    null = None if scheme == "pairs" else 2
    bootstrap = {"resample": scheme, "resamples": R, "interval": "t", "level": 0.9}
    bootstrap |= {"cluster": "g" if by_cluster else None, "null": null and f"x = {null}"}
    entry = {"formula": "y ~ x + w", "cov": cov, "cluster": "g" if clustered else None}
    design = None
    if scheme != "residual":  # clusters of unequal sizes
        variables = {
            "g": "floor(sqrt(row() - 1))",
            "x": "normal()",
            "w": "normal()",
            "y": "2 * x + normal()",
        }
        design = {"design": {"size": 60, "variables": variables}}
    sample, fits = replay({"ols": entry | {"bootstrap": bootstrap}}, **(design or {}))
    b, se, moved, errors = twin(sample, scheme, cov, by_cluster, clustered, null)
    t = np.sort(moved[:, 1] / errors[:, 1])
    np.testing.assert_allclose(fits["ols"].se, se, rtol=1e-9)
    np.testing.assert_allclose(fits["ols"].interval[1], b[1] - t[[56, 2]] * se[1], rtol=1e-7)
    if null:
        own = (b[1] - null) / se[1]
        beyond = min(np.mean(t > own + 1e-9), np.mean(t < own - 1e-9))
        assert fits["ols"].extra["p_value"] == pytest.approx(2 * beyond)


def test_the_wild_bootstrap_of_a_line_is_that_of_refitting(replay, known_stream):
    entry = {
        "method": "ols",
        "formula": "y ~ x",
        "bootstrap": {"resample": "wild", "interval": "t"},
    }
    entry["bootstrap"] |= {"cluster": "g", "resamples": R}
    _, fits = replay({"sums": entry | {"cluster": "g"}, "rows": entry | {"cluster": "g + 0.5"}})
    np.testing.assert_allclose(fits["sums"].interval, fits["rows"].interval, rtol=1e-9)


def test_every_kind_of_estimator_gets_the_same_resamples(replay, known_stream):
    @mcsim.estimator
    def own(y, X):
        return np.linalg.lstsq(X, y)[0]

    @mcsim.estimator
    def framed(data):
        assert data.g.nunique() == 12
        return {"x": np.linalg.lstsq(np.c_[np.ones(len(data)), data.x, data.w], data.y)[0][1]}

    bootstrap = {
        "bootstrap": {"cluster": "g", "resamples": R, "interval": "percentile", "level": 0.9}
    }
    model = {"formula": "y ~ x + w"}
    sample, fits = replay(
        {
            "plain": {"method": "ols"} | model,
            "ols": model | bootstrap,
            "2sls": model | bootstrap | {"instruments": "~ x + w"},
            "own": model | bootstrap,
            "framed": bootstrap,
            "computed": {"compute": {"x": "estimate(plain, x)"}} | bootstrap,
        }
    )
    b, _, moved, _ = twin(sample, "pairs", "classical", True, False)
    for label in ("ols", "2sls", "own", "framed", "computed"):
        j = fits[label].names.index("x")
        assert fits[label].se[j] == pytest.approx(moved[:, 1].std(ddof=1))
        np.testing.assert_allclose(fits[label].interval[j], b[1] + np.sort(moved[:, 1])[[2, 56]])


def test_absorbed_effects_and_weights_resample_like_dummies(replay, known_stream):
    bootstrap = {"resample": "wild", "resamples": R, "null": {"x": 2}, "weights": "webb"}
    common = {
        "method": "ols",
        "cluster": "g",
        "weights": "1 + d",
        "cov": "hc0",
        "bootstrap": bootstrap,
    }
    _, fits = replay(
        {
            "a": common | {"formula": "y ~ x", "absorb": "g"},
            "b": common | {"formula": "y ~ x + C(g)"},
        }
    )
    np.testing.assert_allclose(fits["a"].interval[0], fits["b"].interval[1], rtol=1e-7)


@pytest.mark.parametrize(("interval", "theirs"), [("bca", "BCa"), ("percentile", "percentile")])
def test_intervals_of_a_skewed_statistic_are_scipys(replay, interval, theirs):
    design = {"size": 30, "variables": {"y": "lognormal(0, 1)"}}
    entry = {"compute": {"m": "mean(y)"}, "bootstrap": {"interval": interval, "resamples": 40_000}}
    sample, fits = replay({"m": entry}, design=design)
    found = stats.bootstrap([sample.y], np.mean, n_resamples=40_000, method=theirs, rng=1)
    # Both sides have their own resamples: a limit's error is about 0.03 standard errors.
    np.testing.assert_allclose(
        fits["m"].interval[0], found.confidence_interval, atol=0.1 * found.standard_error
    )


@pytest.mark.parametrize("weights", ["rademacher", "mammen", "webb"])
def test_wild_weights_have_mean_0_and_variance_1(weights):
    drawn = np.hstack(
        list(draws(Plan("wild", 20_000, weights=weights), 7, np.random.default_rng(1)))
    )
    assert drawn.shape == (7, 20_000)
    assert abs(drawn.mean()) < 0.01 and abs(drawn.var() - 1) < 0.01
    assert abs(np.corrcoef(drawn) - np.eye(7)).max() < 0.03


def test_a_wild_test_has_its_size_and_is_the_same_however_it_is_run(study, tmp_path):
    bootstrap = {"resample": "wild", "resamples": 199, "null": "x = 2"}
    source = study(
        {"ols": {"formula": "y ~ x + w + d", "cluster": "g", "bootstrap": bootstrap}},
        truth={"x": {"value": 2, "null": 2}},
        metrics=["rejection"],
        replications=1500,
    )
    size = row(run(source, tmp_path / "whole"))
    assert abs(size.value - 0.05) < 3 * size.mcse
    run(source, tmp_path / "parts", replications=77)
    run(source, tmp_path / "parts")
    assert summary_bytes(tmp_path / "whole") == summary_bytes(tmp_path / "parts")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"method": "logit", "bootstrap": "wild"}, "is for ols"),
        ({"bootstrap": "clusters"}, "say what the clusters are"),
        ({"bootstrap": "wlid"}, "Did you mean 'wild'"),
        ({"bootstrap": {"null": "x = 1"}}, "only residual and wild"),
        ({"bootstrap": {"resample": "wild", "null": "z = 1"}}, "names no term"),
        ({"bootstrap": {"resamples": 9, "interval": "t"}}, "needs 39 resamples"),
        ({"bootstrap": 10**9}, "limit of 1,000,000"),
        ({"bootstrap": True, "cluster": ["g", "d"]}, "one 'cluster'"),
    ],
)
def test_a_bootstrap_that_cannot_be_is_refused(study, tmp_path, entry, message):
    with pytest.raises(mcsim.InputError, match=rf"line \d+: .*{message}"):
        run(study({"ols": {"formula": "d ~ x"} | entry}), tmp_path)
