"""Handing back one replication: its sample, and fits to it run again in this process."""

import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from estimators.core.errors import suggestion
from estimators.core.fit import Fit
from mcsim.errors import InputError
from mcsim.fits.failures import raise_first
from mcsim.fits.outcome import Outcome
from mcsim.runner.batches import Batches
from mcsim.runner.task import located
from mcsim.spec.reader import scalar
from mcsim.spec.targets import MAX_REPLICATIONS
from mcsim.study.cells import Cell, shown
from mcsim.study.jobs import plan
from mcsim.study.study import Study


@dataclass
class Replay:
    """One replication. Each estimator is in `fits`, or in `tracebacks` if it failed."""

    sample: pd.DataFrame
    fits: dict[str, Fit] = field(default_factory=dict)
    tracebacks: dict[str, str] = field(default_factory=dict)


def replay_one(
    study: Study, where: Mapping[str, Any], replication: int, labels: list[str] | None
) -> Replay:
    """`where` picks the cell by grid values, and by `experiment`; `replication` counts from 1."""
    if not 1 <= replication <= MAX_REPLICATIONS:
        raise InputError(f"replications count from 1, so there is no replication {replication}")
    cell = _pick(study, dict(where))
    if not (jobs := [job for job in plan(study) if job.cell is cell]):
        raise InputError(f"nothing is drawn in {cell}")
    job = jobs[0]
    for label in labels or ():
        if label not in job.models:
            raise InputError(f"unknown estimator '{label}'. {suggestion(label, job.models)}")
    labels = list(job.models) if labels is None else labels
    with threadpool_limits(1), np.errstate(all="ignore"), located(job.design):
        _, fitting = next(Batches(job.design).over(replication - 1, replication))
        samples = fitting.samples
        result = Replay(pd.DataFrame(samples.columns(0, samples.keep)))
        for label in labels:
            outcome = fitting.outcome(job.models[label])
            try:
                result.fits[label] = _only_fit(outcome)
            except (Exception, SystemExit):
                result.tracebacks[label] = traceback.format_exc()
    return result


def _only_fit(outcome: Outcome) -> Fit:
    """The fit, with its Wald tests and marginal effects among its extras. Raises its failure."""
    raise_first(outcome.failures)
    fit = outcome.one(0)
    for key, values in outcome.targets.items():
        kind, _, name = key.partition(":")
        if kind in ("extra", "extra_se"):
            setattr(fit, kind, getattr(fit, kind) | {name: float(values[0])})
    return fit


def _pick(study: Study, where: dict[str, Any]) -> Cell:
    name = where.pop("experiment", None)
    experiment = study.experiment(None if name is None else str(name))
    cells = experiment.cells
    for key, given in where.items():
        axis = experiment.axis(key)
        value = scalar(given) if isinstance(given, str) and given not in axis else given
        if not (cells := [cell for cell in cells if cell.coordinates[key] == value]):
            raise InputError(f"no cell has {key} = {given}. {suggestion(given, map(shown, axis))}")
    if len(cells) > 1:
        open_keys = [k for k in experiment.spec.grid if len({c.coordinates[k] for c in cells}) > 1]
        example = " ".join(f"--cell {k}={shown(cells[0].coordinates[k])}" for k in open_keys)
        raise InputError(f"{len(cells)} cells fit; say which, as in {example}")
    return cells[0]
