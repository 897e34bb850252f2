"""An estimator's formula and options in words."""

import functools
import importlib.resources
import re
import tomllib
from typing import Any

from estimators.core.registry import METHODS, Method
from mcsim.report.maths import with_maths
from mcsim.report.sections.expressions import in_words, written
from mcsim.report.text import Text, joined, listed, plain
from mcsim.spec.schema import EstimatorSpec
from mcsim.study.cells import shown
from mcsim.study.study import Experiment


@functools.cache
def catalogue() -> dict[str, Any]:
    """The words and formulas for the built-in methods and their options."""
    file = importlib.resources.files("estimators") / "descriptions.toml"
    return tomllib.loads(file.read_text(encoding="utf-8"))


def phrases(
    experiment: Experiment, spec: EstimatorSpec, name: str, formula: str | None
) -> list[Text]:
    found: list[Text] = []
    method, options = METHODS.get(name), dict(spec.model_extra or {})
    if formula:
        found.append(in_words(formula, experiment))
    if spec.subset:
        found.append(("rows with ", written(spec.subset, experiment, as_condition=True)))
    unsaid = not {"cov", "cluster"} & options.keys() and _uses_errors(experiment)
    if unsaid and method and method.built_in and "cov" in method.options:
        options["cov"] = method.options["cov"].default
    for key, value in options.items():
        if value is not None and value != "null":
            found.append(_option(experiment, method, key, value))
    if spec.when:
        found.append(("only where ", written(spec.when, experiment, as_condition=True)))
    return [phrase for phrase in found if plain(phrase)]


def _uses_errors(experiment: Experiment) -> bool:
    lists = [
        experiment.spec.metrics,
        *(target.metrics for target in experiment.spec.truth.values()),
    ]
    return any(
        re.search("_se|coverage|width|rejection", name) for own in lists for name in own or ()
    )


def _option(experiment: Experiment, method: Method | None, key: str, value: Any) -> Text:
    words: str | dict[str, str] = key.replace("_", " ") + " = {}"
    if method and (method.built_in or key not in method.options):
        own = catalogue()["methods"].get(method.name, {}).get("options", {})
        words = (catalogue()["options"] | own).get(key, words)
    elif "$" in words:
        return key, " = ", _value(experiment, method, key, value)
    if isinstance(words, dict):
        words = words.get(shown(value), words.get("{}", key.replace("_", " ") + " as set by {}"))
    return joined(map(with_maths, words.split("{}")), _value(experiment, method, key, value))


def _value(experiment: Experiment, method: Method | None, key: str, value: Any) -> Text:
    option = method.options.get(key) if method else None
    if option and option.kind == "matrix":
        return in_words(str(value), experiment)
    if option and option.kind == "groups" and isinstance(value, list):
        return listed(written(part, experiment) for part in value)
    is_word = isinstance(value, str) and value.replace("-", "_").isidentifier()
    if (
        is_word
        and (not option or option.kind == "value")
        and value not in experiment.cells[0].values
    ):
        return str(value)
    return written(value, experiment)
