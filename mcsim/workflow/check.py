"""Validating a study, trying each cell, and estimating how long a run will take."""

import contextlib
from dataclasses import dataclass, replace

from mcsim.metrics.checks import check_metrics
from mcsim.notices import collecting
from mcsim.runner import sandbox
from mcsim.runner.payload import Packer
from mcsim.runner.progress import compiling_shown
from mcsim.runner.schedule import Work
from mcsim.runner.worker import perform
from mcsim.status import doing
from mcsim.store.manifest import describe_run
from mcsim.study.jobs import Job, plan
from mcsim.study.study import Study
from mcsim.workflow.rehearsal import Rehearsal

_SECONDS_FOR_TIMING = 2


@dataclass(frozen=True)
class Checked:
    """A cell's expected CPU time, and the reasons why its first replication's fits failed."""

    job: Job
    seconds: float
    failures: dict[str, str]


def check_study(study: Study) -> list[Checked]:
    with collecting(), compiling_shown(), doing("trying each cell"):
        return _check_all(study)


def _check_all(study: Study) -> list[Checked]:
    check_metrics(study)
    jobs = plan(study)
    work = [Work(job, list(job.models), 0, job.replications) for job in jobs if job.models]
    rehearsal = Rehearsal(study, Packer())
    with contextlib.closing(sandbox):
        rehearsal.run(jobs, work, describe_run(study, jobs), None)
        return [_check(piece, rehearsal, _SECONDS_FOR_TIMING / len(work)) for piece in work]


def _check(piece: Work, rehearsal: Rehearsal, seconds: float) -> Checked:
    """Time ever more replications for about `seconds`, since in a batch each costs far less."""
    job, limit, count = piece.job, rehearsal.study.spec.keys.time_limit, 1
    while True:
        done = perform(0, replace(piece, stop=count).task(rehearsal.packer, limit))
        if count == piece.stop or 2 * done.seconds > seconds:
            break
        count = min(piece.stop, count * max(2, min(64, int(seconds / done.seconds / 2))))
    fits = zip(piece.labels, done.fits, strict=True)
    failures = {label: own.failures[0] for label, own in fits if 0 in own.failures}
    return Checked(job, done.seconds / count * job.replications, failures)
