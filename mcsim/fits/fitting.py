"""Fitting a cell's estimators to one batch of samples, each after those that it reads."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from estimators.core.errors import BadData
from estimators.core.fit import Array
from mcsim.fits.calls import Streams, call
from mcsim.fits.compute import at_line, compute
from mcsim.fits.factors import OTHER_BASE, Bases, alike, base_levels, changed_terms, rebased
from mcsim.fits.failures import reason
from mcsim.fits.inputs import Inputs
from mcsim.fits.outcome import Outcome, Piece
from mcsim.fits.reader import Reader
from mcsim.fits.targets import add_targets
from mcsim.language.scope import Scope
from mcsim.study.computed import Computed
from mcsim.study.estimator import Estimator
from mcsim.study.model import Model
from mcsim.study.samples import Samples


class Fitting:
    """Each estimator is fitted once, when it is first asked for or read.

    Args:
        streams: Gives an estimator's streams, by the samples' positions in the batch.
        bases: Gives the base levels that a model's contrasts must have.
        resampled: The samples are a bootstrap's, which needs the estimates alone.
    """

    def __init__(
        self,
        samples: Samples,
        streams: Callable[[Estimator], Streams],
        bases: Callable[[Model], Bases],
        resampled: bool = False,
    ):
        self.samples, self.count = samples, len(samples)
        self.streams, self.bases, self.resampled = streams, bases, resampled
        self.shared: dict[Any, Any] = {}
        self._outcomes: dict[Estimator, Outcome] = {}

    def outcome(self, estimator: Estimator) -> Outcome:
        if estimator not in self._outcomes:
            with at_line(estimator.lines.get("", 0)):
                self._outcomes[estimator] = self._fit(estimator)
        return self._outcomes[estimator]

    def base_levels(self, model: Model) -> Bases:
        """The factors' base levels over all the samples. A `base=` that is no level is refused."""
        with at_line(model.lines[""]):
            reader = self._reader(model)
            inputs = Inputs(model, self.samples, self._scope(model, self.samples, reader), {})
            model.levels(inputs.scope)
        return base_levels(inputs)

    @property
    def width(self) -> int:
        """The most columns that one of the estimators' arguments has had."""
        pieces = [piece for outcome in self._outcomes.values() for piece in outcome.pieces]
        terms = [p.inputs.arguments.terms.values() for p in pieces if p.inputs]
        return max((len(names) for own in terms for names in own), default=1)

    def _fit(self, estimator: Estimator) -> Outcome:
        reader = self._reader(estimator)
        scope = self._scope(estimator, self.samples, reader)
        if isinstance(estimator, Computed):
            outcome = self._compute(estimator, scope, reader)
        else:
            assert isinstance(estimator, Model)
            outcome = self._call(estimator, scope, reader)
        if self.resampled:
            return outcome
        if estimator.bootstrap:
            self._bootstrap(estimator, outcome)
        if estimator.has_targets:
            add_targets(estimator, outcome, self._scope(estimator, self.samples, reader))
        for name, hit in self.samples.accidents.items():
            unseen = name not in self.samples.scope.values or _passes_over_missing(estimator)
            _note_accident(outcome, name, hit, flag=unseen)
        return outcome

    def _reader(self, estimator: Estimator) -> Reader:
        outcomes = {label: self.outcome(other) for label, other in estimator.reads.items()}
        if not outcomes:
            return Reader({})
        return Reader(outcomes, taken=frozenset(n for e in estimator.expressions for n in e.user))

    def _scope(self, estimator: Estimator, samples: Samples, reader: Reader) -> Scope:
        values = {**estimator.values, **samples.scope.values}
        scope = Scope(values, samples.shape, None, reader.calls, samples.scope.lost, samples.keep)
        if (lost := reader.lost(self.samples.shape)) is not None:
            lost = lost[reader.members]
            scope.lost = lost if scope.lost is None else scope.lost | lost
        return scope

    def _compute(self, computed: Computed, sample: Scope, reader: Reader) -> Outcome:
        streams = self.streams(computed)
        for i in range(self.count) if streams.singly else ():
            if verdict := streams.begin(i):
                reader.failures[i] = verdict
        if len(reader.failures) == self.count:
            return Outcome(self.count, failures=reader.failures)
        return compute(computed, sample, reader)

    def _call(self, model: Model, scope: Scope, reader: Reader) -> Outcome:
        outcome = Outcome(self.count, failures=reader.failures)
        inputs = Inputs(model, self.samples, scope, self.shared)
        if (kinds := alike(inputs)) is None:
            self._call_alike(inputs, np.arange(self.count), outcome)
        for members in kinds or ():
            samples = self.samples.take(members)
            scope = self._scope(model, samples, replace(reader, members=members))
            self._call_alike(Inputs(model, samples, scope, {}), members, outcome)
        return outcome

    def _call_alike(self, inputs: Inputs, at: Array, outcome: Outcome) -> None:
        """Fit the samples `at`, whose `inputs` have the same columns."""
        model, members = inputs.model, np.arange(len(at))
        for i, failure in inputs.bad_data().items():
            outcome.failures.setdefault(int(at[i]), failure)
        if outcome.failures:
            members = members[~np.isin(at, list(outcome.failures))]
        called = call(model, inputs.arguments, members, self.streams(model).among(at))
        outcome.failures.update((int(at[i]), why) for i, why in called.failures.items())
        others = rebased(inputs, self.bases(model)) if base_levels(inputs) else []
        for part in called.parts:
            piece = Piece(part, at[part.members], inputs)
            for matrix, factor in others:
                part.fit.flags[OTHER_BASE] = np.ones(len(part.members), bool)
                if matrix == "X":
                    piece.void |= changed_terms(part.names, factor)
            outcome.add(piece)

    def _bootstrap(self, estimator: Estimator, outcome: Outcome) -> None:
        # Imported here, since they bring in least squares and its kernels.
        from mcsim.fits.bootstrap import Resamplers, bootstrap
        from mcsim.fits.resamplers import ModelResamplers
        from mcsim.fits.whole_samples import sample_resampler

        plan = estimator.bootstrap
        assert plan is not None
        resamplers: Resamplers
        for piece in outcome.pieces:
            if piece.inputs and (plan.scheme != "pairs" or not estimator.reads):
                resamplers = ModelResamplers(piece.inputs.model, piece.inputs.arguments, piece.part)
            else:
                resamplers = functools.partial(sample_resampler, self, estimator, piece)
            failed = [j for j, i in enumerate(piece.at.tolist()) if i in outcome.failures]
            streams = self.streams(estimator).among(piece.at)
            for j, why in bootstrap(plan, piece.part, resamplers, set(failed), streams).items():
                outcome.failures[int(piece.at[j])] = why


def _passes_over_missing(estimator: Estimator) -> bool:
    """Whether a missing value can cost it a row without costing it the fit."""
    if estimator.drop_missing or estimator.subset or not isinstance(estimator, Model):
        return True
    return estimator.method.missing_outcome or "data" in estimator.method.inputs


def _note_accident(outcome: Outcome, name: str, hit: Array, flag: bool) -> None:
    """Name a variable, or `keep`, that is NaN in the samples `hit`, wherever that may matter."""
    text = f"the design gave '{name}' a value that is not a number"
    for piece in outcome.pieces if flag else ():
        piece.part.fit.flags[text] = hit[piece.at]
    for i, failure in outcome.failures.items():
        cause = reason(failure)
        if hit[i] and cause.startswith((BadData.reason, "not finite")) and text not in cause:
            outcome.failures[i] = f"{cause}, as {text}"
