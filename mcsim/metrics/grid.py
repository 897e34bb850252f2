"""Moving from one cell of a grid to others."""

import functools
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.metrics.replications import NoResult
from mcsim.study.cells import Cell, shown
from mcsim.study.study import Experiment, Study


class Grid:
    def __init__(self, study: Study):
        self.study = study
        self._ranked = functools.cache(self._rank)

    def anywhere(self, experiment: str | None) -> Cell:
        """A cell that leaves every key open, with the values that all the cells share."""
        first, *others = self.study.experiment(experiment).cells
        shared = {
            name: value
            for name, value in first.values.items()
            if all(name in cell.values and cell.values[name] == value for cell in others)
        }
        return Cell(first.experiment, {}, shared)

    def move(self, cell: Cell, changes: dict[str, Any]) -> Cell:
        """The cell that is `cell` but for `changes` to its experiment and coordinates."""
        experiment, coordinates = self.locate(cell, changes)
        if (found := experiment.by_coordinates.get(tuple(coordinates.values()))) is None:
            pairs = ", ".join(f"{key} = {shown(value)}" for key, value in coordinates.items())
            raise NoResult(f"there is no cell with {pairs}")
        return found

    def along(self, cell: Cell, changes: dict[str, Any], keys: list[str]) -> list[Cell]:
        """The cells that differ from the moved one in `keys` alone."""
        experiment, held = self.locate(cell, changes, keys)
        return [other for other in experiment.cells if held.items() <= other.coordinates.items()]

    def locate(
        self, cell: Cell, changes: dict[str, Any], free: list[str] | None = None
    ) -> tuple[Experiment, dict[str, Any]]:
        """An experiment, and a value for each of its keys but the `free` ones."""
        if any(isinstance(value, list | np.ndarray) for value in changes.values()):
            raise InputError("a keyword picks a cell by one value of the grid")
        experiment = self.experiment(cell, changes)
        changes = {key: value for key, value in changes.items() if key != "experiment"}
        for key in (*changes, *(free or ())):
            self._ranked(experiment.name, key)
        coordinates = {}
        for key in experiment.spec.grid:
            if key in (free or ()):
                continue
            axis, _ = self._ranked(experiment.name, key)
            value = changes.get(key, cell.coordinates.get(key))
            if value is None and len(axis) > 1:
                raise InputError(f"say which '{key}' of {_named(experiment)} is meant")
            coordinates[key] = axis[0] if value is None else self.snap(experiment, key, value)
        return experiment, coordinates

    def experiment(self, cell: Cell, changes: dict[str, Any]) -> Experiment:
        name = changes.get("experiment", cell.experiment)
        if isinstance(name, list | np.ndarray):
            raise InputError('experiment= takes one name, as in experiment="large"')
        return self.study.experiment(shown(name))

    def snap(self, experiment: Experiment, key: str, value: Any) -> Any:
        """The grid's own value, where `value` differs from it by rounding alone."""
        axis, ranks = self._ranked(experiment.name, key)
        if isinstance(value, float) and value not in ranks:
            for own in axis:
                if isinstance(own, int | float) and abs(own - value) <= 1e-12 * abs(own):
                    return own
        return value

    def neighbour(self, cell: Cell, key: str, step: int) -> Any:
        axis, ranks = self._ranked(cell.experiment, key)
        word = "next" if step > 0 else "previous"
        if key not in cell.coordinates:
            raise InputError(f"{word}({key}) needs a cell to start from; give a value of '{key}'")
        if not 0 <= (position := ranks[cell.coordinates[key]] + step) < len(axis):
            raise NoResult(f"there is no {word} value of '{key}' in {cell}")
        return axis[position]

    def _rank(self, experiment: str, key: str) -> tuple[list[Any], dict[Any, int]]:
        axis = in_order(self.study.experiments[experiment].axis(key))
        return axis, {value: rank for rank, value in enumerate(axis)}


def in_order(values: list[Any]) -> list[Any]:
    """Numbers by size; with words among them, as they stand."""
    return values if any(isinstance(value, str) for value in values) else sorted(values)


def _named(experiment: Experiment) -> str:
    return f"the experiment '{experiment.name}'" if experiment.name else "the grid"
