"""Opening a finished run from its folder alone."""

from dataclasses import replace
from pathlib import Path

from mcsim.errors import InputError
from mcsim.findings import Findings, find_out
from mcsim.notices import collecting, notify
from mcsim.report.write import write_report
from mcsim.status import doing
from mcsim.store.blocks import Blocks
from mcsim.store.lock import locked
from mcsim.store.manifest import FOLDER, Manifest, require_manifest, stored_study
from mcsim.study.study import Study
from mcsim.workflow.earlier import notify_misreadings, notify_wrong_fits


def open_stored(out: Path) -> Findings:
    """The findings of the run in `out`, by its own copy of the spec and its own keys."""
    manifest = require_manifest(out)
    if manifest.shard_count and len(manifest.shards) < manifest.shard_count:
        raise InputError("this folder holds only some shards; `mcsim merge` joins them", out)
    with collecting():
        study = stored_study(manifest, out)
        return find_stored(study, manifest, Blocks(out / FOLDER, study.spec.keys.time_limit))


def report_stored(out: Path) -> Findings:
    require_manifest(out)
    with collecting(), locked(out / FOLDER):
        findings = open_stored(out)
        publish(findings, out)
    return findings


def find_stored(study: Study, manifest: Manifest, blocks: Blocks) -> Findings:
    """The findings, with the notices of the run and those raised since."""
    with collecting() as heard:
        for text in (*manifest.plan_notices, *manifest.run_notices):
            notify(text)
        histories = filter(None, map(blocks.history, manifest.counts))
        earlier = manifest.earlier_reading or not all(history.trusted for history in histories)
        if earlier:
            notify_misreadings(study)
        with doing("summarising"):
            findings = find_out(study, manifest, blocks.read)
        if earlier:
            notify_wrong_fits(findings.failures)
    return replace(findings, notices=heard)


def publish(findings: Findings, out: Path, documents: bool = True) -> None:
    with doing("writing the report"):
        write_report(findings, out, documents=documents)
