"""What a paper's labels mean in a study: its names, its `labels`, and the field's usual words."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from estimators.core.errors import suggestion
from mcsim.comparison.spelling import accented, folded
from mcsim.errors import InputError
from mcsim.files.numbers import plain_number
from mcsim.metrics.summary import Row
from mcsim.spec.place import Place
from mcsim.spec.published import PublishedSpec
from mcsim.spec.reader import scalar
from mcsim.study.cells import shown

OWN_KEYS = ("experiment", "estimator", "parameter", "metric")

Facts = dict[str, Any]
"""Keys of summary.csv with their values."""

_USUAL_KEYS = {
    "estimator": "method, methods, estimators, test, procedure",
    "parameter": "parameters, coefficient, coef, target, estimand, variable",
    "metric": "measure, statistic",
    "n": "sample size",
}
_SWITCH = {"yes": True, "no": False}
_USUAL_METRICS = {
    "mean": "average, mean estimate",
    "bias": "mean bias",
    "median_bias": "med bias",
    "relative_bias": "rel bias",
    "sd": "std, std dev, st dev, standard deviation, empirical sd, empirical se, emp se, esd",
    "mse": "mean squared error, mean square error",
    "rmse": "root mse, root mean squared error, root mean square error",
    "mae": "mean absolute error",
    "median_ae": "median absolute error",
    "mean_se": "average se, avg se, ase, mean standard error, average standard error",
    "model_se": "mod se",
    "coverage": "cp, cov, cover, coverage probability, coverage rate, ci coverage",
    "rejection": "size, power, rej, reject, rejection rate, rejection rates, rejection frequency",
    "width": "length, ci length, ci width, interval length, interval width",
}


class Vocabulary:
    """The keys of a study's results and the values that they take, by every name that they have."""

    def __init__(
        self, rows: list[Row], labels: Mapping[str, str], spec: PublishedSpec, place: Place
    ):
        grid = dict.fromkeys(key for row in rows for key in row.cell.coordinates)
        self.keys = ["experiment", *grid, *OWN_KEYS[1:]]
        self.values = {
            key: list(dict.fromkeys(comparable(row.get(key)) for row in rows)) for key in self.keys
        }
        self._labels, self._columns = labels, spec.columns
        self._skipped = set(map(folded, spec.skip))
        self._require_keys(spec.columns.values(), place / "columns", "value", "note")
        self._require_keys(spec.keys, place / "keys")
        self._exact: dict[str, list[Facts]] = {}
        self._alike: dict[str, list[Facts]] = {}
        self._usual: dict[str, list[Facts]] = {}
        self._renamed: dict[str, list[Facts]] = {}
        for key, values in self.values.items():
            for value in values:
                self._learn(key, value)
        for word, meant in spec.rename.items():
            self._renamed[word] = self._renaming(meant, place / "rename" / word)

    def key(self, text: str) -> str | None:
        """The key that a heading such as `n`, `ρ` or `Method` names."""
        if text in self._columns:
            return self._columns[text]
        if text in self.keys:
            return text
        word = folded(text)
        tiers = [
            [key for name, key in self._columns.items() if folded(name) == word],
            [key for key in self.keys if word in (folded(key), folded(self._labels.get(key, key)))],
            [key for key in self.keys if word in _folded_list(_USUAL_KEYS.get(key, key))],
        ]
        return next((found[0] for found in tiers if len(found) == 1), None)

    def meanings(self, text: str, key: str | None = None) -> list[Facts]:
        """What a label can stand for; with `key`, as a value of that key. The closest kind of
        name wins: `rename`, then exact spellings, then others, then the field's usual words.
        """
        word, value = folded(text), comparable(text)
        tiers = [self.renamed(text)]
        if key is not None and value in self.values[key]:
            tiers.append([{key: value}])
        tiers += [self._exact.get(text, []), self._alike.get(accented(text), [])]
        tiers += [self._alike.get(word, []), self._usual.get(word, []), self._applied(text)]
        if key is not None and word in _SWITCH and self._is_switch(key):
            tiers.append([{key: _SWITCH[word]}])
        for tier in tiers:
            if found := [facts for facts in tier if key is None or key in facts]:
                return found
        return []

    def numbered(self, text: str, key: str | None = None) -> list[Facts]:
        """What a bare number can stand for: a value in the grid, or the level of a quantile."""
        value = self.value(text)
        if type(value) not in (int, float):
            return []
        found = self.renamed(text) or [{own: value} for own in self.keys_with([value])]
        if (quantile := f"quantile({value})") in self.values["metric"]:
            found = [*found, {"metric": quantile}]
        return [facts for facts in found if key is None or key in facts]

    def value(self, text: str) -> Any:
        """A label as a key's value, where 1,000 and 5% and 0,5 are numbers."""
        digits = text.removesuffix("%").strip()
        number = plain_number(digits, ".") or plain_number(digits, ",")
        if number is None or not isinstance(value := scalar(number), int | float):
            return comparable(text)
        return round(value / 100, 15) if text.endswith("%") else value

    def spells(self, text: str) -> bool:
        """Whether `text` is a name, a label or a word of `rename`, letter for letter."""
        return text in self._exact or text in self._renamed

    def renamed(self, text: str) -> list[Facts]:
        if text in self._renamed:
            return self._renamed[text]
        for word, meanings in self._renamed.items():
            if comparable(word) == comparable(text) or accented(word) == accented(text):
                return meanings
        return []

    def skips(self, text: str) -> bool:
        return bool(self._skipped) and folded(text) in self._skipped

    def keys_with(self, values: Iterable[Any]) -> list[str]:
        """The keys that take all of these values."""
        wanted = set(map(comparable, values))
        return [key for key in self.keys if wanted <= set(self.values[key])]

    def hint(self, text: str) -> str:
        return suggestion(text, self._exact)

    def _is_switch(self, key: str) -> bool:
        return any(isinstance(value, bool) for value in self.values[key])

    def _applied(self, text: str) -> list[Facts]:
        """`Bias(β₁)` is a metric of a target."""
        if not (match := re.fullmatch(r"([^()]+)\(([^()]+)\)", text)):
            return []
        metrics, subjects = self.meanings(match[1], "metric"), self.meanings(match[2])
        return [a | b for a in metrics for b in subjects if not a.keys() & b.keys()]

    def _learn(self, key: str, value: Any) -> None:
        if value is None:
            return
        name = shown(value)
        spellings = [name] if isinstance(value, str) else []
        if name in self._labels:
            spellings.append(self._labels[name])
        if value is True:
            spellings += [key, self._labels.get(key, key)]
        for text in dict.fromkeys(spellings):
            self._exact.setdefault(text, []).append({key: value})
        for word in dict.fromkeys([*map(folded, spellings), *map(accented, spellings)]):
            self._alike.setdefault(word, []).append({key: value})
        if key == "metric" and name in _USUAL_METRICS:
            for word in _folded_list(_USUAL_METRICS[name]):
                self._usual.setdefault(word, []).append({key: value})

    def _renaming(self, meant: Any, place: Place) -> list[Facts]:
        if isinstance(meant, dict):
            self._require_keys(meant, place)
            facts = {key: comparable(value) for key, value in meant.items()}
            if not any(isinstance(value, list | dict) for value in facts.values()):
                return [facts]
        if isinstance(meant, list | dict) or meant is None:
            raise place.error("rename needs one of our names here, or keys with one value each")
        if not (keys := self.keys_with([meant])):
            raise place.error(f"no result has the name '{meant}'. {self.hint(str(meant))}")
        return [{key: comparable(meant)} for key in keys]

    def _require_keys(self, names: Iterable[str], place: Place, *more: str) -> None:
        for name in names:
            if name not in self.keys and name not in more:
                raise place.error(f"there is no column '{name}'. {suggestion(name, self.keys)}")


def comparable(value: Any) -> Any:
    """A key's value in a form in which 0.10, "0.1" and 1e-1 are the same."""
    if not isinstance(value, str):
        return value
    if level := re.fullmatch(r"quantile\(\s*(0?\.\d+)\s*\)(\w*)", value):
        return f"quantile({float(level[1])}){level[2]}"
    return scalar(value)


def one_meaning(text: str, meanings: list[Facts], line: int) -> Facts:
    """The only one of `meanings`, or an error that lists them."""
    if len(meanings) > 1:
        readings = " or ".join(described(facts) for facts in meanings[:4])
        key, value = next(iter(meanings[0].items()))
        fix = f"Say which, as in `rename: {{{text}: {{{key}: {shown(value)}}}}}`."
        raise InputError(f"'{text}' may mean {readings}. {fix}", line=line)
    return meanings[0]


def described(facts: Facts) -> str:
    return ", ".join(f"{key} = {shown(value)}" for key, value in facts.items())


def _folded_list(words: str) -> list[str]:
    return [word.replace(" ", "") for word in words.split(", ")]
