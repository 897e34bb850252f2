"""Settings: what a module's top level changes outside itself, such as a library's precision.

A function's results may depend on these although its code never names them.
"""

import ast
import re
import sys
import types
from collections.abc import Collection, Iterator
from typing import Any

from mcsim.study.code.installed import owner
from mcsim.study.code.sources import definition, is_main_guard

_HARMLESS = {"mcsim", "estimators", "builtins", "logging", "matplotlib", "pathlib", "time"}
_HARMLESS_TARGETS = re.compile(r"sys\.(path|std)|.*\.seed$|os\.(makedirs|mkdir)$")
_DATA = {"numpy", "pandas", "collections"}  # whose objects a function's fingerprint covers
_SETTERS = re.compile(r"_?(set|config|enable|disable|use|register|patch)", re.IGNORECASE)
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def settings_in(tree: ast.Module, namespace: dict[str, Any]) -> list[ast.stmt]:
    """The top-level statements that may change a library's state. `namespace` is what they made."""
    return [top for top in tree.body if _has_setting(top, namespace, [])]


def ambient_settings(packages: Collection[str]) -> dict[str, Any]:
    """Those settings of `packages` that differ from their defaults in this process.

    A notebook or script is not run again in a worker, so its functions take these along.
    """
    found: dict[str, Any] = {}
    if "decimal" in packages and (decimal := sys.modules.get("decimal")):
        context, usual = decimal.getcontext(), decimal.DefaultContext
        if (context.prec, context.rounding) != (usual.prec, usual.rounding):
            found["decimal"] = context.prec, context.rounding
    if "mpmath" in packages and (mpmath := sys.modules.get("mpmath")) and mpmath.mp.prec != 53:
        found["mpmath"] = mpmath.mp.prec
    if "sklearn" in packages and (sklearn := sys.modules.get("sklearn")):
        usual = getattr(sys.modules.get("sklearn._config"), "_global_config", {})
        if changed := {k: v for k, v in sklearn.get_config().items() if usual.get(k) != v}:
            found["sklearn"] = changed
    return found


def apply_ambient(settings: dict[str, Any]) -> None:
    if "decimal" in settings:
        import decimal

        decimal.getcontext().prec, decimal.getcontext().rounding = settings["decimal"]
    if "mpmath" in settings:
        import mpmath

        mpmath.mp.prec = settings["mpmath"]
    if "sklearn" in settings:
        import sklearn

        sklearn.set_config(**settings["sklearn"])


def _has_setting(tree: ast.AST, namespace: dict[str, Any], callers: list[Any]) -> bool:
    """`callers` are the user's functions through which the top level has come to `tree`."""
    steps, names = list(_executed(tree)), dict(namespace)
    for step in steps:  # a function's own imports stand for some library
        for alias in step.names if isinstance(step, ast.Import | ast.ImportFrom) else ():
            module = getattr(step, "module", None) or alias.name
            names.setdefault(alias.asname or alias.name.partition(".")[0], sys.modules.get(module))
    for step in steps:
        if isinstance(step, ast.Attribute | ast.Subscript) and not isinstance(step.ctx, ast.Load):
            local = isinstance(step, ast.Attribute) and _root(step) not in names
            if local or _is_outside(step, names):
                return True
        elif isinstance(step, ast.Expr) and isinstance(step.value, ast.Call):
            if _is_outside(step.value.func, names) and not _function(step.value.func, names):
                return True
        elif isinstance(step, ast.Call):
            called = getattr(step.func, "attr", getattr(step.func, "id", ""))
            if called == "setattr" or (_SETTERS.match(called) and _is_outside(step.func, names)):
                return True
            function = _function(step.func, names)
            body = definition(function) if function and function not in callers else None
            if function and body and _has_setting_within(body, function, [*callers, function]):
                return True
    return False


def _has_setting_within(body: Any, function: types.FunctionType, callers: list[Any]) -> bool:
    statements = body.body if isinstance(body.body, list) else [ast.Expr(body.body)]
    outer = {
        k: v for k, v in function.__globals__.items() if k not in function.__code__.co_varnames
    }
    return _has_setting(ast.Module(statements, []), outer, callers)


def _executed(tree: ast.AST) -> Iterator[ast.AST]:
    waiting = [tree]
    for node in waiting:
        if not isinstance(node, (*_DEFINITIONS, ast.Lambda)) and not is_main_guard(node):
            yield node
            waiting += ast.iter_child_nodes(node)


def _is_outside(node: ast.expr, names: dict[str, Any]) -> bool:
    """Whether an expression starts from a library, a library's object, or a user's module."""
    if (value := names.get(_root(node))) is None or _HARMLESS_TARGETS.match(ast.unparse(node)):
        return False
    if isinstance(value, types.ModuleType):
        return value.__name__.partition(".")[0] not in _HARMLESS
    named = isinstance(value, type | types.FunctionType | types.BuiltinFunctionType)
    package = str(getattr(value if named else type(value), "__module__", "")).partition(".")[0]
    if package in _HARMLESS or (package in _DATA and not named):
        return False
    return owner(package) != "user"


def _function(node: ast.expr, names: dict[str, Any]) -> types.FunctionType | None:
    """The user's function that `name` or `module.name` stands for."""
    value = names.get(_root(node))
    if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
        value = vars(value).get(node.attr) if isinstance(value, types.ModuleType) else None
    elif not isinstance(node, ast.Name):
        return None
    if not isinstance(value, types.FunctionType):
        return None
    package = str(value.__globals__.get("__name__")).partition(".")[0]
    return value if owner(package) == "user" else None


def _root(node: ast.AST) -> str:
    """The name that `a.b(c)[d]` starts with."""
    while isinstance(node, ast.Attribute | ast.Subscript | ast.Call):
        node = node.func if isinstance(node, ast.Call) else node.value
    return getattr(node, "id", "")
