"""What a table or figure says about itself: its default title, and what its numbers rest on."""

import ast
import contextlib
import math

from mcsim.errors import InputError
from mcsim.findings import Findings
from mcsim.language.expression import callee
from mcsim.metrics.lookup import Lookup
from mcsim.metrics.summary import Row
from mcsim.report.headings import base_of, wording
from mcsim.report.notation import inline, restrictions
from mcsim.report.selection import Chosen
from mcsim.report.text import Labels, Text, capitalised, joined, listed, percent, plain, symbol
from mcsim.spec.schema import ExperimentSpec
from mcsim.spec.targets import TargetSpec
from mcsim.study.study import Experiment

_MOST_NAMED = 4


def title(chosen: Chosen, opening: Text = "") -> Text:
    """As in "Bias and RMSE for β₁, by n and ρ"."""
    metrics = [str(metric) for metric in chosen.order["metric"]]
    if not opening:
        names = [chosen.labels.given.get(name) or wording(name).words for name in metrics]
        if len(names) > 1 and all(name.endswith("% quantile") for name in names):
            names = ["quantiles"]
        if len(names) > _MOST_NAMED:
            names = [*names[: _MOST_NAMED - 1], "other measures"]
        opening = listed(names) if metrics[0] in chosen.labels.given else capitalised(listed(names))
    by = [chosen.labels.key(key) for key in chosen.grid]
    if len(chosen.order["estimator"]) == 1:
        opening = opening, " of ", chosen.labels.value("estimator", *chosen.order["estimator"])
    return opening, chosen.context(["metric", "estimator"]), (", by ", listed(by)) if by else ""


def explanations(chosen: Chosen) -> list[Text]:
    """Sentences on which hypothesis was tested, the intervals' level, and any trimming."""
    found: list[Text] = []
    bases = {base_of(str(metric)) for metric in chosen.order["metric"]}
    if bases & {"coverage", "width"}:
        found.append(f"Intervals are at the {percent(chosen.experiment.spec.level)} level.")
    tested = [row for row in chosen.rows if base_of(row.metric) == "rejection"]
    groups = list(chosen.group(["parameter"], tested).values())
    found += dict.fromkeys(filter(None, (_test(chosen, rows) for rows in groups[:_MOST_NAMED])))
    if len(groups) > _MOST_NAMED:
        found.append("The other targets' tests are listed with the estimands.")
    if any(base_of(str(name)) != name for name in chosen.order["metric"]):
        reference = chosen.labels.value("estimator", chosen.experiment.reference)
        if chosen.experiment.spec.estimators:
            found.append(("Ratios and differences are against ", reference, "."))
    for name in dict.fromkeys(row.metric for row in chosen.rows if row.across):
        if words := crossing(chosen.findings, chosen.experiment, name):
            found.append((chosen.labels.value("metric", name), ": ", words, "."))
    if shares := sorted({row.trim for row in chosen.rows if row.trim}):
        listing = listed(map(percent, shares), " or ")
        found.append(("Trimmed: ", listing, " of the estimates are dropped from each tail."))
    return found


def crossing(findings: Findings, experiment: Experiment, metric: str) -> Text:
    """A derived result in words if it is a crossing: "the n at which the power reaches 0.8"."""
    labels, source = Labels(findings.study.spec.keys.labels), experiment.spec.derived[metric].value
    match Lookup(findings.replications).parse(source).tree:
        case ast.Call(func=ast.Name(id="crossing"), args=[ast.Name(id=key), result, level]):
            name = callee(result) if isinstance(result, ast.Call) else "result"
            words = labels.given.get(name) or wording(name).words
            what = "the ", labels.key(key), " at which the ", words, " reaches ", ast.unparse(level)
            return what, ", interpolated along the grid"
    return ""


def hypothesis(name: str, target: TargetSpec, labels: Labels) -> Text:
    """The null that is tested about a target that is no p-value, as in "β = 0"."""
    subject = Labels(labels.given).value("parameter", name)
    if " " in plain(subject):  # a description, not a symbol
        subject = symbol(target.estimate[0] if target.estimate else name)
    return subject, " = ", inline(target.null)


def described_test(name: str, spec: ExperimentSpec, labels: Labels) -> Text:
    """As in "two-sided 5% tests of β = 0"."""
    target = spec.truth.get(name, TargetSpec())
    null, size = hypothesis(name, target, labels), percent(spec.test_level)
    test: Text = (f"two-sided {size} tests of ", null)
    if target.alternative != "two-sided":
        side = "smaller" if target.alternative == "less" else "larger"
        test = (f"one-sided {size} tests of ", null, f" against a {side} value")
    if target.df is None:
        return test
    options = [estimator.model_extra or {} for estimator in spec.estimators.values()]
    has_own = any("bootstrap" in own or "'lower'" in str(own.get("compute")) for own in options)
    unless = " unless an estimator has its own" if has_own else ""
    if target.df.lstrip(".").lower() == "inf":
        return test, ", with normal critical values", unless
    return test, ", with the critical values of t(", inline(target.df), ")", unless


def tests_null(chosen: Chosen, row: Row) -> bool:
    """Whether the row is the rejection rate of a test that mcsim makes, not of a p-value."""
    if base_of(row.metric) != "rejection":
        return False
    draws = chosen.findings.replications.draws(row.cell, row.estimator, row.parameter)
    return draws is not None and not draws.p_value


def null_is_true(chosen: Chosen, row: Row) -> bool | None:
    """None if the truth is not known."""
    target = chosen.experiment.spec.truth.get(row.parameter)
    if target is None or target.value is None:
        return None
    if target.null == target.value:
        return True
    with contextlib.suppress(InputError):
        if not math.isnan(truth := chosen.truth(row)):
            return math.isclose(truth, row.cell.number(target.null), abs_tol=1e-12)
    return None


def _test(chosen: Chosen, rows: list[Row]) -> Text:
    spec, name = chosen.experiment.spec, rows[0].parameter
    target = spec.truth.get(name, TargetSpec())
    if not (simulated := [row for row in rows if row.n_ok + row.n_failed]):
        return ""
    if target.wald:
        return (
            f"Rejection rates are of {percent(spec.test_level)} Wald tests of ",
            restrictions(target.wald),
            ".",
        )
    if not tests_null(chosen, simulated[0]):
        return f"A test rejects if its p-value is at most {spec.test_level:g}."
    opening = (
        "Rejection rates are of ",
        described_test(name, spec, chosen.labels),
    )
    true = {null_is_true(chosen, row) for row in rows}
    if None in true:
        return opening, "."
    if true == {True}:
        return opening, ". That null is true, so they are the tests' size."
    truth = inline(str(target.value))
    if true == {False}:
        return opening, ". The true value is ", truth, ", so they are the tests' power."
    return (
        opening,
        ". They are the size where the true value, ",
        truth,
        ", meets the null, and otherwise the power.",
    )


def note(*sentences: Text) -> Text:
    return joined(filter(None, sentences), " ")
