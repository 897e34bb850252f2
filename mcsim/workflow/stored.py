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
from mcsim.study.misread import misreadings
from mcsim.study.study import Study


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
        if manifest.earlier_reading or not all(history.trusted for history in histories):
            notify_misreadings(study)
        with doing("computing the metrics"):
            findings = find_out(study, manifest, blocks.read)
    return replace(findings, notices=heard)


def publish(findings: Findings, out: Path, documents: bool = True) -> None:
    with doing("writing the report"):
        write_report(findings, out, documents=documents)


def notify_misreadings(study: Study) -> None:
    for text in misreadings(study):
        notify(text)
