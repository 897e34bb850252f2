"""One line of a design, and the variables that it defines."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.language.blocks import Block
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import Expression
from mcsim.language.logic import is_text
from mcsim.language.scope import Scope


@dataclass(frozen=True, eq=False)
class Step:
    """`names` has its columns, or none for `keep`; `blocks` has those that a block stands for."""

    names: tuple[str, ...]
    expression: Expression
    line: int = 1
    blocks: tuple[tuple[str, tuple[str, ...]], ...] = ()

    @property
    def defines(self) -> tuple[str, ...]:
        return *self.names, *(name for name, _ in self.blocks)

    @property
    def title(self) -> str:
        """What a message calls it."""
        return self.blocks[0][0] if self.blocks else ", ".join(self.names) or "keep"

    def value(self, scope: Scope, tree: Any = None) -> Any:
        """The value of the expression, or of a part of it, with draws as wide as the line."""
        scope.width, scope.wide = len(self.names), bool(self.blocks)
        try:
            return evaluate(self.expression, scope, tree)
        finally:
            scope.width, scope.wide = None, False

    def define(self, scope: Scope) -> dict[str, Any]:
        columns = self.columns(self.value(scope))
        for column in columns:
            nested = isinstance(column, list)
            if nested or (not is_text(column) and np.asarray(column).dtype.kind not in "biuf"):
                raise InputError("a variable needs one number a row")
        return self.named(columns)

    def columns(self, value: Any) -> list[Any]:
        """`value` as one part for each name."""
        parts = value if isinstance(value, list) else [value]
        if len(parts) == len(self.names):
            return parts
        if self.blocks:
            fix = "Make the two agree"
            if not isinstance(value, list):
                fix = "Each column needs its own draw, or its own entry of a list"
            raise InputError(
                f"this gives {len(parts)} value(s) a row, but the line defines "
                f"{len(self.names)} columns. {fix}"
            )
        if isinstance(value, Block) and len(self.names) == 1:
            raise InputError(
                f"this gives a block of {len(parts)} columns for one name. Define a block, as in "
                f"`{self.title}[{len(parts)}]: ...`, or add its columns up, as in z @ 1"
            )
        raise InputError(
            f"this gives {len(parts)} value(s) a row for {len(self.names)} name(s); write as many "
            f"names as parts, as in `z1, z2: ...`, or a block, as in `z[{len(parts)}]: ...`"
        )

    def named(self, columns: list[Any]) -> dict[str, Any]:
        values = dict(zip(self.names, columns, strict=True))
        return values | {name: Block(values[c] for c in own) for name, own in self.blocks}
