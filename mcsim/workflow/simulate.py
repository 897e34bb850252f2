"""Running a study: compute what the store lacks, then report."""

import contextlib
import logging
from collections.abc import Collection
from pathlib import Path

from mcsim.findings import Findings
from mcsim.metrics.checks import check_metrics
from mcsim.notices import collecting, notify
from mcsim.runner import sandbox
from mcsim.runner.pool import Pool
from mcsim.runner.progress import compiling_shown
from mcsim.status import doing, silent
from mcsim.store.blocks import Blocks
from mcsim.store.manifest import FOLDER, Manifest, describe_run, earlier_manifest, save_manifest
from mcsim.store.shards import Shard
from mcsim.store.upkeep import archive_earlier_specs, writing
from mcsim.study.jobs import plan, try_design
from mcsim.study.study import Study
from mcsim.workflow.computing import Computation
from mcsim.workflow.earlier import take_earlier_keys
from mcsim.workflow.stored import find_stored, publish

_log = logging.getLogger("mcsim")


def run_study(
    study: Study,
    out: Path,
    pool: Pool | None,
    *,
    shard: Shard | None = None,
    quiet: bool = False,
    report: bool = True,
    recompute: Collection[str] = (),
) -> Findings | None:
    """Bring `out` up to date with `study`. A shard only stores its share, and gives None.

    Without a `pool` nothing is simulated, and it is an error if something is missing.

    Args:
        recompute: The labels of estimators whose stored results are to be replaced.
    """
    with collecting() as heard, silent(quiet), compiling_shown(), contextlib.closing(sandbox):
        opened = len(heard)
        earlier = earlier_manifest(out)  # refuses a newer format before anything is written
        blocks = Blocks(out / FOLDER, study.spec.keys.time_limit)
        with doing("planning"):
            check_metrics(study)
            jobs = plan(study)
            if earlier and pool is None:
                take_earlier_keys(study, jobs, earlier, blocks)
            manifest = describe_run(study, jobs)
        manifest.plan_notices, planned = heard[opened:], len(heard)
        run = Computation(study, jobs, manifest, blocks, shard, pool, quiet)
        run.rehearse(list(recompute), earlier)
        _repeat_notices(run, earlier)
        with writing(out, blocks):
            blocks.flush()  # what was discarded is void before anything takes its place
            if recompute and not quiet:
                _log.warning("Recomputing. If this is stopped, run without --recompute to go on.")
            if shard:
                _join_other_shards(run, shard, earlier_manifest(out))
            manifest.run_notices = heard[planned:]
            save_manifest(manifest, out, study.files)
            run.complete()
            if shard:
                manifest.shards = sorted({*manifest.shards, shard.index})
            manifest.versions |= blocks.versions(manifest.counts)
            manifest.run_notices = heard[planned:]
            save_manifest(manifest, out, study.files)
            findings = None
            if not shard:
                findings = find_stored(study, manifest, blocks)
                publish(findings, out, documents=report)
            archive_earlier_specs(out, manifest, in_use=study.spec.folder)
    return findings


def default_folder(study: Study, shard: Shard | None = None) -> Path:
    folder = Path("reports", study.spec.name)
    return folder / f"shard-{shard.index}-of-{shard.count}" if shard else folder


def _repeat_notices(run: Computation, earlier: Manifest | None) -> None:
    """Raise again the notices that came with drawing the samples of results that are reused."""
    if earlier is None:
        return
    covered: Collection[str] = ()
    discarded = run.reuse.discarded if run.reuse else set()
    kept = earlier.counts.keys() <= run.manifest.counts.keys() - discarded
    if (kept and earlier.spec == run.manifest.spec) or not earlier.run_notices:
        covered = earlier.counts
        for text in earlier.run_notices:
            notify(text)
    if earlier.earlier_reading:  # format 1 kept no notices
        covered = ()
    for job in run.jobs:
        if any(key not in covered and run.blocks.spans(key) for key in job.keys.values()):
            try_design(job)


def _join_other_shards(run: Computation, shard: Shard, earlier: Manifest | None) -> None:
    """Take over the record of the same run's shards that have finished into the same folder."""
    manifest = run.manifest
    manifest.shard_count = shard.count
    if run.reuse and run.reuse.discarded:
        return
    if earlier and (earlier.id, earlier.shard_count) == (manifest.id, shard.count):
        manifest.shards = earlier.shards
        for own, theirs in zip(manifest.cells, earlier.cells, strict=True):
            own.replications = theirs.replications
