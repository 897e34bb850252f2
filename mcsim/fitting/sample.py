"""Choosing the rows that a model can use, and saying why the others were dropped."""

import ast
import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.files.dataset import Dataset
from mcsim.fitting.names import columns_used, with_labels
from mcsim.language.evaluate import condition, evaluate, is_text, number
from mcsim.language.expression import Expression, arguments, callee, operands
from mcsim.language.formula import Levels
from mcsim.language.scope import Scope
from mcsim.language.series import lag
from mcsim.notices import notify
from mcsim.study.model import Model

Part = tuple[Expression, ast.expr]


@dataclass
class Sample:
    """A model's arrays on the rows that it can use.

    Attributes:
        rows: Their positions in the data.
        dropped: How many other rows there are, each counted under the first reason that applies.
        arrays, terms: What `Model.arrays` gives, with rows on the last axis.
    """

    model: Model
    data: Dataset
    rows: Array
    dropped: dict[str, int] = field(default_factory=dict)
    levels: dict[str, Levels] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    terms: dict[str, tuple[str, ...]] = field(default_factory=dict)
    lags: dict[str, Array] = field(default_factory=dict)

    @property
    def losses(self) -> str:
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in self.dropped.items())
        return f"{sum(self.dropped.values()):,} of {len(self.data):,} rows: {reasons}"

    def scope(self, expressions: Iterable[Expression], rows: Array | None = None) -> Scope:
        """The columns of `expressions`. Lags and row numbers are those of the whole file."""
        at = self.rows if rows is None else rows
        names = columns_used(self.data, (name for e in expressions for name in e.names))
        calls = {
            "lag": lambda node, _: self.lags[ast.unparse(node)][at],
            "row": lambda *_: at + 1.0,
        }
        return Scope({name: self.data[name][at] for name in names}, at.shape, calls=calls)

    def drop(self, unusable: Array, reason: str) -> None:
        if count := int(unusable.sum()):
            self.dropped[reason] = self.dropped.get(reason, 0) + count
            self.rows = self.rows[~unusable]
        if not len(self.rows):
            raise InputError(f"nothing is left after dropping {self.losses}", self.data.path)


def select(model: Model, data: Dataset) -> Sample:
    """The sample that `model` is fitted to."""
    data = with_labels(model, data)
    sample = Sample(model, data, np.arange(len(data)))
    if subset := model.subset:
        _refuse_bare_words(subset, data)
        _drop_missing(sample, [(subset, subset.tree)])
        sample.drop(~condition(subset, sample.scope([subset])), f"outside the subset {subset.text}")
    outcome = model.columns.get("y") if model.method.missing_outcome else None
    parts = [(e, e.tree) for key, e in model.columns.items() if key != "y" or not outcome]
    parts += [(f.expression, f.tree) for matrix in model.matrices.values() for f in matrix.factors]
    _drop_missing(sample, parts)
    for expression, tree in parts:
        scope = sample.scope([expression])
        if not is_text(values := scope.spread(evaluate(expression, scope, tree))):
            sample.drop(~np.isfinite(values), f"where {ast.unparse(tree)} is not finite")
    absent = _lacks(sample, outcome, outcome.tree)[sample.rows] if outcome else None
    scope = sample.scope(model.expressions)
    if (y := model.columns.get("y")) and is_text(words := evaluate(y, scope)):
        example = f"I({y.text} == '{max(scope.spread(words))}')"
        cause = f"the outcome {y.text} is text. Say which value counts as 1, as in {example}"
        raise InputError(cause, data.path)
    _warn_of_gaps(sample)
    sample.levels = _levels(sample, scope)
    sample.arrays, sample.terms = model.arrays(scope, sample.levels)
    if absent is not None:
        values = sample.arrays["y"]
        sample.arrays["y"] = np.where(absent | ~np.isfinite(values), np.nan, values)
    return sample


def _warn_of_gaps(sample: Sample) -> None:
    """HAC errors take neighbouring rows for neighbouring periods."""
    gaps = np.flatnonzero(np.diff(sample.rows) > 1)
    if sample.model.options.get("cov") == "hac" and len(gaps):
        line = sample.data.line(sample.rows[gaps[0]] + 1)
        notify(
            f"Rows within the series are dropped, the first on line {line}. "
            "The HAC errors take the rows that are left as consecutive."
        )


