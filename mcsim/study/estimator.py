"""What every entry under `estimators` has, whether it calls a method or computes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from estimators.bootstrap.plan import Plan
from mcsim.errors import InputError
from mcsim.language.expression import Expression
from mcsim.language.user import UserFunction


@dataclass(kw_only=True, eq=False)
class Estimator:
    """What one estimator of a study does with a sample.

    Attributes:
        drop_missing: It uses the complete rows.
        clusters: What its `bootstrap` draws whole; None for rows.
        reads: The earlier estimators whose fits its expressions read, by label.
        truths: By target, the true values that differ from sample to sample.
        tests: By target, the restrictions of a Wald test, each an expression that is 0.
        values: The cell's values that its expressions use.
        lines: Where it stands in the spec, under "", and each of its names and targets.
    """

    subset: Expression | None = None
    drop_missing: bool = False
    bootstrap: Plan | None = None
    clusters: Expression | None = None
    reads: dict[str, "Estimator"] = field(default_factory=dict)
    truths: dict[str, Expression] = field(default_factory=dict)
    tests: dict[str, tuple[Expression, ...]] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)

    @property
    def expressions(self) -> list[Expression]:
        """All that it evaluates on a sample."""
        return [*filter(None, [self.subset, self.clusters]), *self.truths.values()]

    def line_of(self, expression: Expression) -> int:
        return self.lines[""]

    @property
    def functions(self) -> list[UserFunction]:
        """The users' functions that its expressions call."""
        tested = [expression for test in self.tests.values() for expression in test]
        return [f for expression in (*self.expressions, *tested) for f in expression.user.values()]

    @property
    def chain(self) -> list["Estimator"]:
        """Itself, and all that it reads, directly or not."""
        found: list[Estimator] = [self]
        for estimator in found:
            found += [other for other in estimator.reads.values() if other not in found]
        return found

    @property
    def runs_user_code(self) -> bool:
        return bool(self.functions)

    @property
    def has_targets(self) -> bool:
        """Whether some of its targets are worked out with its fits."""
        return bool(self.truths or self.tests)

    @property
    def draws(self) -> bool:
        """Whether it has random numbers of its own."""
        return self.bootstrap is not None

    @property
    def oracle(self) -> bool:
        return any(other.oracle for other in self.reads.values())


@dataclass(frozen=True)
class Known:
    """The names that an estimator's expressions may use.

    Attributes:
        values: The cell's.
        variables: The sample's, or None if they are not known yet.
        blocks: The length of each of its blocks.
    """

    values: Mapping[str, Any]
    variables: Collection[str] | None
    blocks: Mapping[str, int] = field(default_factory=dict)

    def check(self, expression: Expression, *more: str) -> Expression:
        if expression.draws:
            raise InputError(f"'{expression.text}' draws at random; make it a variable")
        if self.variables is not None:
            expression.require([*self.variables, *self.values, *more])
        return expression

    def named(self, value: Any) -> Any:
        """The word that the cell gives to the name `value`, or else `value`."""
        given = self.values.get(value) if isinstance(value, str) else None
        return given if isinstance(given, str) else value
