"""The commands that help to write a study and to look into one."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from mcsim.cli.options import Full, Jobs, Replications, Seed, SpecFile, SpecOrFolder
from mcsim.errors import InputError


def check(
    spec: SpecFile,
    full: Full = False,
    replications: Replications = None,
    jobs: Jobs = None,
    seed: Seed = None,
) -> None:
    """Validate a spec, try one replication of each cell, and estimate the run's time."""
    from mcsim.spec.load import load_spec

    loaded = load_spec(spec)
    from mcsim.report.formats import say, show
    from mcsim.report.table import Line, Table
    from mcsim.report.text import counted
    from mcsim.runner.pool import Pool
    from mcsim.runner.progress import duration
    from mcsim.study.study import open_study
    from mcsim.workflow.check import check_study

    workers = Pool(jobs, None).workers
    checked = check_study(open_study(loaded, seed=seed, full=full, replications=replications))
    body: list[Line] = [
        [
            str(c.job.cell),
            f"{c.job.replications:,}",
            duration(c.seconds),
            "; ".join(f"{k} failed ({why})" for k, why in c.failures.items()) or "ok",
        ]
        for j, c in enumerate(checked)
        if j < 200 or c.failures
    ]
    show(Table.simple(["Cell", "Replications", "CPU time", "First replication"], body, prose=(3,)))
    fits = sum(c.job.replications * len(c.job.models) for c in checked)
    seconds = sum(c.seconds for c in checked) / workers
    say(f"The spec is valid: {counted(len(checked), 'cell')}, {counted(fits, 'fit')}.")
    say(f"Expected time: about {duration(seconds)} on {counted(workers, 'worker')}.")


def replay(
    source: SpecOrFolder,
    replication: Annotated[int, Option(metavar="I", help="Counted from 1.")] = 1,
    cell: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="A grid value, or experiment=NAME.")
    ] = None,
    estimator: Annotated[list[str] | None, Option(metavar="LABEL", help="Default: all.")] = None,
    save: Annotated[
        Path | None, Option(metavar="FILE", help="Write the sample, as CSV or .parquet.")
    ] = None,
    seed: Seed = None,
    full: Full = False,
) -> None:
    """Draw one replication again and refit it, with the traceback of a fit that fails."""
    from mcsim import api
    from mcsim.report.formats import say, show
    from mcsim.report.table import Line, Table
    from mcsim.store.disk import write_atomically

    if malformed := [pair for pair in cell or () if "=" not in pair]:
        raise InputError(f"--cell takes KEY=VALUE, not '{malformed[0]}'")
    where = {
        key.strip(): value.strip() for key, _, value in (pair.partition("=") for pair in cell or ())
    }
    sample = api.replay(source, replication, where, estimators=[], seed=seed, full=full).sample
    if save:  # before any fit, which may be one that crashes
        write_atomically(
            save, sample.to_parquet() if save.suffix == ".parquet" else sample.to_csv(index=False)
        )
    say(f"{sample.to_string(max_rows=10)}\n")
    sys.stdout.flush()
    result = api.replay(
        source, replication, where, estimators=estimator or None, seed=seed, full=full
    )
    for label, fit in result.fits.items():
        errors = [""] * len(fit.params) if fit.se is None else [f"{se:.10g}" for se in fit.se]
        body: list[Line] = [
            [n, f"{b:.10g}", se]
            for n, b, se in zip(fit.names or (), fit.params, errors, strict=True)
        ]
        own = zip(fit.names or (), () if fit.interval is None else fit.interval, strict=False)
        limits = [f"{name} in [{low:.6g}, {high:.6g}]." for name, (low, high) in own]
        body += [[name, f"{value:.10g}", ""] for name, value in fit.extra.items()]
        show(
            Table.simple(
                ["", "Estimate", "Std. error"],
                body,
                title=label,
                note=" ".join([*limits, *fit.flags]),
            )
        )
    for label, trace in result.tracebacks.items():
        say(f"{label} failed:\n{trace}")
    raise Exit(1 if result.tracebacks else 0)


def list_things(
    what: Annotated[
        str | None,
        Argument(
            help="estimators, libraries, distributions, functions, metrics, papers, classics, "
            "examples, schema, or a method."
        ),
    ] = None,
    plugin: Annotated[
        list[Path] | None, Option(metavar="FILE", help="Include what this file registers.")
    ] = None,
) -> None:
    """Show the estimators with their options, the distributions and the metrics."""
    from mcsim.cli.catalogue import show_catalogue

    show_catalogue(what, plugin or [])
