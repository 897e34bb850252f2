"""A registered method bound to a formula and options, and the arrays that it is called with."""

import ast
import contextlib
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from estimators.core.errors import BadArgument
from estimators.core.fit import Array
from estimators.core.registry import REQUIRED, Method, Option, find
from mcsim.errors import InputError
from mcsim.language.evaluate import evaluate, is_text, number
from mcsim.language.expression import Expression, parse, parse_value
from mcsim.language.formula import Formula, Levels, parse_formula
from mcsim.language.scope import Scope


@dataclass
class Model:
    """What one estimator of a study does with a sample.

    Attributes:
        options: The plain options, validated, with their defaults.
        columns: The arguments that are a number a row, `y` among them.
        matrices: The arguments that are several, `X` among them.
        fitted: Row-by-row targets by name: an expression of `fitted`, and its truth.
        values: The cell's values that these expressions use.
    """

    method: Method
    formula: Formula | None
    options: dict[str, Any]
    columns: dict[str, Expression]
    matrices: dict[str, Formula]
    subset: Expression | None = None
    fitted: dict[str, tuple[Expression, Expression]] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def expressions(self) -> list[Expression]:
        return [
            *self.columns.values(),
            *(e for formula in self.matrices.values() for e in formula.expressions),
            *filter(None, [self.subset]),
            *(e for pair in self.fitted.values() for e in pair),
        ]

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
            value = (number if key == "y" else evaluate)(expression, scope)
            if is_text(value):  # labels of clusters or cohorts, numbered in sorted order
                value = np.unique(value, return_inverse=True)[1]
            arrays[key] = np.require(scope.spread(value), float, ["C", "W"])
        for key, option in self.method.options.items():
            if option.kind == "groups" and key in arrays:
                parts = [name for name in self.columns if name.split(" ")[0] == key]
                arrays[key] = np.stack([arrays.pop(name) for name in parts], axis=-2)
        for key, formula in self.matrices.items():
            name = "terms" if key == "X" else f"{key}_terms"
            terms[name], arrays[key] = formula.matrix(scope, levels[key] if levels else None)
        return arrays, terms


def bind(
    method: str,
    formula: str | None,
    options: Mapping[str, Any],
    values: Mapping[str, Any],
    variables: Collection[str] | None,
    at: Callable[[str], contextlib.AbstractContextManager[Any]] = contextlib.nullcontext,
) -> Model:
    """Check and bind a method's formula and options.

    Args:
        values: The cell's values, which a formula or an option may name.
        variables: The sample's columns, or None if they are not known yet.
        at: Gives the context that locates an error in a key.
    """

    def named(value: Any) -> Any:
        given = values.get(value) if isinstance(value, str) else None
        return given if isinstance(given, str) else value

    def checked(*expressions: Expression) -> None:
        for expression in expressions:
            if expression.draws:
                raise InputError(f"'{expression.text}' draws at random; make it a variable")
            if variables is not None:
                expression.require([*variables, *values])

    with at("method"):
        model = Model(find(named(method)), None, {}, {}, {})
    with at("formula"):
        _bind_formula(model, named(formula))
        checked(*model.expressions)
    for key, value in options.items():
        with at(key):
            option = model.method.option(key)
            if value is None or (value == "null" and value not in (variables or ())):
                value = None
            if option.kind == "value" or value is None:
                model.options[key] = _plain_option(option, value, values)
            elif option.kind in ("column", "groups"):
                model.columns |= _column_option(option, named(value))
            else:
                model.matrices[key] = parse_formula(str(named(value)))
                if model.matrices[key].outcome:
                    raise InputError(f"'{key}' takes a right side alone, such as ~ z1 + z2")
            checked(*model.expressions)
    for key, option in model.method.options.items():
        if key not in options and key not in model.options:
            if option.default is REQUIRED:
                raise InputError(f"{model.method.name} needs the option '{key}'")
            model.options[key] = option.default
    return model


def _bind_formula(model: Model, text: str | None) -> None:
    name, inputs = model.method.name, model.method.inputs
    if text is None:
        if {"y", "X", "terms"}.intersection(inputs):
            raise InputError(f"{name} needs a formula, such as y ~ x")
        return
    if "formula" in model.method.options:  # the function reads the formula itself
        model.options["formula"] = text
        return
    model.formula = model.matrices["X"] = parse_formula(text)
    if "y" in inputs and model.formula.outcome is None:
        raise InputError(f"{name} needs an outcome in its formula, as in y ~ x")
    if model.formula.outcome is not None:
        if "y" not in inputs and model.method.built_in:
            raise InputError(f"{name} takes no outcome; write its formula as ~ z1 + z2")
        model.columns["y"] = model.formula.outcome


def _column_option(option: Option, value: Any) -> dict[str, Expression]:
    """The option's expression. Further ones of a list go under "NAME 2", "NAME 3" and so on."""
    key = option.name
    if isinstance(value, str) and isinstance(tree := parse(value).tree, ast.List):
        value = [ast.unparse(element) for element in tree.elts]
    sources = list(value) if isinstance(value, list | tuple) else [value]
    if not sources:
        raise InputError(f"'{key}' needs a variable, but its list is empty")
    if len(sources) > 1 and option.kind == "column":
        raise InputError(f"'{key}' takes one variable or expression, not a list")
    expressions = [parse(str(source)) for source in sources]
    if len({expression.text for expression in expressions}) < len(expressions):
        raise InputError(f"'{key}' lists a variable twice")
    for expression in expressions if key in ("cluster", "absorb") else ():
        if re.fullmatch(r"\w+( \+ [^\W\d]\w*)+", expression.text):
            raise InputError(
                f"'{key}' takes one variable or a list [a, b]; a + b would be their sum"
            )
    names = [key, *(f"{key} {j}" for j in range(2, len(expressions) + 1))]
    return dict(zip(names, expressions, strict=True))


def _plain_option(option: Option, value: Any, values: Mapping[str, Any]) -> Any:
    """The value as written or, where that will not do, as an expression of the cell."""
    if isinstance(value, str) and value in values and value not in option.choices:
        return option.validate(values[value])
    if option.kind != "value":
        return None
    if option.annotation is Any and isinstance(value, str) and not value.isidentifier():
        with contextlib.suppress(InputError):  # an untyped option: an expression if it is one
            return _of_cell(parse(value), values) if parse(value).names else value
    try:
        return option.validate(value)
    except BadArgument as refusal:
        if not isinstance(value, str | list) or (option.choices and str(value).isidentifier()):
            raise
        try:
            expression = parse_value(value)
        except InputError:
            raise refusal from None
    return option.validate(_of_cell(expression, values))


def _of_cell(expression: Expression, values: Mapping[str, Any]) -> Any:
    result = evaluate(expression.require(values), Scope(values))
    return result.tolist() if isinstance(result, np.generic) else result
