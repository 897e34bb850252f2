"""Resampling a sample's rows, for an estimator that computes or that reads other fits.

Everything that it reads is fitted again to each resample.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from estimators.core.fit import Array
from estimators.core.groups import grouping
from mcsim.fits.bootstrap import ROWS_AT_ONCE, Resampler, estimates_of, resampled_rows
from mcsim.fits.calls import Streams
from mcsim.fits.outcome import Piece
from mcsim.study.estimator import Estimator
from mcsim.study.model import column_values

if TYPE_CHECKING:
    from mcsim.fits.fitting import Fitting


def sample_resampler(
    fitting: "Fitting", estimator: Estimator, piece: Piece, j: int, streams: Streams
) -> Resampler:
    sample, names = fitting.samples.take(piece.at[j : j + 1]), piece.part.names
    scope = replace(sample.scope, values={**estimator.values, **sample.scope.values})
    kept = np.flatnonzero(scope.spread(True if sample.keep is None else sample.keep)[0])
    units, clusters = np.arange(len(kept)), estimator.clusters
    if clusters:
        labels = scope.spread(column_values(clusters, scope, words=True))[:, kept]
        units = grouping(labels).codes[0].astype(np.int64)

    def refit(drawn: Array) -> tuple[Array, Array]:
        found = np.empty((2, len(names), drawn.shape[1]))
        for columns, rows, copies in resampled_rows(units, drawn, ROWS_AT_ONCE):
            resamples = sample.resampled(0, kept[rows])
            if clusters and clusters.text in resamples.scope.values:  # each copy is a cluster
                resamples.scope.values = {**resamples.scope.values, clusters.text: 1.0 * copies}
            refitting = type(fitting)(resamples, lambda _: streams, fitting.bases, resampled=True)
            outcome = refitting.outcome(estimator)
            parts = ((own.part, own.at) for own in outcome.pieces)
            found[:, :, columns] = estimates_of(parts, outcome.failures, names, len(rows))
        return found[0], found[1]

    return Resampler(int(units.max(initial=-1)) + 1, refit)
