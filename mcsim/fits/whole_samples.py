"""Resampling a sample's rows, for an estimator that computes or that reads other fits.

Everything that it reads is fitted again to each resample.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from estimators.core.fit import Array
from estimators.core.groups import components, grouping
from mcsim.errors import InputError
from mcsim.fits.bootstrap import (
    ROWS_AT_ONCE,
    Resampler,
    estimates_of,
    of_one_sample,
    resampled_rows,
)
from mcsim.fits.calls import Streams
from mcsim.fits.outcome import Piece
from mcsim.language.scope import Scope
from mcsim.study.estimator import Estimator
from mcsim.study.labels import roles
from mcsim.study.model import column_values

if TYPE_CHECKING:
    from mcsim.fits.fitting import Fitting


def sample_resampler(
    fitting: "Fitting", estimator: Estimator, piece: Piece, members: list[int], streams: Streams
) -> Resampler:
    sample, names = fitting.samples.take(piece.at[members[:1]]), piece.part.names
    scope = replace(sample.scope, values={**estimator.values, **sample.scope.values})
    kept = np.flatnonzero(scope.spread(True if sample.keep is None else sample.keep)[0])
    units, clusters = np.arange(len(kept)), estimator.clusters
    if clusters:
        labels = scope.spread(column_values(clusters, scope, words=True))[:, kept]
        units = grouping(labels).codes[0].astype(np.int64)
    nested = _nested_labels(estimator, sample.scope, kept, units)

    def refit(drawn: Array) -> tuple[Array, Array]:
        found = np.empty((2, len(names), drawn.shape[1]))
        for columns, rows, copies in resampled_rows(units, drawn, ROWS_AT_ONCE):
            resamples = sample.resampled(0, kept[rows])
            own_groups = {key: 1.0 * copies * len(kept) + c[rows] for key, c in nested.items()}
            resamples.scope.values = {**resamples.scope.values, **own_groups}
            refitting = type(fitting)(resamples, lambda _: streams, fitting.bases, resampled=True)
            outcome = refitting.outcome(estimator)
            parts = ((own.part, own.at) for own in outcome.pieces)
            found[:, :, columns] = estimates_of(parts, outcome.failures, names, len(rows))
        return found[0], found[1]

    return Resampler(int(units.max(initial=-1)) + 1, of_one_sample(refit))


def _nested_labels(
    estimator: Estimator, sample: Scope, kept: Array, units: Array
) -> dict[str, Array]:
    """The codes of the labels whose groups lie within clusters: each copy gets its own groups."""
    if estimator.clusters is None or not len(kept):
        return {}
    (labels, values), clusters, found = roles(estimator), grouping(units[None]), {}
    for name in sorted(labels & sample.values.keys()):
        if isinstance(sample.values[name], list):
            continue
        codes = np.unique(sample.spread(sample.values[name])[0, kept], return_inverse=True)[1]
        if components(grouping(codes[None]), clusters)[0] < clusters.counts[0]:
            continue
        if name in values:
            raise InputError(
                f"this bootstrap numbers '{name}' anew in each copy of a cluster, so its values "
                f"cannot be used too. Make what depends on them a variable of the design"
            )
        found[name] = codes
    return found
