"""The keys under which results are stored.

A key hashes everything that an estimator's results in a cell depend on and nothing else, so
results under one key are interchangeable and any change that matters makes a new key.
"""

from dataclasses import astuple
from typing import Any

from mcsim.study.computed import Computed
from mcsim.study.design import Design
from mcsim.study.estimator import Estimator
from mcsim.study.fingerprint import fingerprint
from mcsim.study.model import Model


class Keys:
    """Makes keys, and works out each function's fingerprint once."""

    def __init__(self) -> None:
        self._codes: dict[object, str] = {}
        self._made: dict[Estimator, str] = {}

    def of(self, design: Design, estimator: Estimator) -> str:
        """The estimators that `estimator` reads must have had their keys made."""
        called = [self._code(user.function) for user in (*design.user_code, *estimator.functions)]
        if isinstance(estimator, Model):
            own = self._of_model(estimator, called)
        else:
            assert isinstance(estimator, Computed)
            own = _of_computed(estimator, called)
        parts = *design.identity, *own, *self._extras(estimator)
        self._made[estimator] = key = fingerprint(parts)[:24]
        return key

    def _of_model(self, model: Model, called: list[str]) -> tuple[Any, ...]:
        texts = [value for value in model.options.values() if isinstance(value, str)]
        code = self._code(model.method.function, *([] if model.method.built_in else texts))
        return (
            model.method.name,
            model.method.missing_outcome,
            [code, *called],
            sorted(model.options.items()),
            sorted((key, expression.text) for key, expression in model.columns.items()),
            sorted((key, formula.text) for key, formula in model.matrices.items()),
            model.subset and model.subset.text,
            sorted((name, a.text, b.text) for name, (a, b) in model.fitted.items()),
            sorted(model.values.items()),
        )

    def _extras(self, estimator: Estimator) -> list[tuple[str, Any]]:
        """The parts that few estimators have. One that is absent leaves the key as it is."""
        tests = estimator.tests.items()
        extras: dict[str, Any] = {
            "missing": estimator.drop_missing,
            "reads": [(label, self._made[other]) for label, other in estimator.reads.items()],
            "truths": sorted((name, truth.text) for name, truth in estimator.truths.items()),
            "tests": sorted((name, [e.text for e in test]) for name, test in tests),
        }
        if isinstance(estimator, Model):
            extras["margins"] = sorted(
                (name, *margin) for name, margin in estimator.margins.items()
            )
            extras["batch"] = not estimator.method.built_in and estimator.method.batched is not None
        if estimator.bootstrap:
            from estimators.bootstrap.intervals import infer
            from estimators.bootstrap.sums import Sums

            codes = self._code(infer), self._code(Sums)
            clusters = estimator.clusters and estimator.clusters.text
            extras["bootstrap"] = astuple(estimator.bootstrap), clusters, codes
        return [(name, part) for name, part in extras.items() if part]

    def _code(self, function: Any, *texts: str) -> str:
        if (function, texts) not in self._codes:
            self._codes[function, texts] = fingerprint(function, texts)
        return self._codes[function, texts]


def _of_computed(computed: Computed, called: list[str]) -> tuple[Any, ...]:
    quantities = [
        (name, [e and e.text for e in (q.value, q.se, q.lower, q.upper, q.df)], bool(q.delta))
        for name, q in computed.quantities.items()
    ]
    subset = computed.subset and computed.subset.text
    return called, quantities, computed.level, subset, sorted(computed.values.items())