def _refuse_bare_words(subset: Expression, data: Dataset) -> None:
    """A shell strips the quotes from region == "north" unless they are inside others."""
    columns = [name for name in subset.names if name in data.frame]
    for word in (name for name in subset.names if name not in data.frame):
        for column in columns:
            if data[column].dtype == object and (data[column] == word).any():
                example = f"{column} == '{word}'"
                raise InputError(f'put a word in quotes, as in --subset "{example}"')


def _drop_missing(sample: Sample, parts: list[Part]) -> None:
    for expression, tree in parts:
        calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
        handled = any(callee(call) == "is_missing" for call in calls)
        for name, gaps in _needs(sample, expression, tree):
            if handled:
                continue  # the expression says what a missing value comes to
            sample.drop(gaps[sample.rows], f"with {name} missing")
            if name not in sample.lags and sample.data[name].dtype != object:
                sample.drop(np.isinf(sample.data[name][sample.rows]), f"with {name} infinite")


def _needs(sample: Sample, expression: Expression, node: ast.AST) -> Iterator[tuple[str, Array]]:
    """The columns and lags that `node` reads in its own row, and where each is missing."""
    if isinstance(node, ast.Name):
        for name in columns_used(sample.data, [node.id]):
            yield name, sample.data.missing(name)
    elif isinstance(node, ast.Call) and callee(node) == "lag":
        sample.lags[text := ast.unparse(node)] = _lagged(sample, expression, node)
        yield text, np.isnan(sample.lags[text])
    else:
        for child in operands(node):
            yield from _needs(sample, expression, child)


def _lacks(sample: Sample, expression: Expression, node: ast.AST) -> Array:
    gaps = (gap for _, gap in _needs(sample, expression, node))
    return functools.reduce(np.logical_or, gaps, np.zeros(len(sample.data), bool))


def _lagged(sample: Sample, expression: Expression, call: ast.Call) -> Array:
    """A lag over all rows of the file, so that a dropped row does not close the gap it leaves."""
    nodes = arguments(call)
    gaps = {key: _lacks(sample, expression, node) for key, node in nodes.items()}
    scope = sample.scope([expression], np.arange(len(sample.data)))
    given = {
        key: (evaluate if key == "by" else number)(expression, scope, node)
        for key, node in nodes.items()
    }
    given["x"] = np.where(gaps["x"], np.nan, given["x"])
    lagged = lag(scope, **given)
    if {"unit", "time"} <= sample.model.columns.keys() and "by" in given and "start" not in given:
        lagged = _lag_in_time(sample, given["x"], int(given.get("k", 1)))
    return np.where(gaps.get("by", False), np.nan, lagged)


def _lag_in_time(sample: Sample, x: Array, k: int) -> Array:
    """Where a method is told the unit and time, neither the rows' order nor a gap misleads it."""
    columns = [sample.model.columns[key] for key in ("unit", "time")]
    scope = sample.scope(columns, np.arange(len(x)))
    unit, time = (pd.factorize(scope.spread(evaluate(c, scope)), sort=True)[0] for c in columns)
    known = pd.Series(x, pd.MultiIndex.from_arrays([unit, time]))[(unit >= 0) & (time >= 0)]
    earlier = pd.MultiIndex.from_arrays([unit, time - k])
    return known[~known.index.duplicated()].reindex(earlier).to_numpy(float)


def _levels(sample: Sample, scope: Scope) -> dict[str, Levels]:
    """Each factor's levels; a categorical column keeps its own order."""
    levels = sample.model.levels(scope)
    for key, matrix in sample.model.matrices.items():
        for factor in matrix.factors:
            found = levels[key].get(factor.name, [])
            if len(found) == 1:
                raise InputError(f"{factor.name} is '{found[0]}' in every row that is used")
            column = factor.tree.id if found and isinstance(factor.tree, ast.Name) else None
            if column and factor.base is None and (order := sample.data.order(column)):
                found.sort(key=order.index)
    return levels
