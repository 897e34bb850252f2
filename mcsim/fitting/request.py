"""What the user asked to fit: methods with their options, for each formula and outcome."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from estimators.core.errors import suggestion
from estimators.core.registry import Method, find
from mcsim.errors import InputError
from mcsim.language.expression import parse
from mcsim.notices import notify
from mcsim.spec.arguments import listed, pairs, split
from mcsim.spec.place import Place
from mcsim.spec.reader import scalar
from mcsim.study.entries import add_bootstrap, split_keys
from mcsim.study.estimator import Known
from mcsim.study.model import Model, bind

Methods = str | Sequence[str] | Mapping[str, Mapping[str, Any]]

_CALL = re.compile(
    r"(?:(?P<label>[^=()]+?)\s*=\s*)?(?P<name>[\w.-]+)\s*(?:\((?P<given>.*)\))?", re.S
)
_LONGEST_LABEL = 24


@dataclass(frozen=True)
class Request:
    """One fit to make. `panel` is its outcome if one formula has several, and otherwise ""."""

    label: str
    panel: str
    model: Model


def requests(
    methods: Methods,
    formulas: str | Sequence[str] | None,
    shared: Mapping[str, Any],
    subset: str | None,
    level: float,
) -> list[Request]:
    """Every method on every formula. A `shared` option goes to each method that has it."""
    entries = list(_entries(methods))
    if not entries:
        raise InputError("name a method, such as ols. `mcsim list` shows them all")
    known = {key for _, entry in entries for key in find(entry["method"]).options}
    for key in shared.keys() - known - {"bootstrap"}:
        names = " or ".join(dict.fromkeys(entry["method"] for _, entry in entries))
        raise InputError(f"'{key}' is not an option of {names}. {suggestion(key, sorted(known))}")
    for key in (key for key in shared if key != "bootstrap"):
        if lacking := [e["method"] for _, e in entries if key not in find(e["method"]).options]:
            without = ", ".join(dict.fromkeys(lacking))
            notify(f"'{key}' does not apply to {without}.")
    formulas = [formulas] if isinstance(formulas, str) else list(formulas or [])
    found = []
    for formula, (label, entry) in itertools.product(formulas or [""], entries):
        own = dict(entry)
        method, text = find(own.pop("method")), own.pop("formula", formula or None)
        if "formula" in entry and formulas and formula != formulas[0]:
            continue
        conditions = [_composed(c) for c in (subset, own.pop("subset", None)) if c]
        for condition in conditions:
            if re.fullmatch(r"[^=<>!(]+=[^=]+", condition):
                raise InputError(
                    f"a test of equality is written ==: {condition.replace('=', '==')}"
                )
        usual = {"level": level} if level != 0.95 else {}
        given = usual | dict(shared)
        options = {k: v for k, v in given.items() if k in (*method.options, "bootstrap")} | own
        outcomes = _outcomes(text and _composed(text))
        for outcome, single in outcomes:
            model = _model(method, single, options, level)
            if conditions:
                model.subset = parse(
                    "({}) and ({})".format(*conditions) if conditions[1:] else conditions[0]
                )
            panel = outcome if len(outcomes) > 1 and len(formulas) < 2 else ""
            found.append(Request(label, panel, model))
    panels = [request.panel for request in found]
    return _numbered(sorted(found, key=lambda request: panels.index(request.panel)))


def has_option(methods: Methods, key: str) -> bool:
    return any(key in find(entry["method"]).options for _, entry in _entries(methods))


def _model(method: Method, formula: str | None, written: dict[str, Any], level: float) -> Model:
    known, typed = Known({}, None), dict(written)
    for key, value in written.items():
        if key == "bootstrap" and (method.built_in or key not in method.options):
            typed[key] = _bootstrap(value)
        elif key in method.options:
            typed[key] = _typed(value, method.option(key).kind, key)
    if typed.get("missing") not in (None, "drop") and "missing" not in method.options:
        raise InputError("a code for missing values goes with --missing")
    try:
        shared, options = split_keys(method.name, typed, known, Place("", {}))
    except InputError as error:
        raise InputError(error.cause.replace("the spec", "bootstrap")) from None
    if shared.compute is not None:
        raise InputError("`compute` is for a study's estimators; `mcsim fit` fits methods")
    model = bind(method.name, formula, options, {}, None)
    add_bootstrap(model, shared, known, level)
    return model


def _bootstrap(value: Any) -> Any:
    """The keys of a bootstrap may be typed as in a spec: {resample: wild, null: x = 0}."""
    if not isinstance(value, str) or not re.fullmatch(r"\{.*\}", value, re.S):
        return _typed(value, "value", "bootstrap")
    keys = pairs(re.sub(r"^(\w+)\s*:", r"\1=", part) for part in split(value[1:-1]))
    return {key: _typed(text, "value", key) for key, text in keys.items()}


def _entries(methods: Methods) -> Iterable[tuple[str, dict[str, Any]]]:
    if isinstance(methods, Mapping):
        yield from ((label, {"method": label, **entry}) for label, entry in methods.items())
        return
    for text in listed(methods):
        if not (call := _CALL.fullmatch(text)):
            forms = "ols, ols(cov=hc1) or Robust=ols(cov=hc1)"
            raise InputError(f"cannot read the method '{text}'. Write it like {forms}")
        label = call["label"] or (text if len(text) <= _LONGEST_LABEL else call["name"])
        yield label, {**pairs(split(call["given"] or "")), "method": call["name"]}


def _typed(value: Any, kind: str, key: str) -> Any:
    """An option typed as text, as the number, truth value or list that it spells."""
    if kind == "groups" and isinstance(value, str) and len(split(value)) > 1:
        value = split(value)
    if kind == "groups" and isinstance(value, list | tuple) and _are_names(value):
        return [_typed(name, "column", key) for name in value]
    if kind != "value" and not isinstance(value, str | int | float | None):
        raise InputError(f"'{key}' takes a column's name or an expression, not the values")
    if not isinstance(value, str):
        return value
    value = _composed(value)
    if re.fullmatch(r""""[^"]*"|'[^']*'""", value):
        value = value[1:-1]
    if kind != "value":
        return value
    if re.fullmatch(r"\[.*\]", value, re.S):
        return [_typed(part, kind, key) for part in split(value[1:-1])]
    return scalar(value)


def _are_names(values: Sequence[Any]) -> bool:
    return all(isinstance(value, str) for value in values) and len(set(values)) == len(values)


def _composed(text: str) -> str:
    """Accents as the data's names have them, whatever the shell's locale or keyboard sent."""
    typed = text.encode(errors="surrogateescape").decode(errors="replace")
    return unicodedata.normalize("NFC", typed)


def _outcomes(formula: str | None) -> list[tuple[str, str | None]]:
    """`a + b ~ x` as one formula for each outcome."""
    left, tilde, right = (formula or "").partition("~")
    if not tilde or len(outcomes := split(left, "+")) < 2:
        return [("", formula)]
    return [(outcome.strip("`"), f"{outcome} ~{right}") for outcome in outcomes]


def _numbered(found: list[Request]) -> list[Request]:
    """Labels that repeat within a panel get their column's number."""
    if len({(request.panel, request.label) for request in found}) == len(found):
        return found
    position: Counter[str] = Counter()
    numbered = []
    for request in found:
        position[request.panel] += 1
        label = f"({position[request.panel]}) {request.label}"
        numbered.append(Request(label, request.panel, request.model))
    return numbered
