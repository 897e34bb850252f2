"""A spec's expressions and formulas as a reader should see them."""

import ast
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import Expression, parse_value
from mcsim.language.formula import Factor, parse_formula
from mcsim.report.notation import inline
from mcsim.report.text import Text, joined, listed, signed
from mcsim.study.cells import shown
from mcsim.study.study import Experiment


def written(value: Any, experiment: Experiment, as_condition: bool = False) -> Text:
    """A number, or an expression in notation. Text that is neither stays as it is."""
    if isinstance(value, list):
        return "(", joined(written(part, experiment) for part in value), ")"
    if isinstance(value, int | float):
        return number(value)
    try:
        source = settled(value, experiment).text
        return number(int(source)) if source.isdigit() else inline(source, as_condition)
    except InputError:
        return str(value)


def number(value: float) -> str:
    if isinstance(value, bool):
        return shown(value)
    return signed(f"{value:,}" if abs(value) >= 1000 and isinstance(value, int) else shown(value))


def settled(value: Any, experiment: Experiment) -> Expression:
    """The expression, or its value if it only chooses between the short run and the full one."""
    expression = parse_value(value)
    if expression.names == ("full",) and not expression.needs_sample:
        result = evaluate(expression, experiment.cells[0].scope())
        if isinstance(result, int | float | np.floating):
            return parse_value(int(result) if float(result).is_integer() else float(result))
    return expression


def in_words(formula: str, experiment: Experiment) -> Text:
    """`y ~ x + C(g)` is "y on a constant, x and dummies for g"."""
    try:
        parsed = parse_formula(formula)
    except InputError:
        return formula
    terms = [
        joined((_factor(factor, experiment) for factor in term), " × ") or "a constant"
        for term in parsed.terms
    ]
    right = listed(terms or ["nothing"])
    if parsed.outcome is None:
        return right
    without = "" if () in parsed.terms else " without a constant"
    return written(parsed.outcome.text, experiment), " on ", right, without


def _factor(factor: Factor, experiment: Experiment) -> Text:
    text = written(ast.unparse(factor.tree), experiment)
    return ("dummies for ", text) if factor.categorical else text
