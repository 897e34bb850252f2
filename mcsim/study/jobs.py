"""What there is to compute in each cell."""

from dataclasses import dataclass, field

from mcsim.errors import InputError
from mcsim.language.formula import MAX_VALUES
from mcsim.study.building import build_design
from mcsim.study.cells import Cell
from mcsim.study.design import Design
from mcsim.study.entries import bind_entry, link
from mcsim.study.estimator import Estimator, Known
from mcsim.study.keys import Keys
from mcsim.study.labels import check_lags
from mcsim.study.model import Model
from mcsim.study.study import Experiment, Study
from mcsim.study.targets import add_target, check_bootstrap
from mcsim.study.trial import check_design


@dataclass(eq=False)
class Job:
    """A cell's design and estimators, and by label the keys under which they are stored."""

    cell: Cell
    design: Design
    replications: int
    models: dict[str, Estimator] = field(default_factory=dict)
    keys: dict[str, str] = field(default_factory=dict)

    def contents(self, labels: list[str]) -> tuple[Design, list[Estimator]]:
        return self.design, [self.models[label] for label in labels]


def plan(study: Study) -> list[Job]:
    """A job for every cell that has estimators."""
    jobs, keys = [], Keys()
    for experiment in study.experiments.values():
        spec = experiment.spec
        for cell in experiment.cells if spec.estimators else ():
            assert spec.design is not None
            design = build_design(spec.design, experiment.place / "design", cell, study.seed)
            job = Job(cell, design, study.planned(cell))
            for label, entry in spec.estimators.items():
                place = experiment.place / "estimators" / label
                with place / "when":
                    if not cell.meets(entry.when):
                        continue
                with place:
                    job.models[label] = _bind(experiment, label, job)
                    job.keys[label] = keys.of(design, job.models[label])
            jobs.append(job)
    return jobs


def try_design(job: Job) -> None:
    """Draw a few samples, so that the design's faults show before the run."""
    models = job.models.values()
    used = {name for model in models for e in model.expressions for name in e.names}
    whole = any(isinstance(model, Model) and "data" in model.method.inputs for model in models)
    check_design(job.design, None if whole else used)


def _bind(experiment: Experiment, label: str, job: Job) -> Estimator:
    spec, place, values = experiment.spec, experiment.place, job.cell.values
    known = Known(values, None if job.design.function else job.design.names, job.design.blocks)
    entry = spec.estimators[label]
    estimator = bind_entry(label, entry, known, spec.level, place / "estimators" / label)
    for name, target in spec.truth.items():
        if label in (target.estimators or [label]):
            add_target(estimator, label, name, target, known, place / "truth" / name)
    link(estimator, job.models, list(spec.estimators), label, place / "estimators" / label)
    check_bootstrap(estimator, label, spec, job.cell)
    check_lags(estimator, label, (step.expression for step in job.design.steps))
    if isinstance(estimator, Model):
        columns = sum(len(formula.terms) for formula in estimator.matrices.values())
        if (job.design.size or 0) * columns > MAX_VALUES:
            raise InputError(f"its rows × columns are past the limit of {MAX_VALUES:,} values")
    tested = [restriction for test in estimator.tests.values() for restriction in test]
    names = (name for e in (*estimator.expressions, *tested) for name in e.names)
    estimator.values = {name: values[name] for name in names if name in values}
    return estimator
