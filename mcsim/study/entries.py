"""From an entry under `estimators`, and the targets that it serves, to an `Estimator`."""

import contextlib
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from estimators.core.errors import BadArgument, suggestion
from estimators.core.registry import Method, find
from mcsim.errors import InputError
from mcsim.language.expression import Expression, parse
from mcsim.spec.estimators import EstimatorSpec, SharedKeys
from mcsim.spec.load import located
from mcsim.spec.place import Place
from mcsim.study.bootstrap import bootstrap_clusters, bootstrap_plan
from mcsim.study.computed import bind_computed
from mcsim.study.estimator import Estimator, Known
from mcsim.study.model import CLUSTERS, Model, bind


def bind_entry(
    label: str, spec: EstimatorSpec, known: Known, level: float, place: Place
) -> Estimator:
    """`level` is the study's, for intervals."""
    name, written = spec.method or label, spec.model_extra or {}
    shared, options = split_keys(known.named(name), written, known, place)
    estimator: Estimator
    if shared.compute is None:
        at = place.__truediv__
        estimator = bind(
            name, spec.formula, options, known.values, known.variables, at, known.blocks
        )
    elif others := [*options, *(key for key in ("method", "formula") if getattr(spec, key))]:
        raise (place / others[0]).error(
            f"an entry with 'compute' has no '{others[0]}'. Fit the model in an entry of its own, "
            "above this one, and read it with estimate(label, term)"
        )
    else:
        estimator = bind_computed(shared.compute, known, level, place / "compute")
    estimator.lines[""] = place.line
    estimator.drop_missing = shared.missing is not None
    if spec.subset is not None:
        with place / "subset":
            estimator.subset = known.check(parse(spec.subset))
    with place / "bootstrap":
        add_bootstrap(estimator, shared, known, level)
    return estimator


def split_keys(
    method: str, written: Mapping[str, Any], known: Known, place: Place
) -> tuple[SharedKeys, dict[str, Any]]:
    """The keys that any entry can have, and the rest, which are the method's options."""
    found = None
    with contextlib.suppress(BadArgument, InputError):  # a computed entry's label names no method
        found = find(method)
    keys = {
        key: value
        for key, value in written.items()
        if key in SharedKeys.model_fields and not _is_option(found, key, value)
    }
    options = {key: value for key, value in written.items() if key not in keys}
    if "bootstrap" in keys:
        keys["bootstrap"] = _spelt_out(keys["bootstrap"], known)
    try:
        return SharedKeys.model_validate(keys), options
    except ValidationError as error:
        raise located(error, place) from None


def add_bootstrap(estimator: Estimator, shared: SharedKeys, known: Known, level: float) -> None:
    if shared.bootstrap is None:
        return
    model = estimator if isinstance(estimator, Model) else None
    least_squares = model is not None and model.method.built_in and model.method.name == "ols"
    own = [e for key, e in model.columns.items() if key.split(" ")[0] == "cluster"] if model else []
    estimator.bootstrap = bootstrap_plan(shared.bootstrap, known, level, least_squares)
    estimator.clusters = bootstrap_clusters(shared.bootstrap, known, own)
    if model and estimator.clusters:
        model.columns[CLUSTERS] = estimator.clusters


def link(
    estimator: Estimator,
    earlier: Mapping[str, Estimator],
    labels: list[str],
    label: str,
    place: Place,
) -> None:
    """Give the estimator `label` those that it reads. `labels` are all of the spec's, in order."""
    for expression in estimator.expressions:
        for other in expression.reads:
            if other not in earlier:
                cause = _unreadable(other, label, labels, expression)
                raise InputError(cause, place.file, estimator.line_of(expression))
            estimator.reads[other] = earlier[other]
    plan = estimator.bootstrap
    if plan and plan.scheme == "pairs" and (estimator.reads or not isinstance(estimator, Model)):
        used = {f for own in estimator.chain for e in own.expressions for f in e.built_in}
        if ordered := used & {"lag", "cumsum", "row"}:
            raise InputError(
                f"this bootstrap draws the sample's rows again, which upsets {min(ordered)}(). "
                "Make that a variable of the design"
            )
        if any(other.bootstrap for other in estimator.chain[1:]):
            raise InputError("a bootstrap cannot read an entry that has a bootstrap itself")


def _unreadable(other: str, label: str, labels: list[str], expression: Expression) -> str:
    if other == label:
        return (
            f"'{label}' reads its own fit in {expression.text}; it can read only entries above it"
        )
    if other not in labels:
        hint = suggestion(other, labels[: labels.index(label)])
        return f"'{label}' reads '{other}', which is no estimator's label. {hint}"
    if labels.index(other) > labels.index(label):
        return f"'{label}' uses the fit of '{other}' before it is defined; move '{other}' above it"
    return f"'{label}' reads '{other}', whose 'when' leaves it out of a cell; give both that 'when'"


def _is_option(method: Method | None, key: str, value: Any) -> bool:
    """A method's own option wins. A built-in's `bootstrap` is a number, never a mapping."""
    if method is None or key not in method.options:
        return False
    return not (method.built_in and isinstance(value, dict))


def _spelt_out(bootstrap: Any, known: Known) -> Any:
    """`true`, a number of resamples or a scheme as a mapping, with the cell's words put in."""
    if isinstance(bootstrap, str):
        bootstrap = known.values.get(bootstrap, bootstrap)
    if isinstance(bootstrap, bool):
        return {} if bootstrap else None
    if isinstance(bootstrap, int | float):
        return {"resamples": bootstrap}
    if isinstance(bootstrap, dict):
        return {key: known.named(value) for key, value in bootstrap.items()}
    return bootstrap
