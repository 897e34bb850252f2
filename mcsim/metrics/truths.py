"""What a target's keys come to in one cell."""

from typing import Any

from mcsim.errors import InputError
from mcsim.language.expression import parse
from mcsim.language.maths import CONSTANTS
from mcsim.spec.place import Place
from mcsim.spec.targets import TargetSpec
from mcsim.study.cells import Cell


def varies(cell: Cell, source: str | None) -> bool:
    """Whether an expression uses the sample, and not just the cell's values."""
    if source is None:
        return False
    expression = parse(source)
    unknown = set(expression.names) - cell.values.keys() - CONSTANTS.keys()
    return expression.needs_sample or bool(unknown)


def settings(target: TargetSpec, cell: Cell, place: Place, truths: Any = None) -> dict[str, Any]:
    """The target's fields of `Draws`. `truths` has each sample's truth, if it has its own."""
    fields: dict[str, Any] = {"alternative": target.alternative}
    with place / "value":
        if target.fitted:
            fields["truth"] = 0.0
        elif truths is not None:
            fields["truth"] = truths
        elif target.value is not None:
            fields["truth"] = cell.number(target.value)
    with place / "null":
        if truths is not None and parse(target.null).text == parse(str(target.value)).text:
            fields["null"] = truths
        elif truths is not None and varies(cell, target.null):
            raise InputError("'null' is an expression of the cell, or else the same as 'value'")
        else:
            fields["null"] = cell.number(target.null)
    if target.df is not None:
        with place / "df":
            fields["df"] = df = cell.number(target.df)
            if not df > 0:
                raise InputError(
                    f"df must be above 0, or inf for the normal, but is {df:g} in {cell}"
                )
    if target.trim is not None:
        with place / "trim":
            fields["trim"] = trim = cell.number(target.trim)
            if not 0 <= trim < 0.5:
                raise InputError(
                    f"trim is a share of each tail, from 0 to under 0.5, but is {trim:g}"
                )
            if trim and target.fitted:
                raise InputError("a 'fitted' target is a mean over rows, which cannot be trimmed")
    return fields
