"""The marginal effect of a variable, through every term of a formula that holds it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.fits.response import Effect, Response
from mcsim.language.evaluate import is_text
from mcsim.language.formula import Formula, Levels
from mcsim.language.scope import Scope
from mcsim.language.series import SERIES

_STEP = 1e-5  # relative; balances a central difference's truncation and rounding errors


def of_variable(
    name: str, formula: Formula, scope: Scope, levels: Levels, response: Response
) -> Iterator[tuple[str, Effect]]:
    """A step for a factor or 0/1, else a slope.

    `scope` has the shape (samples, rows). A factor gives an effect for each level but its base.
    """
    for factor in formula.factors:
        if name in factor.expression.names and (
            across := factor.expression.built_in & SERIES.keys()
        ):
            raise InputError(
                f"a marginal effect cannot follow {min(across)}() in {factor.name}, which reads "
                "other rows. Make it a variable of its own"
            )
    x = scope.spread(scope.values[name])

    def regressors(value: Any) -> Array:
        changed: dict[str, Any] = {name: np.broadcast_to(value, x.shape)}
        for key, block in scope.values.items():
            if isinstance(block, list) and name.startswith(key) and name[len(key) :].isdigit():
                changed[key] = type(block)(block)
                changed[key][int(name[len(key) :]) - 1] = changed[name]
        return formula.matrix(replace(scope, values={**scope.values, **changed}), levels)[1]

    own = [f.name for f in formula.factors if getattr(f.tree, "id", None) == name]
    if states := next((levels[key] for key in own if key in levels), None):
        base = regressors(states[0])
        for state in states[1:]:
            shown = state if isinstance(state, str) else f"{state:.15g}"
            label = name if states == [0, 1] else f"{name}[T.{shown}]"
            yield label, response.step(base, regressors(state))
        return
    unused = False if response.rows is None else ~response.rows
    if is_text(x):
        states = np.unique(x[~np.broadcast_to(unused, x.shape)]).tolist()
        for state in states[1:]:
            yield f"{name}[T.{state}]", response.step(regressors(states[0]), regressors(state))
        return
    x = x.astype(float)
    binary = ((x == 0) | (x == 1) | unused).all(axis=1)
    step = response.step(regressors(0.0), regressors(1.0)) if binary.any() else None
    if step is not None and binary.all():
        yield name, step
        return
    x = np.where(unused, 0.0, x)
    if _is_linear_in(name, formula, scope):
        slope = response.slope(regressors(x), regressors(1.0) - regressors(0.0))
    else:
        slope = _slope(name, x, regressors, response, unused | binary[:, None])
    if step is not None:
        slope.value[binary], slope.gradient[binary] = step.value[binary], step.gradient[binary]
    yield name, slope


def _is_linear_in(name: str, formula: Formula, scope: Scope) -> bool:
    """Whether the variable is a factor as it stands, and no other factor can depend on it."""
    others = [factor for factor in formula.factors if factor.name != name]
    read = {used for factor in others for used in factor.expression.names}
    reads_block = any(isinstance(scope.values.get(used), list) for used in read)
    return len(others) < len(formula.factors) and name not in read and not reads_block


def _slope(
    name: str, x: Array, regressors: Callable[[Array], Array], response: Response, unused: Array
) -> Effect:
    h = _STEP * np.where(x == 0, np.abs(x).mean(axis=1, keepdims=True), np.abs(x))
    X = regressors(x)
    wide, narrow = ((regressors(x + s) - regressors(x - s)) / (2 * s[:, None]) for s in (2 * h, h))
    # A threshold such as I(x > 5) has no derivative at its edge and none to show elsewhere.
    noise = 1e-3 * np.abs(narrow) + 1e-8 * np.nan_to_num(np.abs(X)).max(axis=(1, 2), keepdims=True)
    if (~unused[:, None] & (np.abs(wide - narrow) > noise)).any() or not narrow.any():
        raise InputError(
            f"the formula is not smooth in {name}, so it has no marginal effect. "
            "Make its steps variables of their own"
        )
    return response.slope(X, narrow)
