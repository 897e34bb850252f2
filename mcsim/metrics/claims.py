"""Deciding a statement from the results: it holds, in whole or part, fails, or is lost in noise."""

import ast
import itertools
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from estimators.core.errors import suggestion
from mcsim.errors import InputError
from mcsim.metrics.grid import in_order
from mcsim.metrics.lookup import Lookup
from mcsim.metrics.margins import NO_RESULT, Margin, margin
from mcsim.metrics.replications import NotReported, Replications
from mcsim.spec.claims import ClaimSpec
from mcsim.spec.place import Place
from mcsim.status import counted
from mcsim.study.cells import Cell
from mcsim.study.study import Experiment

BAND = 3.0  # Monte Carlo errors, here and in the comparison with printed values
HOLDS, IN_PART, FAILS, TOO_CLOSE = "holds", "holds in part", "fails", "too close to call"

Values = dict[str, list[Any]]


class Case(NamedTuple):
    """A cell, with an estimator and a parameter in `keys` if the claim runs through some."""

    keys: dict[str, Any]
    margin: Margin


class Region(NamedTuple):
    """Every combination of these values of the claim's `over` keys has this verdict."""

    verdict: str
    values: Values


@dataclass(frozen=True)
class Claim:
    """A claim with its verdict.

    Attributes:
        tree: Its condition, parsed.
        tally: How many cases are true, false and undecided.
        deciding: The weakest case; with `cells: most` the middle one, and with `any` the strongest.
        tested: The values of each key among the cases, in order.
        regions: Where it holds, fails and is too close to call, by the keys of `over`.
        results: The names in `tree` that are functions of results.
    """

    spec: ClaimSpec
    experiment: Experiment
    tree: ast.expr
    verdict: str
    tally: tuple[int, int, int]
    deciding: Case
    tested: Values
    regions: list[Region]
    results: frozenset[str]


def decide_claims(replications: Replications) -> list[Claim]:
    lookup, spec = Lookup(replications), replications.study.spec
    numbered = list(enumerate(spec.keys.claims))
    return [
        _decide(claim, lookup, spec.place / "claims" / j)
        for j, claim in counted("deciding claims", numbered)
    ]


def _decide(claim: ClaimSpec, lookup: Lookup, place: Place) -> Claim:
    with place / "experiment":
        experiment = lookup.study.experiment(claim.experiment)
    with place / "holds":
        expression = lookup.parse(claim.holds)
        if not expression.calls & lookup.functions:
            raise InputError("a claim must use a result, such as bias(ols, x)")
    tree = expression.tree
    _check(claim, experiment, tree, place)
    thresholds = {name: threshold.value for name, threshold in claim.thresholds.items()}
    loops = {"estimator": claim.estimators, "parameter": claim.parameters}
    lists = {key: names for key, names in loops.items() if names}
    cases = []
    for cell in _cells(claim, experiment, thresholds, place):
        for names in itertools.product(*lists.values()):
            bound = dict(zip(lists, names, strict=True))
            own = _margin(tree, lookup, cell, bound | thresholds, place / "holds")
            cases.append(Case(cell.coordinates | bound, own))
    tested = {
        key: in_order(list(dict.fromkeys(case.keys[key] for case in cases)))
        for key in cases[0].keys
    }
    slices = _slices(claim, cases)
    verdict = _overall(list(slices.values()))
    verdicts = [_verdict(case) for case in cases]
    tally = verdicts.count(HOLDS), verdicts.count(FAILS), verdicts.count(TOO_CLOSE)
    deciding, regions = _deciding(cases, claim.cells), _regions(claim.over, slices, tested)
    return Claim(
        claim, experiment, tree, verdict, tally, deciding, tested, regions, lookup.functions
    )


def _check(claim: ClaimSpec, experiment: Experiment, tree: ast.expr, place: Place) -> None:
    keys = list(experiment.spec.grid)
    for key, names in (("estimator", claim.estimators), ("parameter", claim.parameters)):
        if names:
            keys.append(key)
        elif key in claim.over:
            raise (place / "over").error(f"to report by {key}, list the claim's `{key}s`")
    for key in claim.over:
        if key not in keys:
            raise (place / "over").error(
                f"'{key}' is not a key of the grid. {suggestion(key, keys)}"
            )
    for name in claim.thresholds:
        if name in ("estimator", "parameter") or name in experiment.cells[0].scope().values:
            raise (place / "thresholds" / name).error(f"the name '{name}' is already taken")
    count = len(tree.ops) + 1 if isinstance(tree, ast.Compare) else 0
    if claim.sides and len(claim.sides) != count:
        cause = "`sides` has words for each side of `holds`, which must be a single comparison"
        raise (place / "sides").error(cause)


def _cells(
    claim: ClaimSpec, experiment: Experiment, thresholds: dict[str, float], place: Place
) -> list[Cell]:
    with place / "where":
        cells = [
            cell
            for cell in experiment.cells
            if replace(cell, values=cell.values | thresholds).meets(claim.where)
        ]
        if not cells:
            raise InputError("no cell meets this condition")
    return cells


def _margin(
    tree: ast.expr, lookup: Lookup, cell: Cell, bound: dict[str, Any], place: Place
) -> Margin:
    with place:
        try:
            return margin(tree, lookup, cell, bound)
        except NotReported as error:
            lookup.replications.lack(error.cause, place)
            return NO_RESULT


def _deciding(cases: list[Case], cells: str) -> Case:
    if cells == "any":
        return max(cases, key=lambda case: case.margin.z)
    ranked = sorted(cases, key=lambda case: case.margin.z)
    return ranked[0 if cells == "all" else (len(ranked) - 1) // 2]


def _verdict(case: Case) -> str:
    if abs(case.margin.z) <= BAND:
        return TOO_CLOSE
    return HOLDS if case.margin.z > 0 else FAILS


def _slices(claim: ClaimSpec, cases: list[Case]) -> dict[tuple[Any, ...], str]:
    """A verdict for each combination of the `over` keys. Without any there is one slice."""
    slices: dict[tuple[Any, ...], list[Case]] = {}
    for case in cases:
        slices.setdefault(tuple(case.keys[key] for key in claim.over), []).append(case)
    return {values: _verdict(_deciding(own, claim.cells)) for values, own in slices.items()}


def _overall(verdicts: list[str]) -> str:
    if HOLDS in verdicts:
        return HOLDS if len(set(verdicts)) == 1 else IN_PART
    return FAILS if verdicts.count(FAILS) >= verdicts.count(TOO_CLOSE) else TOO_CLOSE


def _regions(over: list[str], slices: dict[tuple[Any, ...], str], tested: Values) -> list[Region]:
    """Slices with the same verdict merge, along the last key first."""
    regions = [
        Region(verdict, {key: [value] for key, value in zip(over, values, strict=True)})
        for values, verdict in slices.items()
    ]
    for key in reversed(over):
        merged: dict[tuple[Any, ...], Region] = {}
        for region in regions:
            others = [tuple(values) for name, values in region.values.items() if name != key]
            first = merged.setdefault((region.verdict, *others), region)
            if first is not region:
                first.values[key] = sorted(
                    first.values[key] + region.values[key], key=tested[key].index
                )
        regions = list(merged.values())
    return sorted(regions, key=lambda own: [tested[k].index(own.values[k][0]) for k in over])
