"""What a spec without `tables` and `figures` gets, and what exhibits say about themselves."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.report.exhibits import plan_exhibits
from mcsim.report.figures.draw import render
from mcsim.report.figures.ticks import round_ticks, tick_labels
from mcsim.report.formats import to_csv
from mcsim.report.highlights import highlights
from mcsim.report.text import plain
from tests.mcsim.report.reading import pages
from tests.mcsim.support import row, run, spec

ERRORS = {cov: {"method": "ols", "formula": "y ~ x", "cov": cov} for cov in ("hc0", "hc1", "hc3")}


def exhibits(folder, **keys):
    results = run(spec(**keys), folder)
    return results, *(each.exhibit for each in plan_exhibits(results._findings))


def test_estimators_go_across_and_the_figure_shows_where_they_differ(tmp_path):
    _, table, figure = exhibits(
        tmp_path,
        grid={"n": [12], "kind": ["plain", "odd", "other"]},
        estimators=ERRORS | {"probit": {"formula": "y ~ x"}},
        metrics=["bias", "mean_se"],
    )
    assert [plain(text) for text, _ in table.header[1]] == ["kind", *2 * [*ERRORS, "probit"]]
    assert plain(table.title) == "Bias and mean standard error for x, n = 12, by kind"
    (panel,) = figure.panels
    assert panel.y_label == "Mean SE" and "Every fit failed for probit" in plain(figure.note)
    assert [(series.label, series.style) for series in panel.series] == [
        (x, "dots") for x in ERRORS
    ]


def test_lines_that_coincide_are_one_and_added_ones_do_not_set_the_scale(tmp_path):
    figures = [{"estimators": list(ERRORS), "metrics": "bias"}, {"metrics": "bias", "added": "far"}]
    theory = {"far": {"x": {"bias": "n"}}}
    _, same, added = exhibits(
        tmp_path, estimators=ERRORS, theory=theory, tables=[], figures=figures
    )
    assert [series.label for series in same.panels[0].series] == ["hc0, hc1 and hc3 coincide"]
    assert added.panels[0].y_range == same.panels[0].y_range and "far" in plain(added.note)


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ({}, "two-sided 5% tests of x = 0. The true value is 2, so they are the tests' power"),
        (
            {"null": 2, "alternative": "less", "df": "inf"},
            "one-sided 5% tests of x = 2 against a smaller value, with normal critical values.",
        ),
    ],
)
def test_a_rejection_rate_says_what_was_tested(tmp_path, target, words):
    _, table, figure = exhibits(tmp_path, truth={"x": {"value": 2} | target}, metrics=["rejection"])
    assert words in plain(table.note) and words in plain(figure.note)
    assert plain(table.title) == "Rejection rate of ols for x, by n"


def test_trimming_is_marked_in_every_file(tmp_path):
    _, table, figure = exhibits(
        tmp_path, truth={"x": {"value": 2, "trim": 0.05}}, metrics=["quantile(0.25)", "sd"]
    )
    assert "x (5% trimmed)" in to_csv(table) and "25% quantile" in to_csv(table)
    assert "5% trimmed" in pages(render(figure)["pdf"])[0]


def test_a_distribution_function_is_the_share_at_or_below(tmp_path):
    figures = [{"kind": "cdf", "where": "n == 30", "range": [1.5, 2.5]}]
    results, figure = exhibits(tmp_path, tables=[], figures=figures)
    (series,) = figure.panels[0].series
    estimates = results.estimates.query("n == 30 and parameter == 'x'").estimate.to_numpy()
    np.testing.assert_array_equal(series.y, (estimates <= series.x[:, None]).mean(axis=1))
    assert (series.x[0], series.x[-1], figure.panels[0].truth) == (1.5, 2.5, 2)


def test_without_a_conclusion_the_summary_names_the_estimator_that_is_off(tmp_path):
    estimators = {"good": {"method": "ols", "formula": "y ~ x"}}
    estimators["bad"] = {"method": "ols", "formula": "I(2 * y) ~ x"}
    results = run(spec(estimators=estimators), tmp_path)
    (text,) = map(plain, highlights(results._findings))
    worst = max(row(results, estimator="bad", metric="bias", n=n).value for n in (30, 60))
    assert f"with bad, at {worst:.2f} (n" in text and "With good it is within" in text
    assert "lowest with good in 2 of the 2 scenarios" in text


@settings(derandomize=True, max_examples=60)
@given(st.floats(1e-9, 1e9), st.floats(1e-4, 1e4), st.booleans())
def test_ticks_are_within_the_axis_and_read_as_their_values(low, spread, logarithmic):
    limits = low, low * (1 + spread)
    ticks = round_ticks(limits, logarithmic, 6)
    labels = tick_labels(ticks, even=not logarithmic)
    assert len(ticks) >= 2 and limits[0] <= ticks[0] and ticks[-1] <= limits[1]
    read = [float(label.replace(",", "").replace("−", "-")) for label in labels]
    np.testing.assert_allclose(read, ticks, rtol=1e-7)


def test_estimators_with_targets_of_their_own_get_a_line_each(tmp_path):
    estimators = {name: {"compute": {f"{name}_y": f"{name}(y)"}} for name in ("mean", "sd", "max")}
    _, table, *_ = exhibits(
        tmp_path, grid={"n": [9]}, estimators=estimators, truth=None, metrics=None
    )
    assert [plain(text) for text, _ in table.header[0]] == ["Parameter", "Estimator", "Mean", "SD"]
    assert len(table.body) == 3
