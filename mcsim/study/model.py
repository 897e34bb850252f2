"""A registered method bound to a formula and options, and the arrays that it is called with."""

import contextlib
import functools
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from estimators.core.fit import Array
from estimators.core.registry import REQUIRED, Method, find
from mcsim.errors import InputError
from mcsim.language.evaluate import evaluate, is_text, number
from mcsim.language.expression import Expression
from mcsim.language.formula import Formula, Levels, parse_formula
from mcsim.language.logic import is_missing
from mcsim.language.scope import Scope
from mcsim.study.estimator import Estimator, Known
from mcsim.study.options import column_option, matrix_option, plain_option

CLUSTERS = "bootstrap clusters"
"""The key among a model's columns of what its bootstrap draws whole."""


class Margin(NamedTuple):
    """The marginal effect of a variable, or of one level of it as in `g[T.2]`."""

    variable: str
    at_means: bool


@dataclass(eq=False)
class Model(Estimator):
    """An estimator that calls a method.

    Attributes:
        options: The plain options, validated, with their defaults.
        columns: The arguments that are a number a row, `y` among them.
        matrices: The arguments that are several, `X` among them.
        fitted: Row-by-row targets by name: an expression of `fitted`, and its truth.
        margins: The marginal effects that are targets, by name.
    """

    method: Method
    formula: Formula | None
    options: dict[str, Any]
    columns: dict[str, Expression]
    matrices: dict[str, Formula]
    fitted: dict[str, tuple[Expression, Expression]] = field(default_factory=dict)
    margins: dict[str, Margin] = field(default_factory=dict)

    @property
    def expressions(self) -> list[Expression]:
        return [
            *self.columns.values(),
            *(e for formula in self.matrices.values() for e in formula.expressions),
            *super().expressions,
            *(e for pair in self.fitted.values() for e in pair),
        ]

    @property
    def runs_user_code(self) -> bool:
        return not self.method.built_in or super().runs_user_code

    @property
    def has_targets(self) -> bool:
        return bool(self.fitted or self.margins) or super().has_targets

    @property
    def draws(self) -> bool:
        return "rng" in self.method.inputs or super().draws

    @property
    def oracle(self) -> bool:
        return self.method.oracle or super().oracle

    @functools.cached_property
    def groups(self) -> dict[str, list[str]]:
        """For each argument that is labels of groups, its keys among the `columns`."""
        keys = [key for key, option in self.method.options.items() if option.kind == "groups"]
        found = {key: [name for name in self.columns if name.split(" ")[0] == key] for key in keys}
        if CLUSTERS in self.columns:
            found[CLUSTERS] = [CLUSTERS]
        return {key: names for key, names in found.items() if names}

    def scope(self, sample: Scope) -> Scope:
        return replace(sample, values={**self.values, **sample.values})

    def levels(self, sample: Scope) -> dict[str, Levels]:
        return {key: formula.levels(self.scope(sample)) for key, formula in self.matrices.items()}

    def arrays(
        self, scope: Scope, levels: dict[str, Levels] | None = None
    ) -> tuple[dict[str, Array], dict[str, tuple[str, ...]]]:
        """The array arguments, with rows on the last axis, and the names of matrices' columns."""
        arrays, terms = {}, {}
        for key, expression in self.columns.items():
            value = column_values(expression, scope, words=key != "y")
            arrays[key] = np.require(scope.spread(value), float, ["C", "W"])
        for key, names in self.groups.items():
            arrays[key] = np.stack([arrays.pop(name) for name in names], axis=-2)
        for key, formula in self.matrices.items():
            name = "terms" if key == "X" else f"{key}_terms"
            terms[name], arrays[key] = formula.matrix(scope, levels[key] if levels else None)
        return arrays, terms


def column_values(expression: Expression, scope: Scope, words: bool) -> Any:
    """A number a row. With `words`, each sample's labels are numbered in sorted order."""
    value = (evaluate if words else number)(expression, scope)
    if isinstance(value, list):
        raise InputError(f"'{expression.text}' is several columns, where one is needed")
    if not is_text(value):
        return value
    known, codes = np.unique(value, return_inverse=True)
    codes = codes.reshape(np.shape(value))
    if codes.ndim == 2:
        present = np.zeros((len(codes), len(known)), bool)
        np.put_along_axis(present, codes, True, axis=1)
        codes = np.take_along_axis(present.cumsum(axis=1) - 1, codes, axis=1)
    return np.where(is_missing(value), np.nan, codes)


def bind(
    method: str,
    formula: str | None,
    options: Mapping[str, Any],
    values: Mapping[str, Any],
    variables: Collection[str] | None,
    at: Callable[[str], contextlib.AbstractContextManager[Any]] = contextlib.nullcontext,
    blocks: Mapping[str, int] | None = None,
) -> Model:
    """Check and bind a method's formula and options.

    Args:
        values: The cell's values, which a formula or an option may name.
        variables: The sample's columns, or None if they are not known yet.
        at: Gives the context that locates an error in a key.
        blocks: The length of each of the sample's blocks.
    """
    known = Known(values, variables)
    with at("method"):
        model = Model(find(known.named(method)), None, {}, {}, {})
    with at("formula"):
        _bind_formula(model, known.named(formula), blocks)
        for expression in model.expressions:
            known.check(expression)
    for key, value in options.items():
        with at(key):
            option = model.method.option(key)
            if value is None or (value == "null" and value not in (variables or ())):
                value = None
            if option.kind == "value" or value is None:
                model.options[key] = plain_option(option, value, values)
            elif option.kind in ("column", "groups"):
                model.columns |= column_option(option, known.named(value))
            else:
                model.matrices[key] = matrix_option(option, known.named(value), blocks)
            for expression in model.expressions:
                known.check(expression)
    for key, option in model.method.options.items():
        if key not in options and key not in model.options:
            if option.default is REQUIRED:
                raise InputError(f"{model.method.name} needs the option '{key}'")
            model.options[key] = option.default
    return model


def _bind_formula(model: Model, text: str | None, blocks: Mapping[str, int] | None) -> None:
    name, inputs = model.method.name, model.method.inputs
    if text is None:
        if {"y", "X", "terms"}.intersection(inputs):
            raise InputError(f"{name} needs a formula, such as y ~ x")
        return
    if "formula" in model.method.options:  # the function reads the formula itself
        model.options["formula"] = text
        return
    model.formula = model.matrices["X"] = parse_formula(text, blocks)
    if "y" in inputs and model.formula.outcome is None:
        raise InputError(f"{name} needs an outcome in its formula, as in y ~ x")
    if model.formula.outcome is not None:
        if "y" not in inputs and model.method.built_in:
            raise InputError(f"{name} takes no outcome; write its formula as ~ z1 + z2")
        model.columns["y"] = model.formula.outcome
