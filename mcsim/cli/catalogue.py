"""What `mcsim list` prints."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path

from estimators import libraries
from estimators.core.errors import BadArgument, suggestion
from estimators.core.registry import REQUIRED, Method, Option, all_methods, lookup
from mcsim.errors import InputError
from mcsim.language.distributions import DISTRIBUTIONS
from mcsim.language.functions import BUILT_IN, READERS, signature
from mcsim.language.series import SERIES
from mcsim.language.user import FUNCTIONS
from mcsim.metrics import lookup as results
from mcsim.metrics.definitions import METRICS
from mcsim.metrics.measure import GAP
from mcsim.report.formats import say, show
from mcsim.report.table import Line, Table
from mcsim.spec.estimators import SharedKeys
from mcsim.spec.load import load_spec
from mcsim.spec.schema import json_schema
from mcsim.study.cells import shown
from mcsim.study.plugin_files import load_plugins
from mcsim.workflow.papers import CLASSICS, EXAMPLES, PAPERS, shelf

_TAKES = {
    "column": "an expression of the sample",
    "groups": "a variable, or a list of them",
    "matrix": "a formula such as ~ z1 + z2",
}


def show_catalogue(what: str | None, plugins: list[Path]) -> None:
    load_plugins(plugins)
    if what is None:
        for name in ("estimators", "libraries", "distributions", "functions", "metrics"):
            _SECTIONS[name]()
        return
    method = lookup(what) if what not in _SECTIONS or what in _YIELDING else None
    if method is None and what in _SECTIONS:
        _SECTIONS[what]()
        return
    try:
        method = method or libraries.listed(what)
    except BadArgument as error:
        raise InputError(str(error)) from None
    if method is None:
        hint = libraries.namesakes(what) or suggestion(what, [*_SECTIONS, *all_methods()])
        raise InputError(f"there is no '{what}' to list. {hint}")
    say(f"{inspect.getdoc(method.function) or what}\n")
    say("\n".join(_option(option) for option in method.options.values()))


def _estimators() -> None:
    say("Estimators (`mcsim list NAME` tells more)\n")
    for name, method in sorted(all_methods().items()):
        options = [f"    {_option(option)}" for option in method.options.values()]
        say("\n".join([f"{name}{_traits(method)}: {method.summary}", *options]))
    say("\nAny entry of `estimators` can also have\n")
    for key, field in SharedKeys.model_fields.items():
        say(f"{key}: {field.description}.")
    say("")


def _libraries() -> None:
    say("Libraries' methods (`mcsim list NAME` gives the options)\n")
    for name, method in libraries.catalogue().items():
        say(f"{name}: {method.summary}")
    for library, package in libraries.DISTRIBUTIONS.items():
        if not libraries.is_installed(library):
            say(f"\n{package} is not installed; mcsim's [libraries] extra brings it.")
    say("")


def _traits(method: Method) -> str:
    return " (oracle)" if method.oracle else ""


def _option(option: Option) -> str:
    takes = _TAKES.get(option.kind) or " | ".join(option.choices)
    if option.default is REQUIRED:
        default = "required"
    elif option.default is None:
        default = "optional"
    else:
        default = f"default {shown(option.default)}"
    return f"{option.name}: {takes} ({default})" if takes else f"{option.name} ({default})"


def _calls(title: str, names: Iterable[str]) -> None:
    if lines := [f"{name}{signature(name)}" for name in sorted(names)]:
        say("\n".join([f"{title}\n", *lines, ""]))


def _functions() -> None:
    own = BUILT_IN - DISTRIBUTIONS.keys() - FUNCTIONS.keys()
    _calls("Functions", own - SERIES.keys() - READERS.keys())
    _calls("Functions of a sample's rows", own & SERIES.keys())
    _calls("Functions of an earlier entry's fit", own & READERS.keys())
    _calls("Your functions", FUNCTIONS)


def _metrics() -> None:
    body: list[Line] = [[name, metric.summary] for name, metric in METRICS.items()]
    body += [
        ["quantile(Q)", "That quantile of the estimates, as in quantile(0.05)."],
        ["METRIC_ratio", "A metric over the reference estimator's, on the same samples."],
        ["METRIC_difference", "A metric less the reference estimator's."],
        [GAP, "Root mean square of estimate/reference - 1."],
    ]
    show(Table.simple(["Metrics", ""], body, prose=(1,)))
    body = [[name, summary] for name, summary in results.FUNCTIONS.items()]
    show(Table.simple(["In derived results and claims", ""], body, prose=(1,)))


def _shelf(title: str, name: str) -> None:
    body: list[Line] = [[path.stem, load_spec(path).keys.title] for path in shelf(name)]
    show(Table.simple([title, ""], body, prose=(1,)))


_SECTIONS: dict[str, Callable[[], None]] = {
    "estimators": _estimators,
    "libraries": _libraries,
    "distributions": functools.partial(_calls, "Distributions", DISTRIBUTIONS),
    "functions": _functions,
    "metrics": _metrics,
    "papers": functools.partial(_shelf, "Papers", PAPERS),
    "classics": functools.partial(_shelf, "Classics", CLASSICS),
    "examples": functools.partial(_shelf, "Examples", EXAMPLES),
    "schema": lambda: print(json_schema()),
}
_YIELDING = ("libraries", "classics", "examples")  # to a user's method of the same name
