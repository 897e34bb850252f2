"""One estimator's arrays for a batch of samples, and the rows of each that it is fitted to."""

import functools
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from estimators.core.errors import BadData
from estimators.core.fit import Array
from mcsim.fits.arguments import Arguments
from mcsim.language.evaluate import condition
from mcsim.language.expression import Expression
from mcsim.language.formula import Formula, Levels
from mcsim.language.logic import is_missing
from mcsim.language.scope import Scope
from mcsim.language.series import SUMMARIES
from mcsim.study.model import Model, column_values
from mcsim.study.samples import Samples


class _Built(NamedTuple):
    """One argument. `missing` marks the rows that are not finite, and is None if there are none."""

    values: Array
    terms: tuple[str, ...]
    levels: Levels
    missing: Array | None
    lost: Array | None


class Inputs:
    """`shared` lets the estimators of the same samples reuse each other's arrays.

    Attributes:
        rows: The rows in use, after `keep`, `subset`, lags and `missing: drop`; None means all.
        levels: For each matrix, its factors' levels on those rows, over the whole batch.
    """

    def __init__(self, model: Model, samples: Samples, scope: Scope, shared: dict[Any, Any]):
        assert scope.shape is not None
        self.model, self.samples, self.scope, self.shared = model, samples, scope, shared
        self.count = scope.shape[0]
        self.rows: Array | None = None
        self._lost = scope.lost
        self._narrow(samples.keep)
        if model.subset:
            self._narrow(condition(model.subset, scope))
        self._build()
        if (unusable := self._unusable_rows()) is not None:
            self._narrow(~unusable)
            self._build()  # means and levels must leave out those rows too

    @property
    def levels(self) -> dict[str, Levels]:
        return {key: self._built[key].levels for key in self.model.matrices}

    @property
    def lost(self) -> Array | None:
        """The rows that lags have left without a value."""
        return _either(self.scope.lost, *(built.lost for built in self._built.values()))

    @functools.cached_property
    def arguments(self) -> Arguments:
        arrays = {key: built.values for key, built in self._built.items()}
        for key, parts in self.model.groups.items():
            columns = [arrays.pop(part) for part in parts]
            name = "groups", *map(id, columns)
            if name not in self.shared:
                self.shared[name] = np.stack(np.broadcast_arrays(*columns), axis=1), columns
            arrays[key] = self.shared[name][0]
        terms = {
            "terms" if key == "X" else f"{key}_terms": self._built[key].terms
            for key in self.model.matrices
        }
        variables = functools.partial(self.samples.columns, rows=self.rows)
        return Arguments(self.count, arrays, terms, self.rows, variables, self.shared)

    def bad_data(self) -> dict[int, BadData]:
        """The samples that have a missing or infinite value in a row that is in use."""
        found: dict[int, BadData] = {}
        for key, built in self._checked().items():
            if built.missing is None:
                continue
            missing = self.scope.spread(built.missing)
            if self.rows is not None:
                missing = missing & self.rows
            culprit = self.model.columns.get(key) or self.model.matrices[key]
            for i in np.flatnonzero(missing.any(axis=1)).tolist():
                found.setdefault(i, BadData(f"missing or infinite values in {culprit.text}"))
        return found

    def _checked(self) -> dict[str, _Built]:
        exempt = "y" if self.model.method.missing_outcome else None
        return {key: built for key, built in self._built.items() if key != exempt}

    def _narrow(self, rows: Array | None) -> None:
        if rows is None:
            return
        rows = np.ascontiguousarray(self.scope.spread(rows))
        rows = rows if self.rows is None else self.rows & rows
        # Equal masks become one object, so that their estimators can share what follows.
        self.rows = self.shared.setdefault(("rows", np.packbits(rows).tobytes()), rows)
        self.scope.rows = self.rows

    def _unusable_rows(self) -> Array | None:
        """The rows that a lag has left empty, or under `missing: drop` all incomplete ones."""
        missing = _either(*(built.missing for built in self._checked().values()))
        if self.model.drop_missing:
            return _either(missing, *map(self._missing_in, self._names_in_data()))
        return None if missing is None or self.lost is None else missing & self.lost

    def _names_in_data(self) -> list[str]:
        """The variables that an estimator may read for itself from `data`."""
        if "data" not in self.model.method.inputs or self.model.formula:
            return []
        if not isinstance(text := self.model.options.get("formula"), str):
            return self.samples.variables
        return [n for n in self.samples.variables if re.search(rf"\b{re.escape(n)}\b", text)]

    def _missing_in(self, name: str) -> Array | None:
        """A data file's column that no expression names is not at hand, and so is passed over."""
        missing = is_missing(self.scope.values.get(name, 0.0))
        return missing if np.any(missing) else None

    def _build(self) -> None:
        labels = {part for parts in self.model.groups.values() for part in parts}
        self._built: dict[str, _Built] = {}
        for key, column in self.model.columns.items():
            kind = "labels" if key in labels else "y" if key == "y" else "column"
            build = functools.partial(_column, column, kind)
            self._built[key] = self._once((kind, column.text), [column], build)
        for key, formula in self.model.matrices.items():
            build = functools.partial(_matrix, formula)
            right = formula.text.removeprefix(formula.outcome.text if formula.outcome else "")
            sources = [factor.expression for factor in formula.factors]
            self._built[key] = self._once(("matrix", right.strip()), sources, build)

    def _once(
        self, name: tuple[str, str], sources: list[Expression], build: Callable[[Scope], _Built]
    ) -> _Built:
        """What `build` gives, or gave to an estimator whose rows make no difference to it."""
        if built := self.shared.get(name) or self.shared.get((*name, id(self.rows))):
            return built
        built = build(replace(self.scope, lost=self._lost))
        by_rows = built.levels or any(source.built_in & SUMMARIES for source in sources)
        self.shared[(*name, id(self.rows)) if by_rows else name] = built
        return built


def _column(expression: Expression, kind: str, scope: Scope) -> _Built:
    assert scope.shape is not None
    values = column_values(expression, scope, words=kind != "y")
    common = kind == "labels" and (np.ndim(values) < 2 or len(values) == 1)
    shape = (1, scope.shape[1]) if common else scope.shape
    if np.shape(values) != shape:
        values = np.broadcast_to(values, shape)
    missing = None if values.dtype == bool else _not_finite(values)
    return _Built(np.require(values, float, ["C", "W"]), (), {}, missing, scope.lost)


def _matrix(formula: Formula, scope: Scope) -> _Built:
    levels = formula.levels(scope, strict=False)
    terms, values = formula.matrix(scope, levels)
    starts_with_ones = formula.terms[:1] == ((),) and not levels
    missing = _not_finite(values[:, 1:] if starts_with_ones else values)
    by_row = None if missing is None else np.asarray(missing.any(axis=1))
    return _Built(values, terms, levels, by_row, scope.lost)


def _not_finite(values: Array) -> Array | None:
    finite = np.isfinite(values)
    return None if finite.all() else ~finite


def _either(*masks: Array | None) -> Array | None:
    given = [mask for mask in masks if mask is not None]
    return functools.reduce(np.logical_or, given) if given else None
