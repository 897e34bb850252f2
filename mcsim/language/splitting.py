"""Taking a recursion's expressions apart: its own lags, and the parts without any."""

import ast
import copy
import functools
from collections.abc import Collection

from mcsim.errors import InputError
from mcsim.language.calls import named
from mcsim.language.expression import operands, parts
from mcsim.language.operators import text_of
from mcsim.language.series import SERIES
from mcsim.language.step import Step


@functools.lru_cache(maxsize=32)
def take_apart(steps: tuple[Step, ...], earlier: tuple[str, ...]) -> "Split":
    return Split(steps, earlier)


def involves(node: ast.AST, names: Collection[str]) -> bool:
    return any(isinstance(part, ast.Name) and part.id in names for part in parts(node))


class Split:
    """Each step's tree, with a name in place of every input and every lag of the series.

    Attributes:
        inputs: Each with its step, its tree, and whether a draw in it is one column in a block too.
        lags: Each with its step and its arguments.
    """

    def __init__(self, steps: tuple[Step, ...], earlier: Collection[str]):
        self.own = {name for step in steps for name in step.defines}
        self.earlier, self.ready = earlier, set[str]()
        self.inputs: dict[str, tuple[Step, ast.expr, bool]] = {}
        self.lags: dict[str, tuple[Step, dict[str, ast.expr]]] = {}
        self.lines: list[tuple[Step, ast.expr]] = []
        for step in steps:
            tree = copy.deepcopy(step.expression.tree)
            self._start_earlier_series(step, tree)
            self.lines.append((step, self._visit(step, tree, single=False)))
            self.ready.update(step.defines)
        if len({ast.dump(given["by"]) for _, given in self.lags.values()}) > 1:
            titles = " and ".join(f"'{step.title}'" for step in steps)
            raise InputError(f"all lags of {titles} in the definition need the same 'by'")

    def _visit(self, step: Step, node: ast.expr, single: bool) -> ast.expr:
        key = ast.unparse(node)  # as messages then show it
        if not isinstance(node, ast.Name | ast.Call | ast.Constant | ast.List):
            key = f"({key})"
        while key in self.inputs or key in self.lags:  # the same text may be another draw
            key += " "
        if not involves(node, self.own):
            self.inputs[key] = step, node, single
            return ast.Name(key)
        if isinstance(node, ast.Name) and node.id in self.ready:
            return node
        if isinstance(node, ast.Name) or step.expression.function(node) in SERIES:
            self.lags[key] = step, self._own_lag(step, node)
            return ast.Name(key)
        single = single or isinstance(node, ast.List)
        if isinstance(node, ast.Call):
            single = single or step.expression.function(node) in (None, "multivariate_normal")
        for child in list(operands(node)):
            if isinstance(child, ast.keyword):
                child.value = self._visit(step, child.value, single)
            elif isinstance(child, ast.expr):
                _replace(node, child, self._visit(step, child, single))
        return node

    def _own_lag(self, step: Step, node: ast.expr) -> dict[str, ast.expr]:
        if isinstance(node, ast.Call) and step.expression.function(node) == "lag":
            given = named(node)
            others = (part for key, part in given.items() if key != "x")
            if isinstance(given["x"], ast.Name) and not any(involves(p, self.own) for p in others):
                zero = ast.Constant(0)
                return {"k": ast.Constant(1), "start": zero, "by": zero} | given
        name = next(p.id for p in parts(node) if isinstance(p, ast.Name) and p.id in self.own)
        raise InputError(
            f"'{name}' is still being built, so '{step.title}' can refer to it only as "
            f"lag({name}, ...), as in lag({name})**2, and not through {text_of(node)}"
        )

    def _start_earlier_series(self, step: Step, tree: ast.expr) -> None:
        for node in list(parts(tree)):
            if isinstance(node, ast.Call) and step.expression.function(node) == "lag":
                given = named(node)
                if "start" not in given and getattr(given["x"], "id", None) in self.earlier:
                    node.keywords.append(ast.keyword("start", ast.Constant(0)))


def _replace(parent: ast.AST, old: ast.expr, new: ast.expr) -> None:
    for field, value in ast.iter_fields(parent):
        if value is old:
            setattr(parent, field, new)
        elif isinstance(value, list):
            setattr(parent, field, [new if item is old else item for item in value])
