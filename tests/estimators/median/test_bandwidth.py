"""The bandwidth rules."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from estimators import local_nlls, nllsf, sms
from estimators.median import cross_validation
from estimators.median.newton import scratch_for
from tests.estimators.median import twins
from tests.estimators.median.twins import LOSSES, PAPER, problem_of, sample


def leave_one_out(problem, loss, minima):
    h, thetas, values = minima
    rivals = cross_validation.rivals_among(problem.surface, loss, h, thetas, values)
    room = scratch_for(problem.surface)
    return cross_validation.leave_one_out(rivals, loss, h, problem.limit, np.inf, room)


@pytest.mark.parametrize(("name", "h"), [("normal", 1.0), ("logistic", 0.4), ("sms", 0.15)])
def test_the_leave_one_out_loss_is_that_of_refitting_every_deleted_sample(name, h):
    y, X = sample(2, 70)
    problem = problem_of(y, X)
    minima = problem.minimise(LOSSES[name], h)
    expected = twins.leave_one_out(name, y, X, h, minima.thetas[:3] / problem.size)
    rise = leave_one_out(problem, LOSSES[name], minima) - minima.values[0]
    # A deleted fit ends with a Newton step of up to 0.03 bandwidths, which it does not check.
    assert rise == pytest.approx(expected - minima.values[0], rel=0.02)


@pytest.mark.parametrize(("method", "name"), [(local_nlls, "normal"), (sms, "sms")])
def test_the_choice_is_that_of_working_out_every_bandwidth_from_every_start(method, name):
    same = 0
    for seed in range(40):
        y, X = sample(seed, 100, heteroscedastic=seed % 2)
        problem, loss = problem_of(y, X), LOSSES[name]
        grid = np.geomspace(0.05, 5, 16)
        criteria = {h: leave_one_out(problem, loss, problem.minimise(loss, h)) for h in grid}
        chosen = method(y, X, bandwidth="cv", **PAPER).extra["bandwidth"]
        same += chosen == min(criteria, key=criteria.get)
    assert same >= 38  # at the smallest bandwidths the two searches can meet different minima


@given(st.integers(0, 999), st.lists(st.floats(0.1, 4), min_size=2, max_size=6))
def test_the_choice_is_on_the_grid_and_flagged_at_its_ends(seed, grid):
    fit = local_nlls(*sample(seed, 80), grid=grid, **PAPER)
    assert fit.extra["bandwidth"] in grid
    given_h = local_nlls(*sample(seed, 80), bandwidth=fit.extra["bandwidth"], **PAPER)
    assert fit.params.tolist() == given_h.params.tolist()
    assert fit.extra["bandwidth_on_bound"] == (fit.extra["bandwidth"] in (min(grid), max(grid)))


def test_cross_validation_finds_the_scale_of_a_probit_model():
    y, X = sample(1, 3000)
    fit = local_nlls(y, X, grid=[0.25, 0.5, 1, 2, 4], **PAPER)
    assert (fit.extra["bandwidth"], fit.flags) == (1, ())
    assert local_nlls(y, X, grid=[0.1, 0.2], **PAPER).flags == ("bandwidth on a bound",)


def test_cross_validation_takes_linear_memory():
    y, X = sample(0, 10_000)
    local_nlls(y[:50], X[:50], **PAPER)
    tracemalloc.start()
    local_nlls(y, X, **PAPER)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * 8 * len(y)


@pytest.mark.parametrize(("method", "name"), [(sms, "sms"), (nllsf, "F")])
def test_the_plug_in_rule_is_updated_twice(method, name):
    y, X = sample(4, 400)
    problem, h = problem_of(y, X), 400**-0.2
    starts = problem.starts / problem.size
    for _ in range(2):
        h = twins.plug_in(twins.minimise(name, y, X, h, starts), name, y, X, h)
    fit = method(y, X, undersmooth=1, **PAPER)
    assert fit.extra["bandwidth"] == pytest.approx(h, abs=1e-8)
    assert fit.params[:2] == pytest.approx(twins.minimise(name, y, X, h, starts), abs=1e-8)
    assert method(y, X, **PAPER).extra["bandwidth"] == pytest.approx(h / 2, abs=1e-8)


def test_the_plug_in_rule_keeps_to_its_limits():
    fit = sms(*sample(4, 400), limits=(2, 3), undersmooth=1, **PAPER)
    assert fit.extra["bandwidth"] in (2, 3)
    assert fit.flags == ("bandwidth on a bound",)


def test_silverman_uses_the_outcomes_standard_deviation():
    y, X = sample(0, 200)
    fit = sms(y, X, bandwidth="silverman", **PAPER)
    assert fit.extra["bandwidth"] == pytest.approx(1.06 * np.std(y, ddof=1) * 200**-0.2, abs=1e-8)
