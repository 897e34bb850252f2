"""The stored fits of a study, looked up by cell, estimator and target."""

import functools
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.errors import InputError
from mcsim.metrics.draws import Draws, Measured
from mcsim.metrics.measure import is_paired, measure
from mcsim.metrics.terms import columns_of
from mcsim.metrics.truths import settings, varies
from mcsim.notices import notify
from mcsim.runner.columns import Fits
from mcsim.spec.place import Place
from mcsim.spec.targets import TargetSpec
from mcsim.store.manifest import Entry
from mcsim.study.cells import Cell
from mcsim.study.study import Study

_ANY_TARGET = TargetSpec()
_MOST_HELD = 200_000_000  # bytes
_P_VALUE = re.compile("^p_?value|p_?value$")


class NoResult(InputError):
    """The names are sound, but there is no such result in this cell."""


class NotReported(NoResult):
    """The fits at hand lack what the spec asks for. Other replications might have it."""


class Replications:
    """`read(key, count)` gives the fits under a key. The latest are held in memory.

    Once the run is `final`, what its fits lack is a notice and the rest is reported. Until then
    it raises `NotReported`, and there are no notices.
    """

    def __init__(
        self,
        study: Study,
        entries: list[Entry],
        read: Callable[[str, int], Fits],
        final: bool = False,
    ):
        self.study, self.final, self._read = study, final, read
        self.entries = {
            study.experiments[entry.experiment].by_coordinates[
                tuple(entry.coordinates.values())
            ]: entry
            for entry in entries
        }
        self._held: dict[tuple[str, int], Fits] = {}
        self._size = 0
        self._said: set[str] = set()
        self.theory = functools.cache(self._theory)

    def remark(self, text: str) -> None:
        if self.final and text not in self._said:
            self._said.add(text)
            notify(text)

    def lack(self, cause: str, place: Place) -> None:
        """The fits lack what the spec asks for at `place`."""
        error = NotReported(cause, place.file, place.line)
        if not self.final:
            raise error
        self.remark(str(error))

    def labels(self, cell: Cell) -> list[str]:
        """The estimators that were run in `cell`."""
        return list(self.entries[cell].fits) if cell in self.entries else []

    def options(self, cell: Cell, label: str) -> dict[str, Any]:
        """What the spec says of an estimator, besides its method and formula."""
        entry = self.study.experiments[cell.experiment].spec.estimators.get(label)
        return (entry and entry.model_extra) or {}

    def fits(self, cell: Cell, label: str) -> Fits:
        key = self.entries[cell].fits[label], self.entries[cell].replications
        if key not in self._held:
            while self._held and self._size > _MOST_HELD:
                self._size -= _size(self._held.pop(next(iter(self._held))))
            self._held[key] = self._read(*key)
            self._size += _size(self._held[key])
        return self._held[key]

    def targets(self, cell: Cell, label: str) -> list[str]:
        """The targets that the spec declares, or else every coefficient."""
        declared = self.study.experiments[cell.experiment].spec.truth
        if not declared:
            return self.fits(cell, label).names("estimate") or ["all"]
        return [
            name for name, target in declared.items() if label in (target.estimators or [label])
        ]

    def draws(self, cell: Cell, label: str, parameter: str) -> Draws | None:
        """None if the estimator does not report `parameter`. One that always failed has NaN."""
        if label not in self.labels(cell):
            return None
        experiment, fits = self.study.experiments[cell.experiment], self.fits(cell, label)
        spec, target = experiment.spec, experiment.spec.truth.get(parameter, _ANY_TARGET)
        name, fields = self._columns(fits, label, parameter, target)
        if not fields:
            return None
        if "lower" in fields:
            level = np.nanmax(fits.columns["level"])
            if not math.isclose(level, spec.level):
                cause = (
                    f"'{label}' gives intervals at the level {level:g}, but the study's level is "
                    f"{spec.level:g}; set the estimator's option to match"
                )
                self.lack(cause, experiment.place / "level")
                fields["lower"] = fields["upper"] = np.full(fits.count, np.nan)
        p_value = target.p_value
        if p_value is None:
            p_value = bool(target.wald or _P_VALUE.search(name) or _P_VALUE.search(parameter))
        if p_value:  # what cannot be a p-value or a standard error counts as missing
            values = fields["estimate"]
            fields["estimate"] = np.where(np.abs(values - 0.5) <= 0.5 + 1e-12, values, np.nan)
        if "se" in fields and (fields["se"] < 0).any():
            fields["se"] = np.where(fields["se"] < 0, np.nan, fields["se"])
        truths = fits.columns.get(f"truth:{parameter}")
        if truths is None and varies(cell, target.value):
            truths = np.full(fits.count, np.nan)
        fields |= settings(target, cell, experiment.place / "truth" / parameter, truths)
        return Draws(level=spec.level, test_level=spec.test_level, p_value=p_value, **fields)

    def measured(self, cell: Cell, label: str, parameter: str, metric: str) -> Measured | None:
        if (draws := self.draws(cell, label, parameter)) is None:
            return None
        reference = self.study.experiments[cell.experiment].reference
        return measure(
            metric, draws, self.draws(cell, reference, parameter) if is_paired(metric) else None
        )

    def _columns(
        self, fits: Fits, label: str, parameter: str, target: TargetSpec
    ) -> tuple[str, dict[str, Any]]:
        """The name under which the estimator reports the target, and its columns."""
        names = target.estimate or [parameter]
        if target.fitted or target.wald or target.margin:
            names = [parameter]
        if all(key.startswith("truth:") for key in fits.columns):
            nothing = np.full(fits.count, np.nan)
            return names[0], {"estimate": nothing, "variance" if target.fitted else "se": nothing}
        found = [(name, columns_of(fits, name, target)) for name in names]
        found = [(name, fields) for name, fields in found if fields]
        if len(found) > 1:
            self.remark(
                f"'{label}' reports both '{found[0][0]}' and '{found[1][0]}'. "
                f"The target '{parameter}' takes the first."
            )
        return found[0] if found else (parameter, {})

    def _theory(self, cell: Cell) -> dict[tuple[str, str, str], float]:
        """The cell's exact values by (label, parameter, metric)."""
        experiment, values = self.study.experiments[cell.experiment], {}
        for label, targets in experiment.spec.theory.items():
            for parameter, metrics in targets.items():
                for metric, source in metrics.items():
                    with experiment.place / "theory" / label / parameter / metric:
                        values[label, parameter, metric] = cell.number(source, estimator=label)
        return {key: value for key, value in values.items() if not math.isnan(value)}


def _size(fits: Fits) -> int:
    return 8 * fits.count * len(fits.columns) + 100 * (len(fits.failures) + len(fits.flags))
