"""Running, opening and replaying studies from Python."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from mcsim.notices import collecting
from mcsim.results import Results
from mcsim.runner.pool import Pool
from mcsim.spec.load import SpecSource, load_spec
from mcsim.store.manifest import require_manifest, stored_study
from mcsim.study.study import open_study
from mcsim.workflow.earlier import notify_misreadings
from mcsim.workflow.replay import Replay, replay_one
from mcsim.workflow.reuse import labels_to_recompute
from mcsim.workflow.simulate import default_folder, run_study
from mcsim.workflow.stored import open_stored


def run(
    spec: SpecSource,
    *,
    out: str | Path | None = None,
    full: bool = False,
    replications: int | None = None,
    jobs: int | None = None,
    seed: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = True,
    recompute: bool | str | Iterable[str] = False,
) -> Results:
    """Run a study, as `mcsim run` does.

    Args:
        spec: The path of a YAML file, YAML text of several lines, or a dict.
        out: The output folder; by default `reports/NAME`.
        report: False writes the CSV files alone, without tables, figures and PDF.
        recompute: Estimators' labels, or True for all, whose stored results are replaced.
    """
    pool = Pool(jobs, scheduler)
    with collecting():
        study = open_study(load_spec(spec), seed=seed, full=full, replications=replications)
        folder = Path(out) if out else default_folder(study)
        labels = labels_to_recompute(recompute, [study.spec])
        findings = run_study(
            study, folder, pool, quiet=not progress, report=report, recompute=labels
        )
    assert findings is not None
    return Results(findings, folder)


def load(folder: str | Path) -> Results:
    """Open a finished run. Nothing is simulated or written."""
    return Results(open_stored(Path(folder)), Path(folder))


def replay(
    spec: SpecSource,
    replication: int = 1,
    cell: Mapping[str, Any] | None = None,
    *,
    estimators: list[str] | None = None,
    seed: int | None = None,
    full: bool = False,
) -> Replay:
    """Draw one replication again and refit it.

    Args:
        spec: A spec, or a run's output folder, which knows its own seed.
        replication: Counted from 1.
        cell: Grid values, and `experiment`, enough to pick one cell.
        estimators: The labels to refit; by default all.
    """
    if isinstance(spec, str | Path) and "\n" not in str(spec) and Path(spec).is_dir():
        manifest = require_manifest(Path(spec))
        study = stored_study(manifest, Path(spec))
        if manifest.earlier_reading:
            notify_misreadings(study)
        study.seed = study.seed if seed is None else seed
    else:
        study = open_study(load_spec(spec), seed=seed, full=full)
    return replay_one(study, cell or {}, replication, estimators)
