"""How many replications a cell needs to reach its `target_mcse`."""

import math

from mcsim.metrics.measure import least_error
from mcsim.metrics.replications import Replications
from mcsim.metrics.summary import simulated_rows
from mcsim.study.cells import Cell

_MOST_GROWTH = 8  # in one round, since an error estimated from few replications is itself rough


def next_size(replications: Replications, cell: Cell) -> int:
    """The replications that `cell` should have, judging by those that it has."""
    experiment, count = (
        replications.study.experiments[cell.experiment],
        replications.entries[cell].replications,
    )
    if (target := experiment.spec.target_mcse) is None:
        return count
    worst = worst_error(replications, cell)
    if worst <= target.value or count >= target.max_replications:
        return count
    growth = min(_MOST_GROWTH, 1.1 * min(worst / target.value, _MOST_GROWTH) ** 2)
    return min(target.max_replications, math.ceil(count * growth))


def worst_error(replications: Replications, cell: Cell) -> float:
    """The largest Monte Carlo error of the metric that `target_mcse` watches."""
    experiment = replications.study.experiments[cell.experiment]
    spec, labels = experiment.spec, replications.labels(cell)
    assert spec.target_mcse is not None
    default = "bias" if any(target.value for target in spec.truth.values()) else "mean"
    metric = spec.target_mcse.metric or (spec.metrics or [default])[0]
    rows = [row for label in labels for row in simulated_rows(replications, cell, label, metric)]
    if labels and not rows:
        cause = f"'{metric}' applies to no target in {cell}"
        replications.lack(cause, experiment.place / "target_mcse")
    errors = [
        math.inf if row.n_ok == 1 else row.mcse + least_error(row.metric, row.value, row.n_ok)
        for row in rows
    ]
    return max((error for error in errors if not math.isnan(error)), default=0.0)
