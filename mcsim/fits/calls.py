"""Calling an estimator on samples: a batch in one call where it can be, else one by one."""

import contextlib
import copy
import functools
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from estimators.core.batch import Batch
from estimators.core.errors import EstimatorError, NoConvergence
from estimators.core.fit import Array, Fit
from mcsim.fits.arguments import Arguments
from mcsim.fits.failures import Failure, as_failure
from mcsim.fits.parts import Part, stacked
from mcsim.fits.vectorised import fit_vectorised
from mcsim.study.model import CLUSTERS, Model
from mcsim.study.returned import as_fit

_NOT_ABOUT_THE_FIT = (DeprecationWarning, ImportWarning, ResourceWarning)


@dataclass
class Streams:
    """What a fit needs to know of where its sample, given by position, stands in a run.

    Attributes:
        rng: Gives the estimator's own random stream.
        resampling: Gives the stream of a bootstrap, which all estimators have in common.
        seed: Seeds the global streams, for users' code that draws from them in spite of `rng`.
        begin: Announces a fit. If it gives a reason, the fit fails for it without being tried.
        singly: Batches must be of one sample.
        unconverged: A fit that has not converged is handed on, and no failure.
    """

    rng: Callable[[int], np.random.Generator]
    resampling: Callable[[int], np.random.Generator] = np.random.default_rng
    seed: Callable[[int], None] = lambda i: None
    begin: Callable[[int], str | None] = lambda i: None
    singly: bool = False
    unconverged: bool = False

    def among(self, at: Array) -> "Streams":
        """The same for the samples `at`, by their positions among themselves."""
        if at[-1] == len(at) - 1:
            return self
        position = at.tolist()
        return replace(
            self,
            rng=lambda i: self.rng(position[i]),
            resampling=lambda i: self.resampling(position[i]),
            seed=lambda i: self.seed(position[i]),
            begin=lambda i: self.begin(position[i]),
        )


@dataclass
class Called:
    """The fits to some samples. A failed one is in `failures`, and may be in a part too."""

    parts: list[Part] = field(default_factory=list)
    failures: dict[int, Failure] = field(default_factory=dict)

    def add(self, part: Part) -> None:
        self.parts.append(part)
        self.failures.update((int(part.members[j]), why) for j, why in part.fit.failures.items())


def call(model: Model, arguments: Arguments, members: Array, streams: Streams) -> Called:
    """Fit the samples `members`."""
    caller = _Caller(model, arguments, streams)
    with caller.listening():
        if model.method.batched is None:
            caller.one_by_one(members)
        elif streams.singly:
            for j in range(len(members)):
                caller.together(members[j : j + 1])
        elif len(members):
            for equal in arguments.of_one_size(members):
                caller.together(equal)
    return caller.called


class _Caller:
    def __init__(self, model: Model, arguments: Arguments, streams: Streams):
        self.method, self.arguments, self.streams = model.method, arguments, streams
        self.trusted, self.terms = model.method.built_in, arguments.terms.get("terms", ())
        names = {key: terms for key, terms in arguments.terms.items() if key in self.method.inputs}
        self.fixed = model.options | names
        self.unwanted = {"y", "X", CLUSTERS}.difference(self.method.inputs)
        self.called = Called()
        self.heard: list[warnings.WarningMessage] = []

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        """Record the warnings of a user's estimator, which become its fits' flags."""
        if self.trusted:
            yield
            return
        with warnings.catch_warnings(record=True, action="always") as heard:
            self.heard = heard if heard is not None else []
            yield

    def one_by_one(self, members: Array) -> None:
        fits = {}
        for i in members.tolist():
            if verdict := self.streams.begin(i):
                self.called.failures[i] = verdict
                continue
            try:
                fits[i] = self._fit(i)
            except (Exception, SystemExit) as error:
                self.called.failures[i] = as_failure(error, self.method)
        self.called.parts += stacked(fits, self.terms)

    def together(self, members: Array) -> None:
        """One call. If it raises or warns, halves are tried until those at fault are alone."""
        first = int(members[0])
        if verdict := self.streams.begin(first):
            self.called.failures[first] = verdict
            return
        try:
            part = self._fit_batch(members)
        except (Exception, SystemExit) as error:
            failure = as_failure(error, self.method)
            if len(members) == 1 or (self.trusted and isinstance(error, EstimatorError)):
                self.called.failures.update(dict.fromkeys(members.tolist(), failure))
                return
        else:
            flags = self._warnings()
            if len(members) == 1 or not flags:
                part.fit.flags |= dict.fromkeys(flags, np.ones(1, bool))
                self.called.add(part)
                return
        for half in np.array_split(members, 2):
            self.together(half)

    def _fit(self, i: int) -> Fit:
        self.heard.clear()
        given = self._given(self.arguments.one(i))
        if "rng" in self.method.inputs:
            given["rng"] = self.streams.rng(i)
        if "data" in self.method.inputs:
            given["data"] = self.arguments.frame(i)
        if self.trusted:
            fit = self.method.function(**given)
        else:
            self.streams.seed(i)
            fit = as_fit(self.method.function(**given), self.terms, self.method.function)
            fit.flags += self._warnings()
            if fit.cov is not None and np.shape(fit.cov) != (len(fit.params),) * 2:
                fit.cov = None
        if not fit.converged and not self.streams.unconverged:
            raise NoConvergence
        return fit

    def _fit_batch(self, members: Array) -> Part:
        assert self.method.batched is not None
        self.heard.clear()
        if self.trusted:
            stream = functools.partial(self._stream_in, members)
            batch = Batch(stream, self.arguments.shared)
            fit = self.method.batched(batch=batch, **self._given(self.arguments.stack(members)))
        else:
            fit = fit_vectorised(self.method, self._given_to_user, members, self.terms)
        fit.names = fit.names or self.terms
        return Part(members, fit)

    def _stream_in(self, members: Array, j: int) -> np.random.Generator:
        return self.streams.rng(int(members[j]))

    def _given_to_user(self, members: Array) -> dict[str, Any]:
        arrays = {
            key: np.broadcast_to(array, (len(members), *array.shape[1:]))
            for key, array in self.arguments.stack(members).items()
        }
        given = self._given(arrays)
        if "rng" in self.method.inputs:
            given["rng"] = [self.streams.rng(i) for i in members.tolist()]
        if "data" in self.method.inputs:
            samples = [self.arguments.variables(i) for i in members.tolist()]
            given["data"] = {key: np.array([own[key] for own in samples]) for key in samples[0]}
        return given

    def _given(self, arrays: dict[str, Array]) -> dict[str, Any]:
        """A user's function may write to its arguments, and so gets copies."""
        given = self.fixed | arrays
        for key in self.unwanted:
            given.pop(key, None)
        if not self.trusted:
            for key, value in given.items():
                if isinstance(value, np.ndarray):
                    given[key] = value.copy("K")
                elif isinstance(value, list | dict):
                    given[key] = copy.deepcopy(value)
        return given

    def _warnings(self) -> tuple[str, ...]:
        if not self.heard:
            return ()
        kinds = {w.category for w in self.heard if not issubclass(w.category, _NOT_ABOUT_THE_FIT)}
        return tuple(sorted({kind.__name__ for kind in kinds}))
