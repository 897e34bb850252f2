"""A spec with its plugins loaded and its grids expanded."""

import functools
from dataclasses import dataclass
from pathlib import Path

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.spec.layout import Selection
from mcsim.spec.load import Spec, confined
from mcsim.spec.place import Place
from mcsim.spec.schema import ExperimentSpec
from mcsim.spec.targets import MAX_REPLICATIONS
from mcsim.study.block_targets import spell_out
from mcsim.study.cells import MAX_CELLS, Cell, count_cells, expand
from mcsim.study.data import read_data
from mcsim.study.plugin_files import load_plugin, new_group
from mcsim.study.words import check_words


@dataclass(eq=False)
class Experiment:
    name: str
    spec: ExperimentSpec
    place: Place
    cells: list[Cell]

    @property
    def labels(self) -> list[str]:
        return [*self.spec.estimators, *self.spec.theory]

    @property
    def reference(self) -> str:
        """The estimator that paired metrics compare with: by default the first."""
        return self.spec.reference or next(iter(self.spec.estimators), "")

    @functools.cached_property
    def by_coordinates(self) -> dict[tuple[object, ...], Cell]:
        return {tuple(cell.coordinates.values()): cell for cell in self.cells}

    def axis(self, key: str) -> list[object]:
        """The values of a grid key, in the spec's order."""
        if key not in self.spec.grid:
            raise InputError(f"'{key}' is not a key of the grid. {suggestion(key, self.spec.grid)}")
        return list(dict.fromkeys(cell.coordinates[key] for cell in self.cells))

    def require_label(self, label: str) -> str:
        if label not in self.labels:
            raise InputError(f"unknown estimator '{label}'. {suggestion(label, self.labels)}")
        return label


@dataclass(eq=False)
class Study:
    """`files` maps the stored name of each file that the spec refers to onto where it is now."""

    spec: Spec
    seed: int
    full: bool
    replications: int | None
    experiments: dict[str, Experiment]
    files: dict[Path, Path]

    @property
    def cells(self) -> list[Cell]:
        return [cell for experiment in self.experiments.values() for cell in experiment.cells]

    def experiment(self, name: str | None) -> Experiment:
        """The experiment `name`, or the first."""
        if name is None:
            return next(iter(self.experiments.values()))
        if name not in self.experiments:
            hint = suggestion(name, filter(None, self.experiments))
            raise InputError(f"unknown experiment '{name}'. {hint}")
        return self.experiments[name]

    def select(self, selection: Selection, place: Place) -> tuple[Experiment, list[Cell]]:
        """The experiment and the cells that a table, figure or claim at `place` is about."""
        with place / "experiment":
            experiment = self.experiment(selection.experiment)
        with place / "where":
            if not (cells := [cell for cell in experiment.cells if cell.meets(selection.where)]):
                raise InputError("no cell meets this condition")
        return experiment, cells

    def planned(self, cell: Cell) -> int:
        """The replications that `cell` gets in this run, before `target_mcse` adds any."""
        return self.replications or self.asked(cell, self.full)

    def asked(self, cell: Cell, full: bool) -> int:
        """The replications that the spec asks for, with or without --full."""
        experiment = self.experiments[cell.experiment]
        key = "full_replications" if full and experiment.spec.full_replications else "replications"
        with experiment.place / key:
            return cell.count(getattr(experiment.spec, key), key, MAX_REPLICATIONS)


def open_study(
    spec: Spec, *, seed: int | None = None, full: bool = False, replications: int | None = None
) -> Study:
    """Load the spec's plugins and expand its grids. The arguments override the spec."""
    if seed is not None and seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")
    if replications is not None and not 1 <= replications <= MAX_REPLICATIONS:
        raise InputError(f"replications must be from 1 to the limit of {MAX_REPLICATIONS:,}")
    sections, total = spec.keys.resolved(), 0
    places = {name: spec.place / "experiments" / name if name else spec.place for name in sections}
    for name, section in sections.items():
        if (total := total + count_cells(section)) > MAX_CELLS:
            cause = f"the study has {total:,} cells; the limit is {MAX_CELLS:,}"
            raise (places[name] / "grid").error(cause)
    files = _load_files(spec)
    experiments = {}
    for name, section in sections.items():
        data = read_data(spec, section, places[name], files)  # adds the file to `files`
        cells = expand(name, section, places[name], full, data)
        section = section.model_copy(update={"truth": spell_out(section, cells, places[name])})
        experiments[name] = Experiment(name, section, places[name], cells)
    check_words(spec, (cell for e in experiments.values() for cell in e.cells))
    for experiment in experiments.values():
        _check(experiment)
    return Study(
        spec, spec.keys.seed if seed is None else seed, full, replications, experiments, files
    )


def _load_files(spec: Spec) -> dict[Path, Path]:
    group, files = new_group(), {}
    for j, written in enumerate(spec.keys.plugins):
        with spec.place / "plugins" / j:
            path = files[confined(written)] = spec.path(written)
            plugin = load_plugin(path, group)
            for file in plugin.files[1:]:
                if file.is_relative_to(folder := plugin.neighbours.folder):
                    files[confined(written).parent / file.relative_to(folder)] = file
    for j, published in enumerate(spec.keys.published):
        with spec.place / "published" / j / "file":
            files[confined(published.file)] = spec.path(published.file)
    return files


def _check(experiment: Experiment) -> None:
    spec, place = experiment.spec, experiment.place
    if not spec.estimators and not spec.theory:
        raise place.error("the key 'estimators' is missing: there is nothing to fit")
    if spec.estimators and spec.design is None:
        raise place.error("the key 'design' is missing: there is nothing to draw")
    if both := spec.estimators.keys() & spec.theory.keys():
        raise (place / "theory" / min(both)).error(f"'{min(both)}' is an estimator's label already")
    if spec.reference is not None and spec.estimators:
        with place / "reference":
            experiment.require_label(spec.reference)
    for name, target in spec.truth.items():
        with place / "truth" / name / "estimators":
            for label in target.estimators or ():
                experiment.require_label(label)
        if target.fitted is not None and target.value is None:
            raise (place / "truth" / name).error("'fitted' needs a 'value' to be compared with")
