"""Computing what the store lacks of a study, and storing it as it arrives."""

import contextlib
import sys
from dataclasses import dataclass, field

from mcsim.metrics.precision import next_size
from mcsim.metrics.replications import Replications
from mcsim.runner.columns import Fits
from mcsim.runner.pool import Pool
from mcsim.runner.progress import Progress
from mcsim.runner.schedule import BLOCK_SECONDS, Schedule, Work
from mcsim.status import doing
from mcsim.store.block import Span, gaps
from mcsim.store.blocks import Blocks
from mcsim.store.manifest import Manifest
from mcsim.store.shards import Shard
from mcsim.study.jobs import Job
from mcsim.study.study import Study
from mcsim.workflow.missing import missing_work, not_stored, shares
from mcsim.workflow.rehearsal import Rehearsal
from mcsim.workflow.reuse import Reuse

# Short blocks wait for others, until together they have cost each worker this long. Very fast fits
# wait as long as a block usually takes, since joining their files would cost as much as fitting.
_SECONDS_HELD, _SECONDS_OF_A_FAST_FIT = 0.1, 30e-6


@dataclass
class Computation:
    """Without a `pool` nothing is simulated, and it is an error if something is missing."""

    study: Study
    jobs: list[Job]
    manifest: Manifest
    blocks: Blocks
    shard: Shard | None
    pool: Pool | None
    quiet: bool
    trials: list[tuple[Work, list[Fits]]] = field(default_factory=list)
    unit_seconds: dict[str, float] = field(default_factory=dict)
    reuse: Reuse | None = None
    held: float = 0.0  # the work that is not on the disk yet, as a share of what may wait

    def __post_init__(self) -> None:
        if self.pool:
            self.reuse = Reuse(self.blocks, self.pool.packer, self.study.spec.keys.time_limit)

    @property
    def shares(self) -> dict[Job, Span]:
        return shares(self.study, self.jobs, self.shard)

    def rehearse(self, recompute: list[str], earlier: Manifest | None) -> None:
        """Settle what is to be computed, and try it. Nothing is written."""
        if self.reuse:
            self.reuse.recompute(self.shares, recompute, sharded=self.shard is not None)
            same = bool(earlier and earlier.earlier_reading and earlier.spec == self.manifest.spec)
            self.reuse.check_format_1(self.study, self.jobs, same)
            self.reuse.keep_draws_apart(self.shares)
        if not (work := self._missing()) or self.pool is None:
            if not self.quiet:
                name = self.study.spec.name
                print(f"{name}: all is stored; nothing to simulate", file=sys.stderr)
            return
        rehearsal = Rehearsal(self.study, self.pool.packer)
        with doing("trying each estimator"):
            rehearsal.run(self.jobs, work, self.manifest, self.blocks)
        self.trials = rehearsal.trials
        for trial, _ in self.trials:
            self.unit_seconds[trial.job.cell.experiment] = (trial.seconds_each or 0) / trial.units

    def complete(self) -> None:
        """Compute what is missing, in rounds for as long as `target_mcse` asks for more."""
        while True:
            if self.reuse:  # the cells that grow, and what another run has stored, are news
                for job in self.reuse.keep_draws_apart(self.shares):
                    job.replications = self.study.planned(job.cell)
            while self.trials:
                self._keep(*self.trials.pop(), workers=1)
            self.blocks.flush()
            while (work := self._missing()) and self.pool:  # twice only if a file is damaged
                self._compute(work, self.pool)
            if not self._grow():
                break
        self.blocks.finish()

    def _grow(self) -> bool:
        stored, grown = Replications(self.study, self.manifest.cells, self.blocks.read), False
        for job, (_, stop) in self.shares.items():
            if stop:
                entry = stored.entries[job.cell]
                entry.replications = job.replications
                job.replications = next_size(stored, job.cell)
                grown |= job.replications > entry.replications
        return grown

    def _keep(self, block: Work, results: list[Fits], workers: int) -> None:
        for label, fits in zip(block.labels, results, strict=True):
            key = block.job.keys[label]
            if gaps(self.blocks.spans(key), (block.start, block.stop)):
                self.blocks.write(key, block.start, fits)
        each = block.seconds_each or _SECONDS_HELD
        fast = each < _SECONDS_OF_A_FAST_FIT * len(block.labels)
        patience = workers * (BLOCK_SECONDS if fast else _SECONDS_HELD)
        self.held += (block.stop - block.start) * each / patience
        if self.held >= 1:
            self.blocks.flush()
            self.held = 0.0

    def _missing(self) -> list[Work]:
        work = missing_work(self.shares, self.blocks)
        if work and self.pool is None:
            raise not_stored(work[0], self.blocks)
        return work

    def _compute(self, work: list[Work], pool: Pool) -> None:
        total = sum((piece.stop - piece.start) * len(piece.labels) for piece in work)
        schedule = Schedule(work, self.unit_seconds, 1)
        with (
            Progress(self.study.spec.name, total, schedule.seconds_left, self.quiet) as progress,
            contextlib.closing(pool.results(schedule, self.study.spec.keys.time_limit)) as results,
        ):
            try:
                for block, fits in results:
                    self._keep(block, fits, schedule.workers)
                    progress.advance((block.stop - block.start) * len(block.labels))
            finally:
                self.blocks.flush()
