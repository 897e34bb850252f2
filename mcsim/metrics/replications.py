"""The stored fits of a study, looked up by cell, estimator and target."""

import functools
import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from mcsim.language.formula import bare_term
from mcsim.metrics.draws import Draws, Measured
from mcsim.metrics.measure import is_paired, measure
from mcsim.runner.columns import Fits
from mcsim.spec.targets import TargetSpec
from mcsim.store.manifest import Entry
from mcsim.study.cells import Cell
from mcsim.study.study import Study

_ANY_TARGET = TargetSpec()
_MOST_HELD = 200_000_000  # bytes


class Replications:
    """`read(key, count)` gives the fits under a key. The latest are held in memory."""

    def __init__(self, study: Study, entries: list[Entry], read: Callable[[str, int], Fits]):
        self.study, self._read = study, read
        self.entries = {
            study.experiments[entry.experiment].by_coordinates[
                tuple(entry.coordinates.values())
            ]: entry
            for entry in entries
        }
        self._held: dict[tuple[str, int], Fits] = {}
        self._size = 0
        self.theory = functools.cache(self._theory)

    def labels(self, cell: Cell) -> list[str]:
        """The estimators that were run in `cell`."""
        return list(self.entries[cell].fits) if cell in self.entries else []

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
        name = target.estimate or parameter
        with experiment.place / "truth" / parameter:
            truth = 0.0 if target.fitted else None
            if target.value is not None and not target.fitted:
                truth = cell.number(target.value)
            null = cell.number(target.null)
        if not fits.columns:
            nothing = np.full(fits.count, np.nan)
            arrays: dict[str, Any] = {
                "estimate": nothing,
                "variance" if target.fitted else "se": nothing,
            }
        elif not (
            arrays := _arrays(fits, parameter if target.fitted else name, bool(target.fitted))
        ):
            return None
        if "lower" in arrays and not math.isclose(np.nanmax(fits.columns["level"]), spec.level):
            raise (experiment.place / "level").error(
                f"'{label}' gives intervals at the level {np.nanmax(fits.columns['level']):g}, "
                f"but the study's level is {spec.level:g}; set the estimator's option to match"
            )
        named_so = any(re.search("^p_?value|p_?value$", text) for text in (name, parameter))
        p_value = named_so if target.p_value is None else target.p_value
        if p_value:  # what cannot be a p-value or a standard error counts as missing
            values = arrays["estimate"]
            arrays["estimate"] = np.where(np.abs(values - 0.5) <= 0.5 + 1e-12, values, np.nan)
        if "se" in arrays and (arrays["se"] < 0).any():
            arrays["se"] = np.where(arrays["se"] < 0, np.nan, arrays["se"])
        arrays |= {"level": spec.level, "test_level": spec.test_level}
        return Draws(truth=truth, null=null, p_value=p_value, **arrays)

    def measured(self, cell: Cell, label: str, parameter: str, metric: str) -> Measured | None:
        if (draws := self.draws(cell, label, parameter)) is None:
            return None
        reference = self.study.experiments[cell.experiment].reference
        return measure(
            metric, draws, self.draws(cell, reference, parameter) if is_paired(metric) else None
        )

    def _theory(self, cell: Cell) -> dict[tuple[str, str, str], float]:
        """The cell's exact values by (label, parameter, metric)."""
        experiment, values = self.study.experiments[cell.experiment], {}
        for label, targets in experiment.spec.theory.items():
            for parameter, metrics in targets.items():
                for metric, source in metrics.items():
                    with experiment.place / "theory" / label / parameter / metric:
                        values[label, parameter, metric] = cell.number(source, estimator=label)
        return {key: value for key, value in values.items() if not math.isnan(value)}


def _arrays(fits: Fits, name: str, fitted: bool) -> dict[str, Any]:
    """The columns that belong to `name`, as the fields of `Draws`."""
    coefficient = {field: field for field in ("estimate", "se", "variance", "lower", "upper")}
    extra = {"estimate": "extra", "se": "extra_se"}
    for kinds in (
        [{"estimate": "fitted", "variance": "fitted_variance"}] if fitted else [coefficient, extra]
    ):
        for stored in fits.names(kinds["estimate"]):
            if stored == name or _plain(stored) == _plain(name):
                keys = {field: f"{kind}:{stored}" for field, kind in kinds.items()}
                keys |= {"df": "df"} if kinds is coefficient else {}
                found = {f: fits.columns[key] for f, key in keys.items() if key in fits.columns}
                has_estimates = np.isfinite(found["estimate"]).any()
                if "se" in found and has_estimates and np.isnan(found["se"]).all():
                    del found["se"]  # this one of the method's estimates comes without errors
                return found
    return {}


def _size(fits: Fits) -> int:
    return 8 * fits.count * len(fits.columns) + 100 * (len(fits.failures) + len(fits.flags))


@functools.cache
def _plain(term: str) -> tuple[str, ...]:
    """A term without its spacing, its spelling of powers and lags, or the order of its factors."""
    return tuple(sorted(re.sub(r"(lag\(\w+),1\b(?!\.)", r"\1", bare_term(term)).split(":")))
