"""Finding our result for each printed value."""

from dataclasses import dataclass, field
from typing import Any

from estimators.core.errors import suggestion
from mcsim.comparison.printed import PrintedValue
from mcsim.comparison.vocabulary import Facts, Vocabulary, comparable, described
from mcsim.errors import InputError
from mcsim.metrics.replications import NotReported
from mcsim.metrics.summary import Row
from mcsim.notices import notify
from mcsim.study.cells import shown
from mcsim.study.study import Study


@dataclass
class Matcher:
    """`fixed` has the keys that the spec gives for the whole file."""

    study: Study
    rows: list[Row]
    words: Vocabulary
    fixed: Facts
    _indexes: dict[tuple[str, ...], dict[tuple[Any, ...], list[Row]]] = field(default_factory=dict)
    _lines: dict[tuple[Any, ...], int] = field(default_factory=dict)

    def pairs(self, values: list[PrintedValue], final: bool) -> list[tuple[PrintedValue, Row]]:
        pairs, lacking = [], []
        for value in values:
            try:
                pairs.append((value, self._row(value)))
            except NotReported as error:
                lacking.append(error)
        if lacking and not (final and pairs):
            raise lacking[0]
        if lacking:
            notify(
                f"{len(lacking):,} of the printed values cannot be compared, the first of them on "
                f"line {lacking[0].line}: {lacking[0].cause}"
            )
        return pairs

    def _row(self, value: PrintedValue) -> Row:
        """The one result that `value` is about."""
        identity = tuple(map(comparable, value.keys.values()))
        if identity in self._lines:
            cause = f"this cell is given twice (first on line {self._lines[identity]})"
            raise InputError(cause + _unknown_label(value), line=value.line)
        self._lines[identity] = value.line
        wanted = {key: comparable(own) for key, own in self.fixed.items()} | value.wanted
        found = self._index(tuple(wanted)).get(tuple(wanted.values()), [])
        if not found:
            kind = NotReported if self._may_be_reported(wanted) else InputError
            raise kind(self._no_result(wanted), line=value.line)
        if len(found) > 1:
            raise InputError(self._several(found) + _unknown_label(value), line=value.line)
        return found[0]

    def _index(self, keys: tuple[str, ...]) -> dict[tuple[Any, ...], list[Row]]:
        if keys not in self._indexes:
            index = self._indexes[keys] = {}
            for row in self.rows:
                index.setdefault(tuple(comparable(row.get(key)) for key in keys), []).append(row)
        return self._indexes[keys]

    def _may_be_reported(self, wanted: Facts) -> bool:
        """Whether other replications could bring such a result: a factor's rare level, say."""
        settings = {key: own for key, own in wanted.items() if key not in ("parameter", "metric")}
        if tuple(settings.values()) not in self._index(tuple(settings)):
            return False
        specs = [experiment.spec for experiment in self.study.experiments.values()]
        targets = [*self.words.values["parameter"], *(name for s in specs for name in s.truth)]
        metrics = [*self.words.values["metric"], *(name for s in specs for name in s.metrics or ())]
        any_target = "parameter" not in wanted or not all(spec.truth for spec in specs)
        known_metric = "metric" not in wanted or wanted["metric"] in metrics
        return known_metric and (any_target or wanted["parameter"] in targets)

    def _no_result(self, wanted: Facts) -> str:
        for key, value in wanted.items():
            if value not in self.words.values[key]:
                text = "" if value is None else shown(value)
                hint = suggestion(text, map(shown, self.words.values[key]))
                fix = "`rename` gives a label our name, and `where` or `skip` leaves rows out."
                return f"no result has {key} = '{text}'. {hint} {fix}"
        return f"no result has {described(wanted)}"

    def _several(self, found: list[Row]) -> str:
        key = next(key for key in self.words.keys if len({row.get(key) for row in found}) > 1)
        example = f"`keys: {{{key}: {shown(found[0].get(key))}}}`"
        return f"this fits several results; give the file a column '{key}', or the spec {example}"


def _unknown_label(value: PrintedValue) -> str:
    if not value.unknown:
        return ""
    return f". The label '{value.unknown}' names nothing in the study; `rename` can say what it is"
