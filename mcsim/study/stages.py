"""The order in which a design's lines are worked out, and which of them need it only once."""

import ast
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.language.blocks import MAX_WIDTH, column_names, whole
from mcsim.language.calls import named
from mcsim.language.expression import Expression, operands, parse, parts
from mcsim.language.functions import RANDOM
from mcsim.language.splitting import involves
from mcsim.language.step import Step
from mcsim.spec.place import Place
from mcsim.study.cells import Cell
from mcsim.study.declarations import split_block, targets

if TYPE_CHECKING:  # workers need no schema, and start faster without it
    from mcsim.spec.design import DesignSpec


@dataclass(frozen=True, eq=False)
class Stage:
    """One step, or several series that feed back on each other.

    Attributes:
        recursive: It uses its own lags.
        held: It is the same in all samples of the cell.
    """

    steps: tuple[Step, ...]
    recursive: bool = False
    held: bool = False

    @property
    def defines(self) -> list[str]:
        return [name for step in self.steps for name in step.defines]

    @property
    def draws_by_period(self) -> bool:
        """Whether a draw depends on the series itself, so that the periods take turns at it."""
        return self.recursive and any(
            step.expression.function(node) in RANDOM and involves(node, self.defines)
            for step in self.steps
            for node in parts(step.expression.tree)
        )


def read_steps(spec: "DesignSpec", place: Place, cell: Cell) -> tuple[list[Step], int]:
    """The steps, with the cell's deferred names put in where first needed.

    Deferred names that nothing needs come last, and the number returned leaves them out.
    """
    written = [
        _step(key, text, place / "variables" / key, cell) for key, text in spec.variables.items()
    ]
    if spec.keep:
        written.append(_step(None, spec.keep, place / "keep", cell))
    steps: list[Step] = []
    defined: set[str] = set()
    given = {*cell.values, *(cell.data.names if cell.data else ())}
    declared = {name for step in written for name in step.defines}

    def add_deferred(names: Iterable[str]) -> None:
        for name in names:
            if name in cell.deferred and name not in defined:
                expression, where = cell.deferred[name]
                add(Step((name,), expression, where.line))

    def add(step: Step) -> None:
        add_deferred(name for name in step.expression.names if name not in step.defines)
        try:
            for name in step.defines:
                if name in defined or step.defines.count(name) > 1:
                    raise InputError(f"the variable '{name}' is defined twice")
                if step in written and name != "full" and name in cell.values | cell.deferred:
                    raise InputError(f"the name '{name}' is already taken")
            _check_order(step, declared - defined, given)
            if spec.function is None:
                step.expression.require([*given, *declared, *defined])
        except InputError as error:
            raise InputError(error.cause, place.file, step.line) from None
        steps.append(step)
        defined.update(step.defines)

    for step in written:
        add(step)
    needed = len(steps)
    lines = zip(spec.variables.values(), written, strict=False)
    laws = {parse(source).text for source, step in lines if _is_wide(step)}
    add_deferred(sorted(cell.deferred.keys() - laws))
    return steps, needed


def arrange(steps: list[Step], columns: Collection[str]) -> list[Stage]:
    """Gather series that feed back. `columns` are a data file's, which come before all steps."""
    stages: list[Stage] = []
    waiting: list[Step] = []  # steps that cannot be worked out before a later one
    done = set(columns)
    declared = {name for step in steps for name in step.defines}
    for step in steps:
        needs = declared.intersection(step.expression.names) - done
        wanted = any(name in other.expression.names for other in waiting for name in step.defines)
        if needs <= set(step.defines) and (not wanted or set(step.defines) <= done):
            stages.append(Stage((step,), recursive=bool(needs)))
            done.update(step.defines)
            continue
        waiting.append(step)
        own = {name for member in waiting for name in member.defines}
        if all(declared.intersection(m.expression.names) <= done | own for m in waiting):
            stages.append(Stage(tuple(waiting), recursive=True))
            done, waiting = done | own, []
    return stages


def hold(stages: list[Stage], fixed: list[str], given: Collection[str]) -> list[Stage]:
    """Mark the `fixed` stages, and those that follow from such and from the `given` names alone."""
    known = [name for stage in stages for name in stage.defines]
    for name in fixed:
        if name not in known and name not in given:
            hint = suggestion(name, known)
            raise InputError(f"only a name under 'variables' can be fixed, not '{name}'. {hint}")
    steady, marked = set(given), []
    for stage in stages:
        asked = [name for name in stage.defines if name in fixed]
        inputs = [name for step in stage.steps for name in step.expression.names]
        own = stage.defines if stage.recursive else ()
        varying = [name for name in inputs if name not in steady and name not in own]
        random = [s for s in stage.steps if s.expression.draws or s.expression.user]
        if asked and varying:
            raise InputError(
                f"'{asked[0]}' cannot be fixed while it is made from '{varying[0]}', which is "
                f"drawn anew for each sample. Fix '{varying[0]}' too"
            )
        for step in random if asked else ():
            blocks = {column: name for name, own in step.blocks for column in own}
            for name in step.names:
                if name not in fixed and blocks.get(name) not in fixed:
                    other = blocks.get(name, name)
                    raise InputError(f"'{asked[0]}' is drawn together with '{other}'. Fix both")
        held = bool(asked) or (bool(stage.defines) and not varying and not random)
        steady = steady.union(stage.defines) if held else steady.difference(stage.defines)
        marked.append(replace(stage, held=held))
    return marked


def _step(key: str | None, source: str, place: Place, cell: Cell) -> Step:
    names: list[str] = []
    blocks = []
    with place:
        for name, length in map(split_block, [] if key is None else targets(key)):
            if length is None:
                names.append(name)
                continue
            k = whole(cell.number(length), f"the length of '{name}' in {cell}", 0, MAX_WIDTH)
            blocks.append((name, tuple(column_names(name, k))))
            names += blocks[-1][1]
        step = Step(tuple(names), parse(source), place.line, tuple(blocks))
    if _is_wide(step) and step.expression.text in cell.deferred:  # a law that the grid chooses
        return replace(step, expression=cell.deferred[step.expression.text][0])
    return step


def _is_wide(step: Step) -> bool:
    return bool(step.blocks) or len(step.names) > 1


def _check_order(step: Step, later: set[str], given: set[str]) -> None:
    """A variable that is not there yet can be used only through its lag."""
    expression = step.expression
    for name in _unlagged(expression, expression.tree):
        if name in later - given - set(step.defines):
            raise InputError(
                f"'{name}' is used before it is defined. Variables go in order, and only the "
                f"lag of a later one, lag({name}), can be used earlier"
            )
    for name in given.intersection(step.defines, expression.names):
        if "lag" in expression.built_in and name not in _unlagged(expression, expression.tree):
            raise InputError(
                f"'{name}' is a column of the data, so lag({name}) could be the file's or this "
                "variable's own. Give the variable another name"
            )


def _unlagged(expression: Expression, node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name):
        yield node.id
    elif isinstance(node, ast.Call) and expression.function(node) == "lag":
        for key, argument in named(node).items():
            if key != "x":
                yield from _unlagged(expression, argument)
    else:
        for child in operands(node):
            yield from _unlagged(expression, child)
