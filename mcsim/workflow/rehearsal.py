"""Trying a study on a few replications before the run proper.

The names that an estimator reports are known only once it has run. With them, every table,
figure, claim and printed value is worked out as if the run were over, so a fault in any of them
shows at the start. One replication usually settles that nothing is wrong. It never settles that
something is: what it lacks is looked for in more. The trial also compiles the kernels, once,
before workers need them.
"""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from mcsim.errors import InputError
from mcsim.findings import find_out
from mcsim.fits.failures import BAD_ARGUMENT
from mcsim.metrics.precision import next_size
from mcsim.metrics.replications import NotReported
from mcsim.notices import muted, notify
from mcsim.report.write import check_report
from mcsim.runner.columns import Fits
from mcsim.runner.payload import Packer
from mcsim.runner.schedule import Work
from mcsim.runner.worker import perform
from mcsim.store.blocks import Blocks
from mcsim.store.manifest import Manifest
from mcsim.study.jobs import Job, try_design
from mcsim.study.model import Model
from mcsim.study.returned import BAD_RESULT
from mcsim.study.study import Study

_SECONDS_TO_LOOK_FURTHER = 3
_ENOUGH_TO_LACK = 2000  # replications of a cell, to conclude that a name is never reported
_ENOUGH_TO_BE_WRONG = 20  # failures without a success, to conclude that a call is always wrong


@dataclass
class Rehearsal:
    """`trials` holds each trial's work and fits. They are real replications, worth storing.

    Attributes:
        reported: By key and by kind of estimator, a value of each column that has been seen.
        tried: How many of each piece's replications have been run.
    """

    study: Study
    packer: Packer
    trials: list[tuple[Work, list[Fits]]] = field(default_factory=list)
    reported: dict[object, dict[str, float]] = field(default_factory=dict)
    tried: dict[Work, int] = field(default_factory=dict)

    def run(
        self, jobs: list[Job], work: list[Work], manifest: Manifest, blocks: Blocks | None
    ) -> None:
        for job in dict.fromkeys(piece.job for piece in work):
            try_design(job)
        for piece in work:
            if any(_kind(piece.job, label) not in self.reported for label in piece.labels):
                self._first_trial(piece, work)
        for job in jobs if blocks else ():
            for label, key in job.keys.items():
                if not self._seen(job, label):
                    self._note(job, label, blocks.example(key) if blocks else None)
        if self._lack(jobs, manifest) is None:
            return
        finished = self._look_further(jobs, work, blocks)
        lack = self._lack(jobs, manifest)
        seen = [(job, label, self._seen(job, label)) for job in jobs for label in job.keys]
        if lack is None or not all(names for *_, names in seen):  # else some names are unknown yet
            return
        if finished or not any(_may_vary(*one) for one in seen):
            raise lack
        notify(
            f"{lack} That is so in the first replications; the run goes on, as others may differ."
        )

    def _try_out(self, piece: Work, count: int) -> tuple[Work, list[Fits]]:
        """Run the next `count` replications of `piece`."""
        start = piece.start + self.tried.get(piece, 0)
        trial = replace(piece, start=start, stop=min(start + count, piece.stop))
        done = perform(0, trial.task(self.packer, self.study.spec.keys.time_limit))
        trial.seconds_each = done.seconds / (trial.stop - trial.start)
        self.tried[piece] = trial.stop - piece.start
        self.trials.append((trial, done.fits))
        for label, fits in zip(piece.labels, done.fits, strict=True):
            self._note(piece.job, label, fits)
        return trial, done.fits

    def _first_trial(self, piece: Work, work: list[Work]) -> None:
        """Refuse an estimator that is called wrongly, or that returns what cannot be read."""
        job = piece.job
        for label, fits in zip(piece.labels, self._try_out(piece, 1)[1], strict=True):
            reason = fits.failures.get(0, "")
            if not reason.startswith((BAD_ARGUMENT, BAD_RESULT)):
                continue
            others = [piece] * _ENOUGH_TO_BE_WRONG
            if reason.startswith(BAD_RESULT):
                kind = _kind(job, label)
                alike = [w for w in work if label in w.labels and _kind(w.job, label) == kind]
                others += alike[-_ENOUGH_TO_BE_WRONG:]
            for other in others:
                if not self._seen(job, label) and self._left(other):
                    self._try_out(other, 1)
            if not self._seen(job, label) and (
                piece.start == 0 or len(others) <= self.tried[piece]
            ):
                cause = f"{label}: {reason.removeprefix(BAD_ARGUMENT)}"
                raise InputError(cause, job.design.file, job.models[label].lines[""])

    def _look_further(self, jobs: list[Job], work: list[Work], blocks: Blocks | None) -> bool:
        """Take in stored replications and run more, in every cell. False if time runs out."""
        deadline = time.monotonic() + _SECONDS_TO_LOOK_FURTHER
        for job in jobs:
            for label, key in job.keys.items():
                for start, stop in blocks.spans(key)[-2:] if blocks else ():
                    assert blocks is not None
                    self._note(job, label, blocks.read(key, stop - start, start))
        while pieces := [
            w for w in work if self._left(w) and self.tried.get(w, 0) < _ENOUGH_TO_LACK
        ]:
            for piece in sorted(pieces, key=lambda piece: self.tried.get(piece, 0)):
                if time.monotonic() > deadline:
                    return False
                self._try_out(piece, max(1, self.tried.get(piece, 0)))
        return True

    def _lack(self, jobs: list[Job], manifest: Manifest) -> NotReported | None:
        """What the spec asks for that has not been seen. Any other fault is raised."""
        examples = {
            key: Fits(
                1, {name: np.array([value]) for name, value in self._seen(job, label).items()}
            )
            for job in jobs
            for label, key in job.keys.items()
        }
        cells = [entry.model_copy(update={"replications": 1}) for entry in manifest.cells]
        trial = manifest.model_copy(update={"cells": cells})
        try:
            with muted():
                findings = find_out(self.study, trial, lambda key, _: examples[key], final=False)
                check_report(findings)
                for job in jobs:
                    next_size(findings.replications, job.cell)
        except NotReported as lack:
            return lack
        except InputError:
            if all(example.columns for example in examples.values()):
                raise
        return None

    def _note(self, job: Job, label: str, fits: Fits | None) -> None:
        for name in (job.keys[label], _kind(job, label)):
            seen = self.reported.setdefault(name, {})
            for key, values in fits.columns.items() if fits else ():
                if np.isnan(seen.get(key, np.nan)):
                    seen[key] = values[np.isnan(values).argmin()]

    def _seen(self, job: Job, label: str) -> dict[str, float]:
        return self.reported.get(job.keys[label]) or self.reported.get(_kind(job, label), {})

    def _left(self, piece: Work) -> int:
        return piece.stop - piece.start - self.tried.get(piece, 0)


def _kind(job: Job, label: str) -> tuple[object, ...]:
    """Estimators of one kind can be expected to report the same names."""
    model, kind = job.models[label], (job.cell.experiment, label)
    if not isinstance(model, Model):
        return kind
    return *kind, model.method.name, model.formula and model.formula.text


def _may_vary(job: Job, label: str, seen: dict[str, float]) -> bool:
    """Whether other samples or cells may give other names: a user's may, and a factor's levels."""
    numbered = any("[" in name or name[-1].isdigit() for name in seen)
    unfilled = bool(np.isnan(list(seen.values())).any())
    return numbered or unfilled or job.models[label].runs_user_code
