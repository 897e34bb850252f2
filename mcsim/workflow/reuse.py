"""Stored results that a run must not reuse, although their keys are right."""

import logging
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.runner.columns import Fits
from mcsim.runner.payload import Packer
from mcsim.runner.sandbox import TIMED_OUT
from mcsim.runner.schedule import Work
from mcsim.runner.worker import perform
from mcsim.spec.load import Spec
from mcsim.status import counted
from mcsim.store.block import Span, agree, gaps, tile
from mcsim.store.blocks import Blocks
from mcsim.store.origin import current_origin, draw_alike, has_basic_draws
from mcsim.study.jobs import Job
from mcsim.study.misread import misread_samples, misreadings
from mcsim.study.study import Study
from mcsim.workflow.earlier import was_stored_wrongly

_MOST_CHECKED = 4  # failed replications under one key, and as many sound ones
_log = logging.getLogger("mcsim")


def labels_to_recompute(asked: bool | str | Iterable[str], specs: Iterable[Spec]) -> list[str]:
    """The estimators of `specs` that `asked` names. True stands for all."""
    sections = (section for spec in specs for section in spec.keys.resolved().values())
    known = list(dict.fromkeys(label for section in sections for label in section.estimators))
    if not asked:
        return []
    if asked is True:
        return known
    labels = [asked] if isinstance(asked, str) else list(asked)
    for label in labels:
        if label not in known:
            hint = suggestion(label, known)
            raise InputError(f"there is no estimator '{label}' to recompute. {hint}")
    return labels


@dataclass
class Reuse:
    """Discards from `blocks`, in memory. The disk changes when the run flushes them."""

    blocks: Blocks
    packer: Packer
    time_limit: float | None
    discarded: set[str] = field(default_factory=set)

    def recompute(self, shares: dict[Job, Span], labels: Collection[str], sharded: bool) -> None:
        """Discard the results of the estimators `labels`, and of those that read their fits."""
        for job, share in shares.items():
            named = [model for label, model in job.models.items() if label in labels]
            for label, key in job.keys.items():
                if not any(model in named for model in job.models[label].chain):
                    continue
                history = self.blocks.history(key)
                # Shards that share a folder must not undo each other's recomputing.
                done = history and history.generation and not tile(self.blocks.under(key), share)
                if not (sharded and done):
                    self._discard(key)

    def check_format_1(self, study: Study, jobs: Iterable[Job], same_spec: bool) -> None:
        """Try a few of format 1's replications again. If one differs, discard its estimator's.

        The release that wrote format 1 got some results wrong in ways that no key shows.

        Args:
            same_spec: That release ran this very spec in the folder.
        """
        doubtful = [
            (job, label)
            for job in jobs
            for label, key in job.keys.items()
            if self.blocks.spans(key) and (past := self.blocks.history(key)) and not past.trusted
        ]
        for text in misreadings(study) if doubtful or same_spec else ():
            _log.warning("%s", text)
        misread = misread_samples(study) if doubtful else set()
        wrong = {(j.cell.experiment, k) for j, k in doubtful if j.cell.experiment in misread}
        for job, label in counted("checking results of an earlier release", doubtful):
            if (job.cell.experiment, label) not in wrong and not self._reproduces(job, label):
                wrong.add((job.cell.experiment, label))
                _log.warning(
                    "An earlier release stored other results for '%s' than this one gives (in %s). "
                    "They are not reused.",
                    *(label, job.cell),
                )
        for job, label in doubtful:
            if (job.cell.experiment, label) in wrong:
                self._discard(job.keys[label])
            else:
                self.blocks.trust(job.keys[label])

    def keep_draws_apart(self, shares: dict[Job, Span]) -> list[Job]:
        """Discard what another NumPy drew, in cells where it would stand beside this one's draws.

        Gives those cells' jobs. A cell to which nothing is added keeps its results.
        """
        here, changed, versions = current_origin(), [], set()
        for job, share in shares.items():
            origins = {key: {b.origin for b in self.blocks.under(key)} for key in job.keys.values()}
            together, basic = set().union(*origins.values()), has_basic_draws(job)
            if any(gaps(self.blocks.spans(key), share) for key in origins):
                together.add(here)
            if draw_alike(together, basic):
                continue
            changed.append(job)
            for key, own in origins.items():
                if not draw_alike({here, *own}, basic):
                    versions |= {origin.numpy for origin in own}
                    self._discard(key, again=True)
        if changed:
            _log.warning(
                "NumPy %s may draw other samples than NumPy %s, which computed stored results. "
                "So that the two are not mixed, %d of %d cells are computed again.",
                *(here.numpy, " and ".join(sorted(versions)), len(changed), len(shares)),
            )
        return changed

    def _discard(self, key: str, again: bool = False) -> None:
        if again or key not in self.discarded:
            self.blocks.discard(key)
            self.discarded.add(key)

    def _reproduces(self, job: Job, label: str) -> bool:
        key, kinds = job.keys[label], dict[object, int]()
        for block in self.blocks.under(key):
            fits = block.load()
            if any(map(was_stored_wrongly, {*fits.failures.values(), *fits.flags.values()})):
                return False
            kinds |= {kind: block.start + i for kind, i in _last_of_each_kind(fits).items()}
        failed = [i for kind, i in kinds.items() if isinstance(kind, str)]
        sound = [i for kind, i in kinds.items() if not isinstance(kind, str)]
        for replication in failed[:_MOST_CHECKED] + sound[:_MOST_CHECKED]:
            work = Work(job, [label], replication, replication + 1)
            fresh = perform(0, work.task(self.packer, self.time_limit)).fits[0]
            if not agree(fresh, self.blocks.read(key, 1, replication)):
                return False
        return True


def _last_of_each_kind(fits: Fits) -> dict[object, int]:
    """Positions, by the kind of failure (text) or by which numbers a sound fit has (a tuple)."""
    kinds: dict[object, int] = {}
    for i, reason in fits.failures.items():
        if not reason.startswith(TIMED_OUT):  # which depends on the machine's load
            kinds[reason.partition(":")[0]] = i
    sound = np.setdiff1d(np.arange(fits.count), list(fits.failures))[::-1]
    if len(sound) and fits.columns:
        names = np.array(list(fits.columns))
        present = np.isfinite([values[sound] for values in fits.columns.values()]).T
        for position in np.unique(present, axis=0, return_index=True)[1]:
            kinds[tuple(names[present[position]])] = int(sound[position])
    return kinds
