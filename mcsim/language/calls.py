"""Calling a function: reading its arguments, and acting on each column of a block."""

import ast
import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.errors import InputError
from mcsim.language import logic
from mcsim.language.blocks import Block, each
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.functions import RANDOM, READERS, callee, function_of
from mcsim.language.maths import MATHS
from mcsim.language.operators import as_numbers, as_truth, text_of
from mcsim.language.scope import Scope
from mcsim.language.series import SERIES, SUMMARIES

if TYPE_CHECKING:
    from mcsim.language.evaluate import Evaluation

# Arguments that are handed over whole, though they be lists, and those that may hold words.
_WHOLE = {"by", "cluster", "where", "values", "cov"}
_WHOLE_IN = {"permute": {"x"}, "multivariate_normal": {"mean"}}
_WHOLE_IN |= {name: {"p"} for name in ("choice", "choice_cdf", "choice_quantile")}
_TAKE_WORDS = {"lag", "first", "count", "is_missing"}


def call(node: ast.Call, evaluation: "Evaluation") -> Any:
    """The value of a call of a user's function or of a built-in one."""
    scope, user = evaluation.scope, evaluation.expression.user.get(callee(node))
    name = callee(node) if user else function_of(node)
    if scope.rng is None and (user.draws if user else name in RANDOM):
        raise InputError(f"{name}() draws at random, which only a design's variables can do")
    if user:
        args = [evaluation.single(argument) for argument in node.args]
        kwargs = {str(word.arg): evaluation.single(word.value) for word in node.keywords}
        return _located(
            node, _of_user, functools.partial(user, scope, *args, **kwargs), scope, user
        )
    if name in READERS:
        raise InputError(
            f"{text_of(node)} reads a fit, which only a later estimator can do: in `compute`, "
            "a formula or an option"
        )
    if scope.shape is None and name in SERIES and not _is_of_list(name, node, evaluation):
        raise InputError(f"{callee(node)}() works on the rows of a sample, and there is none here")
    given = {key: _argument(name, key, part, evaluation) for key, part in named(node).items()}
    if name == "count" and _is_condition(named(node).get("x")):
        given["x"] = each(lambda x: np.where(logic.holds(x), 1.0, np.nan), given["x"])
    return _located(node, apply, name, given, scope)


def apply(name: str, given: dict[str, Any], scope: Scope) -> Any:
    """The built-in function `name` of evaluated arguments, column by column."""
    if name in ("min", "max"):
        values = list(given.values())
        if not (values := values[0] if len(values) == 1 else values):
            raise InputError("the list is empty")
        return each(MATHS[name], *values)
    if name == "multivariate_normal":
        width = scope.width if scope.wide or (scope.width or 0) > 1 else None
        return DISTRIBUTIONS[name](scope.rng, (width, *(scope.shape or ())), **given)
    if name in SUMMARIES and _are_numbers(given.get("x")):
        return _across_entries(name, given)
    keys = [key for key in given if not _is_whole(name, key)]
    lost = scope.lost

    def one(_: Any, *values: Any) -> Any:
        arguments = given | dict(zip(keys, values, strict=True))
        if name in DISTRIBUTIONS:
            return DISTRIBUTIONS[name](scope.rng, scope.shape, **arguments)
        if name in SERIES:
            scope.lost = lost
            return SERIES[name](scope, **arguments)
        return MATHS[name](**arguments)

    columns = None
    if scope.wide and name in RANDOM and not isinstance(given.get("x"), list):
        columns = Block([None] * (scope.width or 0))
    return each(one, columns, *(given[key] for key in keys))


def _is_of_list(name: str, node: ast.Call, evaluation: "Evaluation") -> bool:
    x = named(node).get("x")
    return name in SUMMARIES and x is not None and _are_numbers(evaluation.value(x))


def _are_numbers(value: Any) -> bool:
    """Whether it is a list, but no block, of which no entry differs by row."""
    if type(value) is not list or not value:
        return False
    return all(not isinstance(v, list) and np.shape(v)[-1:] in ((), (1,)) for v in value)


def _across_entries(name: str, given: dict[str, Any]) -> Any:
    """A summary of a list of numbers, whose entries take the place of rows."""
    lists = {key: value for key, value in given.items() if key != "q"}
    if not lists.keys() <= {"x", "y"} or not all(map(_are_numbers, lists.values())):
        raise InputError("a list of numbers has no rows, for `by`, `where` or a variable to match")
    each(lambda *entries: None, *lists.values())  # refuses unequal lengths
    tables = {
        key: np.concatenate(np.broadcast_arrays(*map(np.atleast_1d, entries)), axis=-1)
        for key, entries in lists.items()
    }
    shape = np.broadcast_shapes(*(table.shape for table in tables.values()))
    result = SERIES[name](Scope({}, shape), **given | tables)
    entries = list(result if result.ndim == 1 else result.T[:, :, None])
    return entries if name in ("rank", "cumsum") else entries[0]


def named(node: ast.Call) -> dict[str, ast.expr]:
    """A built-in function's arguments by name, in the order in which they are written."""
    keys = _parameters(function_of(node))
    given = {keys[j] if j < len(keys) else f"more {j}": arg for j, arg in enumerate(node.args)}
    return given | {str(word.arg): word.value for word in node.keywords}


@functools.cache
def _parameters(name: str) -> list[str]:
    function = (MATHS | SERIES | DISTRIBUTIONS)[name]
    supplied = 2 if name in DISTRIBUTIONS else 1 if name in SERIES else 0
    parameters = list(inspect.signature(function).parameters.values())[supplied:]
    return [p.name for p in parameters if p.kind is not p.VAR_POSITIONAL]


def _is_whole(name: str, key: str) -> bool:
    return key in _WHOLE or key in _WHOLE_IN.get(name, ())


def _argument(name: str, key: str, node: ast.expr, evaluation: "Evaluation") -> Any:
    if key == "where":
        return logic.holds(as_truth(evaluation.single(node), node))
    if _is_whole(name, key) and key != "x":
        value = evaluation.single(node)
        return as_numbers(value, node) if key in ("mean", "p") else value
    value = evaluation.value(node)
    if name == "permute" or (name == "count" and _is_condition(node)):
        return value
    if name in _TAKE_WORDS and key in ("x", "start"):
        return each(lambda v: v if logic.is_text(v) else as_numbers(v, node), value)
    return as_numbers(value, node)


def _is_condition(node: ast.expr | None) -> bool:
    if isinstance(node, ast.Call):
        return callee(node) == "is_missing"
    negated = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return negated or isinstance(node, ast.Compare | ast.BoolOp)


def _of_user(function: Callable[[], Any], scope: Scope, user: Any) -> Any:
    result = function()
    if scope.wide and user.draws and not isinstance(result, list):
        return Block([result, *(function() for _ in range(1, scope.width or 0))][: scope.width])
    return result


def _located(node: ast.Call, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except (InputError, ValueError, TypeError, OverflowError, IndexError) as error:
        raise InputError(f"in {text_of(node)}, {error}") from error.__cause__
