"""Formulas: formulaic expands the terms once, and the expression language fills the columns."""

import functools
import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import MAX_LENGTH, Expression, reading
from mcsim.language.logic import UNSURE, is_missing, is_text
from mcsim.language.operators import as_number
from mcsim.language.scope import Scope
from mcsim.language.syntax import shorten
from mcsim.language.terms import MAX_COLUMNS, Factor, Term, read_terms, too_wide

MAX_VALUES = 500_000_000

Levels = dict[str, list[Any]]
_Column = tuple[tuple[str, Any, str], ...]  # its parts, each as (factor, level or None, label)


@dataclass(frozen=True)
class Formula:
    """`outcome ~ terms`. A term is a product of factors, and the intercept an empty one."""

    outcome: Expression | None
    terms: tuple[Term, ...]

    @functools.cached_property
    def text(self) -> str:
        terms = [":".join(factor.name for factor in term) for term in self.terms if term]
        right = " + ".join(([] if () in self.terms else ["0"]) + terms) or "1"
        return f"{self.outcome.text} ~ {right}" if self.outcome else f"~ {right}"

    @functools.cached_property
    def factors(self) -> list[Factor]:
        return list({factor.name: factor for term in self.terms for factor in term}.values())

    @property
    def expressions(self) -> list[Expression]:
        return [*filter(None, [self.outcome]), *(factor.expression for factor in self.factors)]

    def levels(self, scope: Scope, strict: bool = True) -> Levels:
        """The levels of each categorical factor on the rows in use, the base level first.

        Unless `strict`, a `base=` that is not among them is passed over.
        """
        found = {}
        for factor in (f for f in self.factors if f.categorical or f.may_be_text(scope)):
            values = factor.values(scope)
            if factor.categorical or is_text(values):
                levels = found[factor.name] = _distinct(_column(factor, values), scope)
                base = factor.base and evaluate(factor.expression, scope, factor.base)
                if base in levels:
                    levels.insert(0, levels.pop(levels.index(base)))
                elif strict and factor.base:
                    hint = suggestion(base, map(_level_name, levels))
                    raise InputError(f"{factor.name} has no level {base!r}. {hint}")
        return found

    def matrix(self, scope: Scope, levels: Levels | None = None) -> tuple[tuple[str, ...], Array]:
        """The columns' names, and their values with shape (..., columns, rows).

        A row whose level is not among `levels` gets NaN.
        """
        assert scope.shape is not None
        levels = self.levels(scope) if levels is None else levels
        values = {factor.name: factor.values(scope) for factor in self.factors}
        for factor in (f for f in self.factors if f.name not in levels):
            if getattr(values[factor.name], "dtype", None) != np.bool_:
                values[factor.name] = as_number(values[factor.name], factor.tree)
        columns = self._first_columns(levels) if levels else self._numeric_columns
        if len(columns) > MAX_COLUMNS:
            raise too_wide(self.text)
        if scope.shape[-1] * len(columns) > MAX_VALUES:
            raise InputError(f"'{shorten(self.text)}' is past the limit of {MAX_VALUES:,} values")
        out = np.empty((*scope.shape[:-1], len(columns), scope.shape[-1]))
        for j, column in enumerate(columns):
            pieces = [values[key] if v is None else values[key] == v for key, v, _ in column]
            out[..., j, :] = functools.reduce(np.multiply, pieces) if pieces else 1.0
        for name, known in levels.items():
            if (unknown := ~np.isin(values[name], known)).any():
                np.swapaxes(out, -1, -2)[scope.spread(unknown)] = np.nan
        names = (":".join(label for *_, label in column) or "Intercept" for column in columns)
        return tuple(names), out

    @functools.cached_property
    def _numeric_columns(self) -> list[_Column]:
        return self._first_columns({})

    def _first_columns(self, levels: Levels) -> list[_Column]:
        return list(itertools.islice(self._columns(levels), MAX_COLUMNS + 1))

    def _columns(self, levels: Levels) -> Iterator[_Column]:
        spanned: set[frozenset[str]] = set()
        for term in self.terms:
            names = [factor.name for factor in term]
            if sum(name in levels for name in names) >= math.log2(MAX_COLUMNS):
                raise too_wide(self.text)
            for coding in _codings(names, levels, spanned):
                choices = [
                    [
                        (name, level, f"{name}[{'' if coding[name] else 'T.'}{_level_name(level)}]")
                        for level in levels[name][0 if coding[name] else 1 :]
                    ]
                    if name in levels
                    else [(name, None, name)]
                    for name in names
                    if name in coding or name not in levels
                ]
                yield from (column[::-1] for column in itertools.product(*reversed(choices)))


def parse_formula(text: str, blocks: Mapping[str, int] | None = None) -> Formula:
    """Parse `y ~ x + ...`, or a right side alone. `blocks` has the length of each block."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"a formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    return _parse(text, tuple((blocks or {}).items()), reading())


def bare_term(term: str) -> str:
    """A term without the spacing and spelling that parsing may change."""
    term = term.replace(" ", "").replace("^", "**").replace("`", "").replace('"', "'")
    term = re.sub(r"(?<![\w.])(np|numpy)\.(?=\w+\()", "", term)
    term = re.sub(r"(\[(?:T\.)?-?\d+)\.0+\]", r"\1]", term)
    return re.sub(r"(\[(?:T\.)?)(True|False)\]", lambda m: f"{m[1]}{int(m[2] == 'True')}]", term)


@functools.lru_cache(maxsize=1024)
def _parse(text: str, blocks: tuple[tuple[str, int], ...], how: tuple[Any, ...]) -> Formula:
    return Formula(*read_terms(text, dict(blocks)))


def _column(factor: Factor, values: Any) -> Any:
    if not isinstance(values, np.ndarray | np.generic | str | int | float):
        as_number(values, factor.tree)  # refuses a list
    return values


def _distinct(values: Any, scope: Scope) -> list[Any]:
    """The values on the rows in use, but for missing ones."""
    if scope.rows is not None:
        values = scope.spread(values)[scope.spread(scope.rows)]
    found = np.unique(values)
    found = found[~is_missing(found)] if found.dtype.kind in "fUO" else found
    return [v for v in (found.astype(bool) if found.dtype == UNSURE else found).tolist() if v == v]


def _codings(
    names: list[str], levels: Levels, spanned: set[frozenset[str]]
) -> list[dict[str, bool]]:
    """How a term's categorical factors are coded so that no column repeats earlier terms.

    Each coding maps a factor to True (all its levels) or False (all but the base).
    """
    numeric = frozenset(name for name in names if name not in levels)
    categorical = [name for name in names if name in levels]
    codings: list[dict[str, bool]] = []
    for size in range(len(categorical) + 1):
        for subset in itertools.combinations(categorical, size):
            if (piece := numeric.union(subset)) not in spanned:
                spanned.add(piece)
                codings.append(dict.fromkeys(subset, False))
    # A piece with g's contrasts and the same piece without g make up g with all its levels.
    for name in reversed(categorical):
        for coding in list(codings):
            without = {key: full for key, full in coding.items() if key != name}
            if coding.get(name) is False and without in codings:
                codings.remove(without)
                coding[name] = True
    return codings


def _level_name(level: Any) -> str:
    return str(int(level) if isinstance(level, float) and level.is_integer() else level)
