"""The Wald test of restrictions r(b) = 0: W = r'(R V R')⁻¹r, where R is the derivative of r.

W/q is compared with F(q, df), or W with chi-square(q) if the fit's df is infinite.
"""

import ast
import copy
import functools
import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from estimators.core.batch import BatchFit
from estimators.core.errors import suggestion
from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.fits.delta import step_for
from mcsim.language.evaluate import number
from mcsim.language.expression import Expression, parse
from mcsim.language.maths import CONSTANTS
from mcsim.language.scope import Scope
from mcsim.study.terms import find_term

_TERMS = ("C(", "lag(", "I(", "fitted(", "residual(")  # calls that are no functions of estimates


class Wald(NamedTuple):
    """For each sample W, and its p-value; NaN if the restrictions' covariance is singular."""

    statistic: Array
    p_value: Array
    restrictions: int
    terms: set[str]


class Untestable(InputError):
    """The fit lacks a term, or the errors, that the restrictions need."""


def wald_test(
    restrictions: tuple[Expression, ...], values: Mapping[str, Any], fit: BatchFit
) -> Wald:
    """`values` are the further names that the restrictions may use. `fit` has its `names`."""
    from scipy.special import chdtrc, fdtrc

    from estimators.core.stacks import inner, squares, times, whiten

    names = fit.names or ()
    functions = [f for e in restrictions for f in _in_positions(e, names, frozenset(values))]
    used = sorted({int(name[2:]) for f in functions for name in f.names if name[:2] == "_b"})
    if fit.se is None or (fit.cov is None and len(used) > 1):
        raise Untestable("a Wald test needs the covariance of the estimates")

    def residuals(params: Array) -> Array:
        scope = Scope({**values, **{f"_b{j}": params[:, j] for j in used}})
        return np.column_stack([number(function, scope) for function in functions])

    slopes = np.empty((len(fit.params), len(functions), len(used)))
    for m, j in enumerate(used):
        move = np.zeros(fit.params.shape)
        move[:, j] = step = step_for(fit.params[:, j], fit.se[:, j])
        change = residuals(fit.params + move) - residuals(fit.params - move)
        slopes[:, :, m] = change / (2 * step[:, None])
    cov = fit.se[:, used, None] ** 2 if fit.cov is None else fit.cov[:, used][:, :, used]
    root, rank = whiten(inner(times(slopes, cov), slopes))
    q, standard = len(functions), inner(residuals(fit.params)[:, None], root)[:, 0]
    statistic = np.where(rank == q, squares(standard), math.nan)
    p_value = np.where(np.isinf(fit.df), chdtrc(q, statistic), fdtrc(q, fit.df, statistic / q))
    return Wald(statistic, p_value, q, {names[j] for j in used})


@functools.lru_cache(maxsize=256)
def _in_positions(
    restriction: Expression, names: tuple[str, ...], values: frozenset[str]
) -> list[Expression]:
    """The restriction with `_bJ` for estimate J; one for each column of a block or factor in it."""
    groups: list[list[str]] = []

    class Positions(ast.NodeTransformer):
        def __init__(self, column: int):
            self.column = column

        def visit(self, node: Any) -> Any:
            if not isinstance(node, ast.Name | ast.Call):
                return self.generic_visit(node)
            text = ast.unparse(node)
            if term := find_term(text, names):
                return ast.Name(f"_b{names.index(term)}")
            if text in values or text in CONSTANTS:
                return node
            member = re.compile(rf"{re.escape(text)}(\d+|\[[^\]]*\])")
            if group := [name for name in names if member.fullmatch(name)]:
                groups.append(group)
                return ast.Name(f"_b{names.index(group[self.column % len(group)])}")
            if isinstance(node, ast.Name) or text.startswith(_TERMS):
                raise Untestable(f"there is no term '{text}'. {suggestion(text, names)}")
            node.args = [self.visit(argument) for argument in node.args]
            return node

    def column(j: int) -> Expression:
        return parse(ast.unparse(Positions(j).visit(copy.deepcopy(restriction.tree))))

    first = column(0)
    if first.reads:
        raise InputError("a restriction names terms, as in x = 0 or x + w = 1")
    if not any(name.startswith("_b") for name in first.names):
        raise InputError(f"the restriction {restriction.text} = 0 names no term")
    if len(sizes := {len(group) for group in groups}) > 1:
        raise InputError(f"the blocks in {restriction.text} = 0 differ in length")
    return [first, *map(column, range(1, max(sizes, default=1)))]
