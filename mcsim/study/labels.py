"""Which variables an estimator uses to tell groups apart, and which for their values."""

import ast
from collections.abc import Iterable, Iterator

from mcsim.language.expression import Expression, arguments, parts
from mcsim.notices import notify
from mcsim.study.estimator import Estimator
from mcsim.study.model import Model

_LABELLING = ("cluster", "groups", "unit", "strata")  # options that take a plain column of labels


def roles(estimator: Estimator) -> tuple[set[str], set[str]]:
    """The names that it, or a fit that it reads, uses as labels; and those used as values."""
    labels, values = set[str](), set[str]()
    for own in estimator.chain:
        whole = list(_whole_labels(own))
        rest = [e for e in own.expressions if e not in own.truths.values()]
        for expression, node in whole:
            rest.remove(expression)
            if isinstance(node, ast.Name):
                labels.add(node.id)
            else:
                rest.append(expression)
        for expression in rest:
            keys = list(_keys(expression))
            for part in parts(expression.tree):
                if isinstance(part, ast.Name):
                    (labels if part in keys else values).add(part.id)
    return labels, values


def check_lags(estimator: Estimator, label: str, design: Iterable[Expression]) -> None:
    """Say so if the design's lags all stay within groups, and one of the estimator's does not."""
    if None not in _lag_groups(estimator.expressions):
        return
    if (groups := _lag_groups(design)) and None not in groups:
        notify(
            f"A lag of '{label}' has no `by`, and so runs from one group into the next. "
            f"The design's lags have by={groups[0]}."
        )


def _lag_groups(expressions: Iterable[Expression]) -> list[str | None]:
    """The `by` of each lag."""
    lagging = (e for e in expressions if "lag" in e.built_in)
    calls = (node for e in lagging for node in parts(e.tree) if e.function(node) == "lag")
    groups = (arguments(call).get("by") for call in calls if isinstance(call, ast.Call))
    return [None if by is None else ast.unparse(by) for by in groups]


def _whole_labels(estimator: Estimator) -> Iterator[tuple[Expression, ast.expr]]:
    if estimator.clusters:
        yield estimator.clusters, estimator.clusters.tree
    if not isinstance(estimator, Model):
        return
    grouping = {key for keys in estimator.groups.values() for key in keys}
    for key, expression in estimator.columns.items():
        if key in grouping or key in _LABELLING:
            yield expression, expression.tree
    for formula in estimator.matrices.values():
        for factor in formula.factors:
            if factor.categorical:
                yield factor.expression, factor.tree


def _keys(expression: Expression) -> Iterator[ast.expr]:
    """What stands after `by=`."""
    for node in parts(expression.tree):
        if isinstance(node, ast.keyword) and node.arg == "by":
            yield from node.value.elts if isinstance(node.value, ast.List) else [node.value]
