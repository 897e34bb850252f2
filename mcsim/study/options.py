"""A method's options as a spec writes them: values, expressions of the sample, and formulas."""

import ast
import contextlib
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from estimators.core.errors import BadArgument
from estimators.core.registry import Option
from mcsim.errors import InputError
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import Expression, parse, parse_value
from mcsim.language.formula import Formula, parse_formula
from mcsim.language.scope import Scope


def column_option(option: Option, value: Any) -> dict[str, Expression]:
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


def matrix_option(option: Option, value: Any, blocks: Mapping[str, int] | None) -> Formula:
    """A right side. A list stands for the sum of its terms."""
    text = " + ".join(map(str, value)) if isinstance(value, list) else str(value)
    formula = parse_formula(text, blocks)
    if formula.outcome:
        raise InputError(f"'{option.name}' takes a right side alone, such as ~ z1 + z2")
    return formula


def plain_option(option: Option, value: Any, values: Mapping[str, Any]) -> Any:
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
