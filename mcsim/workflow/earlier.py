"""Reporting from results that an earlier release computed."""

from collections.abc import Iterable
from pathlib import Path

from mcsim.fits.factors import OTHER_BASE
from mcsim.metrics.failures import Failure
from mcsim.notices import notify
from mcsim.spec.load import read_spec
from mcsim.spec.schema import ExperimentSpec
from mcsim.store.blocks import Blocks
from mcsim.store.manifest import Manifest, copy_checksum
from mcsim.study.jobs import Job
from mcsim.study.misread import misreadings
from mcsim.study.study import Study

_SURROUNDINGS = ("ImportError", "ModuleNotFoundError", "MemoryError")


def was_stored_wrongly(note: str) -> bool:
    """Whether a failure's reason, or flags, mark what format 1 should not hold as a result."""
    return OTHER_BASE in note or note.startswith(_SURROUNDINGS)


def notify_misreadings(study: Study) -> None:
    for text in misreadings(study):
        notify(text)


def notify_wrong_fits(failures: Iterable[Failure]) -> None:
    for failure in failures:
        if was_stored_wrongly(failure.reason):
            notify(
                f"An earlier release stored results of '{failure.estimator}' that are not to be "
                f"trusted ({failure.reason}). `mcsim run` computes them again."
            )


def take_earlier_keys(study: Study, jobs: list[Job], earlier: Manifest, blocks: Blocks) -> None:
    """Where nothing but mcsim's own code has changed a key, put the last run's in its place."""
    if all(blocks.spans(key) for job in jobs for key in job.keys.values()):
        return
    for name, path in study.files.items():
        if earlier.files.get(name.as_posix()) != copy_checksum(path):
            return
    before = read_spec(earlier.spec, Path("spec.yaml"), earlier.name).keys
    if before.plugins != study.spec.keys.plugins:
        return
    sections = before.resolved()
    entries = {(entry.experiment, entry.stream): entry for entry in earlier.cells}
    unchanged = {
        name
        for name, experiment in study.experiments.items()
        if name in sections and _computed(sections[name]) == _computed(experiment.spec)
    }
    labels: dict[str, None] = {}
    for job in jobs:
        entry = entries.get((job.cell.experiment, job.design.stream))
        if entry is None or job.cell.experiment not in unchanged or job.design.user_code:
            continue
        for label, key in entry.fits.items():
            built_in = label in job.models and not any(
                model.runs_user_code for model in job.models[label].chain
            )
            if built_in and not blocks.spans(job.keys[label]) and blocks.spans(key):
                job.keys[label], labels[label] = key, None
    if labels:
        notify(
            f"The results of {', '.join(labels)} are those of an earlier release of mcsim. "
            "`mcsim run` computes them again."
        )


def _computed(spec: ExperimentSpec) -> dict[str, object]:
    """The parts of an experiment that its fits can depend on."""
    parts = spec.model_dump(include={"grid", "constants", "design", "estimators"})
    truth = {name: target.model_dump(exclude={"metrics"}) for name, target in spec.truth.items()}
    return parts | {"truth": truth}
