"""A block as a target stands for each of its columns."""

from mcsim.errors import InputError
from mcsim.language.blocks import MAX_WIDTH, column_names
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import parse
from mcsim.spec.place import Place
from mcsim.spec.schema import ExperimentSpec
from mcsim.spec.targets import TargetSpec
from mcsim.study.cells import Cell
from mcsim.study.declarations import split_block, targets


def spell_out(spec: ExperimentSpec, cells: list[Cell], place: Place) -> dict[str, TargetSpec]:
    """The spec's `truth`, with z1, z2, ... in place of a block z. One that is named wins."""
    declared = spec.design.variables if spec.design else {}
    lengths = dict(split_block(target) for key in declared for target in targets(key))
    truth: dict[str, TargetSpec] = {}
    for name, target in spec.truth.items():
        length = lengths.get(name)
        if length is None or not _is_coefficient(name, target, spec):
            truth[name] = target
            continue
        with place / "truth" / name:
            sizes = [min(cell.number(length), MAX_WIDTH) for cell in cells]
            listed = _is_listed(target.value, cells, sizes)
            for j, column in enumerate(column_names(name, round(max(0, *sizes)))):
                value = f"({target.value})[{j}]" if listed else target.value
                truth[column] = spec.truth.get(column) or target.model_copy(update={"value": value})
    return truth


def _is_coefficient(name: str, target: TargetSpec, spec: ExperimentSpec) -> bool:
    if target.estimate or target.wald or target.margin or target.fitted:
        return False
    computed = ((entry.model_extra or {}).get("compute") for entry in spec.estimators.values())
    return not any(isinstance(names, dict) and name in names for names in computed)


def _is_listed(source: str | None, cells: list[Cell], sizes: list[float]) -> bool:
    """Whether the truth is a list, with an entry for each column."""
    if source is None or (expression := parse(source)).needs_sample:
        return False
    if not set(expression.names) <= cells[0].values.keys():
        return False
    values = [evaluate(expression, cell.scope()) for cell in cells]
    if not any(isinstance(value, list) for value in values):
        return False
    if len(set(sizes)) > 1:
        raise InputError(
            "a list of true values needs a block of one length in all cells. Give one value for "
            "all, or name some columns as targets"
        )
    if any(not isinstance(value, list) or len(value) != sizes[0] for value in values):
        raise InputError(f"the block has {sizes[0]:g} columns, and needs as many true values")
    return True
