"""The commands that write a study's results."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from mcsim.cli.options import (
    Full,
    Jobs,
    Out,
    Recompute,
    Replications,
    Scheduler,
    Seed,
    SpecFile,
    SpecOrFolder,
    recomputed,
)
from mcsim.notices import collecting

if TYPE_CHECKING:
    from mcsim.findings import Findings

_MOST_LINES_SHOWN = 120


@collecting()
def run(
    spec: SpecFile,
    out: Out = None,
    full: Full = False,
    replications: Replications = None,
    jobs: Jobs = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    shard: Annotated[
        str | None, Option(metavar="I/N", help="Compute part I of N, for `mcsim merge`.")
    ] = None,
    recompute: Recompute = None,
) -> None:
    """Run a study, or resume it, and write its report."""
    from mcsim.spec.load import load_spec

    loaded = load_spec(spec)  # before the slow imports, so that a faulty file is refused at once
    from mcsim.runner.pool import Pool
    from mcsim.store.shards import Shard
    from mcsim.study.study import open_study
    from mcsim.workflow.reuse import labels_to_recompute
    from mcsim.workflow.simulate import default_folder, run_study

    part, pool = None if shard is None else Shard.parse(shard), Pool(jobs, scheduler)
    study = open_study(loaded, seed=seed, full=full, replications=replications)
    out = out or default_folder(study, part)
    labels = labels_to_recompute(recomputed(recompute), [loaded])
    if findings := run_study(study, out, pool, shard=part, recompute=labels):
        _present(findings, out)
    else:
        print(f"Shard {shard} is stored in {out}")


def replicate(
    papers: Annotated[
        list[str] | None,
        Argument(metavar="[PAPER]...", help="Default: all. See `mcsim list papers`."),
    ] = None,
    full: Full = False,
    classics: Annotated[
        bool, Option("--classics", help="Run the classic studies, not the papers.")
    ] = False,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Gets a folder a study. Default: reports, or reports/classics."),
    ] = None,
    replications: Replications = None,
    jobs: Jobs = None,
    seed: Seed = None,
    scheduler: Scheduler = None,
    recompute: Recompute = None,
) -> None:
    """Replicate the bundled papers, or the classics, and write a scorecard."""
    from mcsim.report.formats import say, show
    from mcsim.report.scorecard import write_scorecard
    from mcsim.runner.memory import return_freed_memory
    from mcsim.runner.pool import Pool
    from mcsim.spec.load import load_spec
    from mcsim.study.study import open_study
    from mcsim.workflow import papers as bundled
    from mcsim.workflow.compile_ahead import compiling_ahead
    from mcsim.workflow.reuse import labels_to_recompute
    from mcsim.workflow.simulate import run_study

    pool, paths = Pool(jobs, scheduler), bundled.papers(papers, classics)
    if out is None:
        only_classics = all(path.parent.name == bundled.CLASSICS for path in paths)
        out = Path("reports", bundled.CLASSICS) if only_classics else Path("reports")
    labels = labels_to_recompute(recomputed(recompute), map(load_spec, paths)) if recompute else []

    def one_by_one() -> Iterator["Findings"]:  # so that a paper's fits leave memory before the next
        for path in paths:
            with collecting():
                study = open_study(load_spec(path), seed=seed, full=full, replications=replications)
                findings = run_study(study, out / study.spec.name, pool, recompute=labels)
            assert findings is not None
            yield findings
            del findings, study
            return_freed_memory()

    with compiling_ahead(paths[1:] if pool.workers > 1 else []):
        show(write_scorecard(one_by_one(), out))
    say(f"Wrote {out / 'scorecard.pdf'}, and a report.pdf in each study's folder.")


@collecting()
def report(
    source: SpecOrFolder,
    out: Out = None,
    full: Full = False,
    replications: Replications = None,
    seed: Seed = None,
) -> None:
    """Write the report again from stored replications, simulating nothing.

    Give the spec to pick up new tables, figures or metrics, or the folder for the spec as run.
    """
    from mcsim.errors import InputError
    from mcsim.spec.load import load_spec
    from mcsim.store.manifest import read_manifest
    from mcsim.study.study import open_study
    from mcsim.workflow.simulate import run_study
    from mcsim.workflow.stored import report_stored

    if source.is_dir():
        if out or full or replications or seed is not None:
            raise InputError("a folder is reported as it was run; options go with a spec")
        _present(report_stored(source), source)
        return
    spec = load_spec(source)
    out = out or Path("reports", spec.name)
    last = read_manifest(out)
    if last and not full and replications is None and seed is None:  # as the last run there
        full, replications, seed = last.full, last.replications, last.seed
    study = open_study(spec, seed=seed, full=full, replications=replications)
    if findings := run_study(study, out, None, quiet=True):
        _present(findings, out)


@collecting()
def merge(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="The shards' output folders.")],
    out: Annotated[Path, Option(metavar="DIR", help="Where the whole run goes.")],
) -> None:
    """Join the shards of a job array into one run, and write its report."""
    from mcsim.store.merge import merge_shards
    from mcsim.workflow.stored import report_stored

    merge_shards(folders, out)
    _present(report_stored(out), out)


def _present(findings: "Findings", out: Path) -> None:
    from mcsim.report.exhibits import plan_tables
    from mcsim.report.formats import say, show
    from mcsim.report.verdict import verdict

    tables = [table for _, table in plan_tables(findings)]
    if sum(len(table.body) for table in tables) <= _MOST_LINES_SHOWN:
        for table in tables:
            show(table)
    say("\n".join(verdict(findings)))
    say(f"Wrote {out / 'report.pdf'} and {out / 'summary.csv'}")
