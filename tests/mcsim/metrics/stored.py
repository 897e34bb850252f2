"""Metrics of estimates that a test makes up, with nothing simulated or stored."""

import numpy as np

from mcsim.metrics.checks import check_metrics
from mcsim.metrics.claims import decide_claims
from mcsim.metrics.replications import Replications
from mcsim.metrics.summary import summarise
from mcsim.runner.columns import Fits
from mcsim.spec.load import load_spec
from mcsim.store.manifest import Entry
from mcsim.study.study import open_study
from tests.mcsim.support import spec


def study_of(**changes):
    study = open_study(load_spec(spec(**changes)))
    check_metrics(study)
    return study


def replications_of(study, columns, final=False):
    """`columns(label, **coordinates)` gives an estimator's columns in a cell."""
    entries, stored = [], {}
    for j, cell in enumerate(study.cells):
        keys = {
            label: f"{j} {label}" for label in study.experiments[cell.experiment].spec.estimators
        }
        for label, key in keys.items():
            own = {k: np.array(v, float) for k, v in columns(label, **cell.coordinates).items()}
            stored[key] = Fits(len(next(iter(own.values()))), own)
        entry = Entry.model_construct(
            experiment=cell.experiment,
            coordinates=cell.coordinates,
            stream=str(j),
            replications=stored[key].count,
            fits=keys,
        )
        entries.append(entry)
    return Replications(study, entries, lambda key, count: stored[key], final)


def rows_of(columns, final=False, **changes):
    return summarise(replications_of(study_of(**changes), columns, final))[0]


def claims_of(columns, final=False, **changes):
    return decide_claims(replications_of(study_of(**changes), columns, final))
