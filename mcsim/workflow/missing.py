"""Working out what is still to be computed."""

import itertools

from mcsim.errors import InputError
from mcsim.runner.schedule import Work
from mcsim.store.block import Span, gaps
from mcsim.store.blocks import Blocks
from mcsim.store.shards import Shard
from mcsim.study.jobs import Job
from mcsim.study.study import Study


def shares(study: Study, jobs: list[Job], shard: Shard | None) -> dict[Job, Span]:
    """The replications of each job that this run is responsible for."""
    return {
        job: (shard or Shard(1, 1)).span(
            position,
            job.replications,
            bool(study.experiments[job.cell.experiment].spec.target_mcse),
        )
        for position, job in enumerate(jobs)
    }


def missing_work(wanted: dict[Job, Span], blocks: Blocks) -> list[Work]:
    """Stretches of replications, each with the estimators that lack it. No key comes twice."""
    work, covered = [], dict[str, list[Span]]()
    for job, span in wanted.items():
        lacking = {}
        for label, key in job.keys.items():
            lacking[label] = gaps(covered.setdefault(key, blocks.spans(key)), span)
            covered[key].append(span)
        edges = sorted({edge for spans in lacking.values() for gap in spans for edge in gap})
        for start, stop in itertools.pairwise(edges):
            labels = [k for k, spans in lacking.items() if any(a <= start < b for a, b in spans)]
            if labels:
                work.append(Work(job, labels, start, stop))
    return work


def not_stored(piece: Work, blocks: Blocks) -> InputError:
    return InputError(
        f"replications of '{piece.labels[0]}' in {piece.job.cell} are not stored in "
        f"{blocks.folder}; `mcsim run` computes them"
    )
