"""An estimator that is written as expressions."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from mcsim.errors import InputError
from mcsim.language.expression import Expression, parse, parts
from mcsim.language.series import SERIES
from mcsim.notices import notify
from mcsim.spec.place import Place
from mcsim.study.estimator import Estimator, Known

if TYPE_CHECKING:  # workers need no schema, and start faster without it
    from mcsim.spec.estimators import ComputedSpec

MAX_NAMES = 1000


@dataclass(frozen=True)
class Delta:
    """What a delta-method error varies: the fit of `label`, or else the sample's `means`.

    Attributes:
        names: The names to work out again, in order; the last is the one that gets the error.
        terms: The fit's estimates that they read; None for all, as fitted values do.
    """

    names: tuple[str, ...]
    label: str | None = None
    terms: tuple[str, ...] | None = None
    means: tuple[str, ...] = ()


@dataclass
class Quantity:
    value: Expression
    se: Expression | None = None
    lower: Expression | None = None
    upper: Expression | None = None
    df: Expression | None = None
    delta: Delta | None = None

    @property
    def expressions(self) -> list[Expression]:
        return [e for e in (self.value, self.se, self.lower, self.upper, self.df) if e is not None]


@dataclass(eq=False)
class Computed(Estimator):
    """`level` is that of the intervals, if there are any."""

    quantities: dict[str, Quantity] = field(default_factory=dict)
    level: float = 0.95

    @property
    def expressions(self) -> list[Expression]:
        own = [e for quantity in self.quantities.values() for e in quantity.expressions]
        return own + super().expressions

    def line_of(self, expression: Expression) -> int:
        own = (name for name, q in self.quantities.items() if expression in q.expressions)
        return self.lines[next(own, "")]


def bind_computed(
    written: dict[str, "ComputedSpec"], known: Known, level: float, place: Place
) -> Computed:
    if len(written) > MAX_NAMES:
        raise place.error(f"'compute' has {len(written):,} names; the limit is {MAX_NAMES:,}")
    computed = Computed()
    for name, spec in written.items():
        where = place / name
        computed.lines[name] = where.line
        with where / "value":
            quantity = Quantity(_expression(spec.value, name, known, computed, written))
        # An error or a limit may use the value by its name, unless that names something else.
        taken = name in known.values or name in (known.variables or ())
        if not taken:
            computed.quantities[name] = quantity
        for key in ("se", "lower", "upper", "df"):
            if (source := getattr(spec, key)) is None:
                continue
            with where / key:
                if key == "se" and source.strip() == "delta":
                    quantity.delta = _delta(name, computed.quantities | {name: quantity}, where)
                else:
                    setattr(quantity, key, _expression(source, name, known, computed, written))
        if name in known.values and any(name in e.names for e in quantity.expressions[1:]):
            notify(
                f"{where.file}, line {where.line}: in the error or limits of '{name}', that name "
                "is the cell's value and not the estimate. Rename one if you mean the estimate."
            )
        if spec.df is not None and spec.se is None:
            raise (where / "df").error("'df' goes with a standard error; give 'se' too")
        if (spec.lower is None) != (spec.upper is None):
            raise where.error("an interval needs 'lower' and 'upper'; for an open end write inf")
        if spec.lower is not None:
            computed.level = level
        computed.quantities[name] = quantity
    if len({q.df and q.df.text for q in computed.quantities.values() if q.se or q.delta}) > 1:
        raise place.error("an entry's errors share one 'df'; give each the same, or its own entry")
    return computed


def _expression(
    source: str, name: str, known: Known, computed: Computed, written: dict[str, "ComputedSpec"]
) -> Expression:
    expression = parse(known.named(source))
    for used in expression.names:
        outside = used in known.values or used in (known.variables or ())
        if used in computed.quantities and outside:
            notify(f"In the computed '{name}', '{used}' is the number computed above it.")
        if used in written and used not in computed.quantities and known.variables and not outside:
            raise InputError(f"'{used}' is used before it is defined; names go in order")
    return known.check(expression, *computed.quantities)


def _delta(name: str, quantities: dict[str, Quantity], place: Place) -> Delta:
    needed = {name}
    for earlier in reversed(quantities):
        if earlier in needed:
            needed.update(quantities[earlier].value.names)
    names = tuple(key for key in quantities if key in needed)
    calls = list(_calls([quantities[key].value for key in names]))
    read = [(f, call) for f, call in calls if f in ("estimate", "fitted", "residual")]
    summaries = [(f, call) for f, call in calls if f in SERIES and f not in ("row", "lag", "count")]
    labels = list(dict.fromkeys(str(ast.literal_eval(call.args[0])) for _, call in read))
    if len(labels) > 1:
        raise InputError(
            f"the delta method cannot know how the fits of '{labels[0]}' and '{labels[1]}' vary "
            "together. Give this entry `bootstrap: pairs`, or write `se` out"
        )
    if labels:
        if summaries:
            notify(
                f"{place.file}, line {place.line}: the delta-method error of '{name}' comes from "
                f"the fit of '{labels[0]}' alone, and takes the sample as given in "
                f"{summaries[0][0]}(). A bootstrap would count both."
            )
        if any(function != "estimate" for function, _ in read):
            return Delta(names, labels[0])
        terms = dict.fromkeys(str(ast.literal_eval(call.args[1])) for _, call in read)
        return Delta(names, labels[0], tuple(terms))
    plain = all(f == "mean" and _is_plain(call, summaries, names) for f, call in summaries)
    if not summaries or not plain:
        raise InputError(
            "the delta method needs a function of one fit's estimates, or of means of the sample "
            "that have no `by` and hold no other summary. Use `bootstrap: pairs`, or write `se` out"
        )
    return Delta(names, means=tuple(dict.fromkeys(ast.unparse(call) for _, call in summaries)))


def _calls(expressions: list[Expression]) -> Iterator[tuple[str, ast.Call]]:
    for expression in expressions:
        for node in parts(expression.tree):
            if isinstance(node, ast.Call) and (function := expression.function(node)):
                yield function, node


def _is_plain(
    mean: ast.Call, summaries: list[tuple[str, ast.Call]], names: tuple[str, ...]
) -> bool:
    """Whether a call is mean(x) or mean(x, where=c), of the rows alone."""
    inside = list(parts(mean))[1:]
    if any(call is node for _, call in summaries for node in inside):
        return False
    if any(isinstance(node, ast.Name) and node.id in names[:-1] for node in inside):
        return False
    return len(mean.args) == 1 and all(word.arg == "where" for word in mean.keywords)
