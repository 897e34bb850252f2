"""A spec's prose, with each `{{ expression }}` replaced by its value in the run."""

import ast
import functools
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.findings import Findings
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import Expression, callee, parse, shorten
from mcsim.metrics.lookup import Lookup
from mcsim.metrics.replications import NotReported
from mcsim.notices import notify
from mcsim.report.counts import COUNTS, Counts
from mcsim.report.maths import typeset
from mcsim.report.text import Symbol, figures
from mcsim.spec.place import Place

_FIELD = re.compile(r"\{\{((?:(?!\{\{).){1,4100}?)\}\}", re.DOTALL)
_FORMAT = re.compile(r"(.*):(\+?,?(?:\.\d\d?)?[feg%]|\+?,?d|,)\s*", re.DOTALL)


class Prose:
    def __init__(self, findings: Findings):
        self.findings, self.place = findings, findings.study.spec.place

    def __call__(
        self, text: str, place: Place, experiment: str | None = None, lenient: bool = False
    ) -> str:
        """`text` with its expressions worked out, for results of `experiment` by default.

        In a `lenient` text, double braces that give no result of the run stay as they are.
        """

        def replace(field: re.Match[str]) -> str:
            called = set(re.findall(r"(\w+)\s*\(", field[1]))
            if lenient and not called & self._functions:
                return field[0]
            try:
                with place:
                    return self._value(field[1], experiment)
            except InputError as error:
                if lenient:
                    if self.findings.replications.final:
                        notify(f"{error} The report shows {shorten(field[0])} as it is typed")
                    return field[0]
                raise

        if not lenient and "{{" in _FIELD.sub("", text):
            raise place.error("a {{ has no }} to close it")
        return _FIELD.sub(replace, text)

    def paragraphs(self, key: str, lenient: bool = False) -> list[str]:
        """The texts under a key at the top of the spec."""
        texts = getattr(self.findings.study.spec.keys, key)
        return [self(text, self.place / key / j, lenient=lenient) for j, text in enumerate(texts)]

    def meaning(self, key: str, name: str) -> tuple[str, Symbol | None]:
        """The text and the equation that the spec has for `name` under `key`, if any."""
        if (spec := getattr(self.findings.study.spec.keys, key).get(name)) is None:
            return "", None
        place, equation = self.place / key / name, None
        if spec.equation.strip():
            with place / "equation":
                equation = Symbol(spec.equation, spec.equation, maths=typeset(spec.equation))
        return self(spec.text, place / "text"), equation

    @functools.cached_property
    def lookup(self) -> Lookup:
        return Lookup(self.findings.replications)

    @functools.cached_property
    def _functions(self) -> frozenset[str]:
        return self.lookup.functions | {*COUNTS, "mcse"}

    def _value(self, field: str, experiment: str | None) -> str:
        match = _FORMAT.fullmatch(field)
        source, form = (match[1], match[2]) if match else (field, "")
        expression = parse(source, self._functions)
        self._check_nesting(expression)
        scope = self.lookup.scope(self.lookup.anywhere(experiment))
        counts = Counts(self.findings, expression, experiment)
        ours = dict.fromkeys(COUNTS, counts.call) | {"mcse": self._error}
        scope.calls = {**ours, **scope.calls}  # a metric of the user's keeps its name
        try:
            return _formatted(evaluate(expression, scope), form)
        except NotReported as error:
            if not self.findings.replications.final:
                raise
            notify(f"the report shows n/a for {shorten(source.strip())}: {error}")
            return "n/a"

    def _check_nesting(self, expression: Expression) -> None:
        """Functions such as largest() go from cell to cell, where the counts are not known."""
        results = self.lookup.functions
        for node in ast.walk(expression.tree):
            if isinstance(node, ast.Call) and callee(node) in results:
                inner = {callee(part) for part in ast.walk(node) if isinstance(part, ast.Call)}
                if counts := inner & (self._functions - results):
                    raise InputError(f"{min(counts)}() cannot stand inside {callee(node)}()")

    def _error(self, node: ast.Call, value: Callable[[ast.expr], Any]) -> float:
        if len(node.args) != 1 or node.keywords:
            raise InputError("mcse() takes one expression, as in mcse(bias(ols, x))")
        return self.lookup.uncertain(lambda: _number(value(node.args[0]))).mcse


def _number(value: Any) -> float:
    if isinstance(value, str) or np.ndim(value):
        raise InputError("this must give one number")
    return float(value)


def _formatted(value: Any, form: str) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    number = _number(value)
    if not math.isfinite(number):
        return "n/a"
    if form in ("", ","):
        return figures(number, 1 if number.is_integer() else 3)
    sign = "+" if form.startswith("+") else ""
    text = format(number, f"{sign}z{form.removeprefix('+').replace('d', '.0f')}")
    return text.replace("-", "−")
