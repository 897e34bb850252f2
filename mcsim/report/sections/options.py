"""An estimator's formula and options in words."""

import functools
import importlib.resources
import re
import tomllib
from typing import Any

from estimators.core.registry import Method
from mcsim.report.maths import with_maths
from mcsim.report.sections.expressions import Writer
from mcsim.report.text import Text, joined, listed, plain, symbol
from mcsim.spec.schema import EstimatorSpec
from mcsim.study.cells import shown

_CLUSTERED = {"hc0": "CR0", "hc2": "CR2", "hc3": "CR3"}
_NO_CONSTANT = {
    "arellano_bond",
    "statsmodels.PHReg",
    "statsmodels.OrderedModel",
    "statsmodels.ConditionalLogit",
}
_INTERVALS = {
    "normal": "standard errors",
    "percentile": "percentile intervals",
    "basic": "basic bootstrap intervals",
    "bca": "BCa intervals",
    "t": "bootstrap-t intervals",
    "symmetric_t": "symmetric bootstrap-t intervals",
}


@functools.cache
def catalogue() -> dict[str, Any]:
    """The words and formulas for the built-in methods and their options."""
    file = importlib.resources.files("estimators") / "descriptions.toml"
    return tomllib.loads(file.read_text(encoding="utf-8"))


def is_packaged(method: Method) -> bool:
    """Whether it is a built-in or a library's method, and not a user's."""
    return method.built_in or (method.function.__module__ or "").startswith("estimators.libraries.")


def phrases(
    writer: Writer, spec: EstimatorSpec, method: Method | None, formula: str | None
) -> list[Text]:
    given = (spec.model_extra or {}).items()
    options = {key: value for key, value in given if value is not None and value != "null"}
    own = method.options if method else {}
    found: list[Text] = []
    if formula:
        lead = "on " if formula.lstrip().startswith("~") else ""
        packaged = method.name if method and is_packaged(method) else ""
        absorbed = packaged in _NO_CONSTANT or bool(packaged and "absorb" in options)
        found.append((lead, writer.formula(formula, constant=not absorbed)))
    if spec.subset:
        found.append(("rows with ", writer.value(spec.subset, as_condition=True)))
    if method and method.name in catalogue()["methods"] and is_packaged(method) and "cov" in own:
        if "cluster" in options:
            if kind := _CLUSTERED.get(options.pop("cov", "")):
                by = _value(writer, method, "cluster", options.pop("cluster"))
                found.append((f"{kind} errors clustered by ", by))
        elif "bootstrap" not in options and _uses_errors(writer):
            options.setdefault("cov", own["cov"].default)
    for key, value in options.items():
        if key == "bootstrap" and key not in own:
            found.append(_bootstrap(writer, value, (spec.model_extra or {}).get("cluster")))
        elif key == "missing" and key not in own:
            found.append("complete rows only")
        elif key != "compute" or key in own:
            found.append(_option(writer, method, key, value))
    if spec.when:
        found.append(("only where ", writer.value(spec.when, as_condition=True)))
    return [phrase for phrase in found if plain(phrase)]


def _uses_errors(writer: Writer) -> bool:
    lists = [
        writer.experiment.spec.metrics,
        *(target.metrics for target in writer.experiment.spec.truth.values()),
    ]
    names = (name for own in lists for name in own or ())
    return any(re.search("_se|coverage|width|rejection", name) for name in names)


def _option(writer: Writer, method: Method | None, key: str, value: Any) -> Text:
    words = None
    if method and is_packaged(method):
        entry = catalogue()["methods"].get(method.name, {})
        general = {} if "." in method.name else catalogue()["options"]
        words = (general | entry.get("options", {})).get(key)
    if isinstance(words, dict):
        words = words.get(shown(value), words.get("{}"))
    text = _value(writer, method, key, value)
    if words is None:
        name = symbol(key)
        shown_as = name.replace("_", " ") if isinstance(name, str) else name
        if isinstance(value, bool):
            return shown_as, ": yes" if value else ": no"
        return shown_as, " = ", text
    return joined(map(with_maths, words.split("{}")), text)


def _value(writer: Writer, method: Method | None, key: str, value: Any) -> Text:
    option = method.options.get(key) if method else None
    if option and option.kind == "matrix":
        return writer.formula(str(value))
    if option and option.kind == "groups" and isinstance(value, list):
        return listed(writer.value(part) for part in value)
    is_word = isinstance(value, str) and value.replace("-", "_").isidentifier()
    if (
        is_word
        and (not option or option.kind == "value")
        and value not in writer.experiment.cells[0].values
    ):
        return str(value)
    return writer.value(value)


def _bootstrap(writer: Writer, value: Any, cluster: Any) -> Text:
    """As in "bootstrap-t intervals from 399 wild resamples by firm, which impose x = 1"."""
    if value is False:
        return ""
    keys = value
    if not isinstance(value, dict):
        keys = {"resample": value} if isinstance(value, str) else {}
        if type(value) is int:
            keys = {"resamples": value}
    null, scheme = keys.get("null"), keys.get("resample", "pairs").replace("clusters", "pairs")
    interval = keys.get("interval") or ("normal" if null is None else "t")
    text: list[Text] = [_INTERVALS.get(interval, interval), " from "]
    text += writer.value(keys.get("resamples", 999)), f" {scheme} resamples"
    if cluster := keys.get("cluster", cluster):
        text += " by ", writer.value(cluster[0] if isinstance(cluster, list) else cluster)
    if scheme == "wild":
        text.append(f" with {keys.get('weights', 'rademacher').title()} weights")
    if isinstance(null, dict):
        null = ", ".join(f"{term} = {own}" for term, own in null.items())
    if null is not None:
        text += ", which impose ", str(null)
    return tuple(text)
