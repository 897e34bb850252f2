"""Refitting a method to resamples of its arguments."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from estimators.bootstrap.linear import Linear
from estimators.bootstrap.sums import MOST_COEFFICIENTS, MOST_VALUES, Sums
from estimators.core.batch import Batch
from estimators.core.fit import Array
from estimators.core.groups import components, grouping
from estimators.core.stacks import regressor_basis
from estimators.linear.least_squares import project
from estimators.linear.transform import transformed
from mcsim.fits.arguments import Arguments
from mcsim.fits.bootstrap import (
    ROWS_AT_ONCE,
    Resampler,
    estimates_of,
    null_position,
    of_one_sample,
    resampled_rows,
)
from mcsim.fits.calls import Streams, call
from mcsim.fits.parts import Part
from mcsim.study.model import CLUSTERS, Model


class ModelResamplers:
    """The resampler of each of a part's samples. Least squares mostly gets by on cluster sums."""

    def __init__(self, model: Model, arguments: Arguments, part: Part):
        assert model.bootstrap is not None
        self.model, self.plan, self.arguments, self.part = model, model.bootstrap, arguments, part
        self.is_ols = model.method.built_in and model.method.name == "ols"
        self._common: tuple[Array, int] | None = None

    def __call__(self, members: list[int], streams: Streams) -> Resampler:
        i, k = int(self.part.members[members[0]]), len(self.part.names)
        units, count = self._units(i)
        scheme, by_sums = self.plan.scheme, self._by_sums(count)
        if scheme == "pairs" and not by_sums:
            refit = functools.partial(self._refit_pairs, i, units, streams)
            return Resampler(count, of_one_sample(refit))
        together = MOST_VALUES // (len(units) * k * k) if by_sums and self._common else 1
        members = members[: max(1, together)]
        Q, T, params, residuals = (array[members] for array in self._linear)
        linear, null = (
            Linear(Q, T, params, residuals, units),
            null_position(self.plan, self.part.names),
        )
        if self.plan.null and null is not None:
            linear = linear.restricted(null, self.plan.null[1])
        if not by_sums:
            refit = functools.partial(self._refit_outcomes, i, linear, streams)
            return Resampler(count, of_one_sample(refit), linear.params)
        cov = self.model.options["cov"] if self.plan.studentised else None
        sums = Sums(linear, cov, "cluster" in self.model.groups, null)
        return Resampler(count, functools.partial(sums.refit, scheme), linear.params, len(members))

    def _units(self, i: int) -> tuple[Array, int]:
        """Each row's cluster in sample i, and their number."""
        if self._common:
            return self._common
        arguments = self.arguments
        if (labels := arguments.arrays.get(CLUSTERS)) is None:
            found = np.arange(arguments.size(i)), arguments.size(i)
        else:
            codes, counts = grouping(arguments.take(labels, i))
            found = codes[0].astype(np.int64), int(counts[0])
        if (labels is None or len(labels) == 1) and arguments.rows is None:
            self._common = found
        return found

    def _by_sums(self, units: int) -> bool:
        model, k = self.model, len(self.part.names)
        if not self.is_ols or "absorb" in model.groups:
            return False
        if k > MOST_COEFFICIENTS or units * k * k > MOST_VALUES:
            return False
        clusters = [model.columns[key].text for key in model.groups.get("cluster", ())]
        if not self.plan.studentised or (model.options["cov"] == "classical" and not clusters):
            return True
        drawn = [model.clusters.text] if model.clusters else []
        return clusters == drawn and model.options["cov"] in ("classical", "hc0", "hc1", "hc3")

    @functools.cached_property
    def _linear(self) -> tuple[Array, Array, Array, Array]:
        """Q, T, coefficients and residuals of the part's samples, as `ols` has left them."""
        given, batch = self.arguments.stack(self.part.members), Batch(_done=self.arguments.shared)
        terms, weights, absorb = (
            self.arguments.terms["terms"],
            given.get("weights"),
            given.get("absorb"),
        )
        _, y, regressors = transformed(batch, given["y"], given["X"], terms, weights, absorb)
        Q, T, _ = batch.once(regressor_basis, regressors.values)
        return Q, T, *batch.once(project, Q, T, y)

    def _refit_outcomes(
        self, i: int, linear: Linear, streams: Streams, drawn: Array
    ) -> tuple[Array, Array]:
        """Residual and wild resamples, which change the outcome alone."""
        own = {key: self.arguments.take(array, i) for key, array in self.arguments.arrays.items()}
        root = np.sqrt(own.get("weights", 1.0))
        fitted, found = own["y"] - linear.residuals[0] / root, []
        size = max(1, ROWS_AT_ONCE // len(fitted))
        for first in range(0, drawn.shape[1], size):
            y = fitted + linear.errors(0, self.plan.scheme, drawn[:, first : first + size]) / root
            arrays = {
                key: array[None].repeat(1 if key in self.model.groups else len(y), axis=0)
                for key, array in own.items()
            }
            arrays["y"] = np.ascontiguousarray(y)
            found.append(self._refit(Arguments(len(y), arrays, self.arguments.terms), streams))
        params, se = np.concatenate(found, axis=2)
        return params, se

    def _refit_pairs(
        self, i: int, units: Array, streams: Streams, drawn: Array
    ) -> tuple[Array, Array]:
        own = {key: self.arguments.take(array, i) for key, array in self.arguments.arrays.items()}
        nested = list(self._nested(own, units))
        found = np.empty((2, len(self.part.names), drawn.shape[1]))
        for columns, rows, copies in resampled_rows(units, drawn, ROWS_AT_ONCE):
            arrays = {
                key: np.moveaxis(a.take(rows, axis=-1), -2, 0).copy() for key, a in own.items()
            }
            for key, m, codes in nested:  # each copy of a cluster has groups of its own
                arrays[key].reshape(len(rows), -1, rows.shape[1])[:, m] = (
                    copies * len(units) + codes[rows]
                )
            variables = functools.partial(self._variables, i, rows, copies)
            resamples = Arguments(len(rows), arrays, self.arguments.terms, None, variables)
            found[:, :, columns] = self._refit(resamples, streams)
        return found[0], found[1]

    def _nested(self, own: dict[str, Array], units: Array) -> Iterator[tuple[str, int, Array]]:
        """The labels whose groups lie within clusters: their argument, position and codes."""
        if self.model.clusters is None:
            return
        clusters = grouping(units[None])
        same = [key for key, e in self.model.columns.items() if e.text == self.model.clusters.text]
        for key in (key for key in own if key in self.model.groups or (key in same and key != "y")):
            for m, labels in enumerate(np.atleast_2d(own[key])):
                groups = grouping(labels[None])
                if components(groups, clusters)[0] == clusters.counts[0]:
                    yield key, m, groups.codes[0]

    def _variables(self, i: int, rows: Array, copies: Array, r: int) -> dict[str, Any]:
        sample = self.arguments.variables(i)
        columns = {name: np.asarray(sample[name])[rows[r]] for name in sample}
        if self.model.clusters and self.model.clusters.text in columns:
            columns[self.model.clusters.text] = copies[r].astype(float)
        return columns

    def _refit(self, resamples: Arguments, streams: Streams) -> Array:
        called = call(self.model, resamples, np.arange(resamples.count), streams)
        parts = ((part, part.members) for part in called.parts)
        return estimates_of(parts, called.failures, self.part.names, resamples.count)
