"""From a spec's `published` entries to their comparisons."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from estimators.core.errors import suggestion
from mcsim.comparison.brackets import plain_values
from mcsim.comparison.matching import Matcher
from mcsim.comparison.printed import PrintedValue, padded
from mcsim.comparison.units import stated_scales, warn_of_dropped_zeros
from mcsim.comparison.verdicts import SHARES, Compared, Comparison
from mcsim.comparison.vocabulary import OWN_KEYS, Vocabulary, comparable
from mcsim.errors import InputError
from mcsim.files.options import in_a_spec
from mcsim.language.evaluate import condition, number
from mcsim.language.expression import parse
from mcsim.language.scope import Scope
from mcsim.metrics.summary import Row
from mcsim.spec.place import Place
from mcsim.spec.published import EVERY, PublishedSpec
from mcsim.study.cells import shown
from mcsim.study.study import Study

_PAPER_ERRORS = {"unknown": "assumed", "exact": "none"}
_MOST_DIGITS = 20


def compare(study: Study, rows: list[Row], final: bool = False) -> list[Comparison]:
    """Once the run is `final`, a value that its fits did not report is left out with a notice."""
    comparisons: list[Comparison] = []
    for j, spec in enumerate(study.spec.keys.published):
        place, path = study.spec.place / "published" / j, study.spec.path(spec.file)
        name = spec.name or (str(j + 1) if j else "")
        if any(name.lower() == earlier.name.lower() for earlier in comparisons):
            raise (place / "name").error(f"the name '{name}' is taken")
        experiments = list(study.experiments.values())
        if spec.experiment:
            with place / "experiment":
                experiments = [study.experiment(spec.experiment)]
        names = {e.name for e in experiments if spec.experiment or not e.spec.ours}
        candidates = [row for row in rows if row.cell.experiment in names]
        with in_a_spec(path):
            cells = _compare_file(study, spec, place, path, candidates, final)
        ours = all(experiment.spec.ours for experiment in experiments)
        comparisons.append(Comparison(name, cells, ours, spec.origin))
    return comparisons


def _compare_file(
    study: Study, spec: PublishedSpec, place: Place, path: Path, rows: list[Row], final: bool
) -> list[Compared]:
    from mcsim.comparison.source import read_values  # it needs pandas, which is slow to import

    words = Vocabulary(rows, study.spec.keys.labels, spec, place)
    if not (values := read_values(path, words, spec, place)):
        raise InputError("there are no printed values in this file")
    values = plain_values(values, words, spec, place)
    if spec.where is not None:
        with place / "where":
            wanted = parse(spec.where).require(_names(values[0]))
            values = [value for value in values if condition(wanted, Scope(_names(value)))]
            if not values:
                raise InputError("no row of the file meets this condition")
    matched = Matcher(study, rows, words, spec.keys).pairs(values, final)
    pairs = [_Pair(value, row, spec, place) for value, row in matched]
    for key in ("digits", "scale"):
        known = dict.fromkeys(label for pair in pairs for label in pair.labels)
        for name in getattr(spec, key).keys() - {EVERY, *known}:
            hint = suggestion(name, known)
            raise (place / key / name).error(f"no printed value has the name '{name}'. {hint}")
    for pair in pairs:
        pair.value.scale = pair.scale() or pair.value.scale
    stated_scales([(pair.value, pair.row.metric) for pair in pairs], words, spec)
    cells = [pair.compared(study) for pair in pairs]
    undecided = [c for c, pair in zip(cells, pairs, strict=True) if pair.digits() is None]
    warn_of_dropped_zeros(undecided, path.name)
    return cells


def _names(value: PrintedValue) -> dict[str, Any]:
    """What conditions can read of a value: its columns as the file has them, and our keys."""
    own = {key: comparable(text) for key, text in value.keys.items()}
    return value.wanted | own | {"value": float(value.cell.number), "note": value.note or None}


@dataclasses.dataclass
class _Pair:
    """A printed value and our result, with the spec's keys worked out for them."""

    value: PrintedValue
    row: Row
    spec: PublishedSpec
    place: Place

    def __post_init__(self) -> None:
        own = {key: self.row.get(key) for key in OWN_KEYS}
        self.scope = self.row.cell.scope(**(own | _names(self.value)))
        self.labels = [shown(own[key]) for key in reversed(OWN_KEYS[1:])]
        self.labels += self.value.keys.values()

    def compared(self, study: Study) -> Compared:
        value, scale = self.value, self.value.scale or 1.0
        source = self.spec.replications
        if source is None or source in _PAPER_ERRORS:
            replications = study.asked(self.row.cell, full=True)
        else:
            replications = self._whole(source, "replications", 1, 10**15)
        return Compared(
            value.keys,
            padded(value.cell.number, self.digits()),
            self.row,
            replications,
            tuple(filter(None, self._notes())),
            scale,
            _PAPER_ERRORS.get(source or "", "stated"),
            None if value.mcse is None else abs(float(value.mcse)) / scale,
        )

    def digits(self) -> int | None:
        source = self._own(self.spec.digits)
        return None if source is None else self._whole(source, "digits", 0, _MOST_DIGITS)

    def scale(self) -> float | None:
        """The spec's scale for this value. One for the whole file yields to the file's own."""
        if (source := self._own(self.spec.scale)) is None:
            return None
        if self.value.scale and not any(label in self.spec.scale for label in self.labels):
            return None
        if not 1e-15 <= (scale := self._number(source, "scale")) <= 1e15:
            raise (self.place / "scale").error(f"scale must be positive, as 100 is, not {scale:g}")
        return scale

    def _own(self, by_name: dict[str, str]) -> str | None:
        return next((by_name[name] for name in (*self.labels, EVERY) if name in by_name), None)

    def _number(self, source: str, key: str) -> float:
        with self.place / key:
            return float(number(parse(source).require(self.scope.values), self.scope))

    def _whole(self, source: str, key: str, least: int, most: int) -> int:
        found = self._number(source, key)
        if not (least <= found <= most and found.is_integer()):
            cause = f"{key} must be a whole number from {least} to {most:,}, not {found:g}"
            raise (self.place / key).error(cause)
        return int(found)

    def _notes(self) -> Iterator[str]:
        yield self.value.note
        for j, note in enumerate(self.spec.notes):
            with self.place / "notes" / j / "where":
                if condition(parse(note.where).require(self.scope.values), self.scope):
                    yield note.text
        if self.row.fragile:
            yield "A few extreme fits decide our value."
        if self.row.metric in SHARES and float(self.value.cell.number) > (self.value.scale or 1):
            yield "The printed value looks like a percentage; `scale` can say so."
        if self.row.n_failed and not self.row.n_ok:
            yield "Every fit failed."
