"""Why a claim has its verdict, in words: its range, our thresholds, and the case that decides."""

import ast
import itertools
import math
from typing import Any

from mcsim.metrics.claims import FAILS, HOLDS, TOO_CLOSE, Claim, Values
from mcsim.metrics.grid import in_order
from mcsim.report.quantities import Quantities, figure
from mcsim.report.text import Labels, Text, joined

_DECIDING = {"all": "Weakest", "most": "Middle", "any": "Strongest"}
_NEEDS = {"all": "", "most": " (it needs most)", "any": " (it needs one)"}
_LEADS = {HOLDS: "Holds for ", FAILS: "Fails for ", TOO_CLOSE: "Too close to call for "}


def claim_detail(claim: Claim, labels: Labels) -> Text:
    sentences = [
        *_ranges(claim, labels),
        *_scope(claim, labels),
        *_thresholds(claim),
        *_tally(claim),
        _deciding(claim, labels),
    ]
    return joined(((sentence, ".") for sentence in sentences), " ")


def _ranges(claim: Claim, labels: Labels) -> list[Text]:
    found = {region.verdict for region in claim.regions}
    if len(found) < 2:
        return []
    return [(lead, _where(claim, key, labels)) for key, lead in _LEADS.items() if key in found]


def _where(claim: Claim, verdict: str, labels: Labels) -> Text:
    own = (region.values for region in claim.regions if region.verdict == verdict)
    return joined((_region(values, claim.tested, labels) for values in own), "; ")


def _scope(claim: Claim, labels: Labels) -> list[Text]:
    """Which part of the grid was tested, if not all of it."""
    axes = {key: in_order(claim.experiment.axis(key)) for key in claim.experiment.spec.grid}
    tested = {key: claim.tested[key] for key in axes}
    cells = sum(claim.tally) // math.prod(
        len(values) for key, values in claim.tested.items() if key not in axes
    )
    if cells == len(claim.experiment.cells):
        return []
    inside = [
        cell
        for cell in claim.experiment.cells
        if all(value in tested[key] for key, value in cell.coordinates.items())
    ]
    if len(inside) > cells:
        return [f"Tested in {cells:,} of {len(claim.experiment.cells):,} scenarios"]
    told = _starts(claim)
    if _ranges(claim, labels):
        told += claim.spec.over
    rest = {
        key: values for key, values in tested.items() if key not in told and values != axes[key]
    }
    return [("Tested for ", _region(rest, axes, labels))] if rest else []


def _starts(claim: Claim) -> list[str]:
    """The keys that are held at one value because the condition compares it with another."""
    moved = {node.arg for node in ast.walk(claim.tree) if isinstance(node, ast.keyword)}
    return [key for key, values in claim.tested.items() if key in moved and len(values) == 1]


def _region(values: Values, axes: Values, labels: Labels) -> Text:
    """A key that takes all its values goes unmentioned."""
    parts = [
        _values(key, own, axes[key], labels) for key, own in values.items() if own != axes[key]
    ]
    return (parts[0], " with ", joined(parts[1:])) if len(parts) > 1 else tuple(parts)


def _values(key: str, values: list[Any], axis: list[Any], labels: Labels) -> Text:
    """Three or more neighbours on a numeric axis make a range."""
    if any(isinstance(value, str | bool) for value in values):
        return _listed([labels.pair(key, value) for value in values])
    parts: list[Text] = []
    for inside, group in itertools.groupby(axis, lambda value: value in values):
        run = [labels.value(key, value) for value in group]
        if inside and len(run) > 2:
            parts.append((run[0], " to ", run[-1]))
        elif inside:
            parts += run
    return labels.key(key), " = ", _listed(parts)


def _listed(parts: list[Text]) -> Text:
    return parts[0] if len(parts) == 1 else (joined(parts[:-1]), " and ", parts[-1])


def _thresholds(claim: Claim) -> list[Text]:
    parts = []
    for threshold in claim.spec.thresholds.values():
        number = figure(threshold.value, 6)
        parts.append(f"{number}, {threshold.meaning}" if threshold.meaning else number)
    if not parts:
        return []
    return [("Our threshold: " if len(parts) == 1 else "Our thresholds: ") + "; ".join(parts)]


def _tally(claim: Claim) -> list[Text]:
    if (total := sum(claim.tally)) == 1:
        return []
    counts = zip(claim.tally, ("true", "false", "undecided"), strict=True)
    (count, word), *others = ((count, word) for count, word in counts if count)
    if not others:
        return [f"{word.capitalize()} in {'both' if total == 2 else f'all {total:,}'} cases"]
    rest = "".join(f", {own} in {number:,}" for number, own in others)
    return [f"{word.capitalize()} in {count:,} of {total:,} cases{rest}{_NEEDS[claim.spec.cells]}"]


def _deciding(claim: Claim, labels: Labels) -> Text:
    lead: Text = "Here " if sum(claim.tally) == 1 else f"{_DECIDING[claim.spec.cells]} case: "
    keys = [key for key, own in claim.tested.items() if len(own) > 1 or key in _starts(claim)]
    if not claim.spec.sides:  # the automatic words name these
        keys = [key for key in keys if key not in ("estimator", "parameter")]
    if keys:
        case = labels.pairs(keys, (claim.deciding.keys[key] for key in keys))
        lead = f"{_DECIDING[claim.spec.cells]} case, ", case, ": "
    margin, quantities = claim.deciding.margin, Quantities(claim, labels)
    if not margin.sides:
        return lead, "there is no result"
    if len(margin.sides) == 1:
        (side,) = margin.sides
        return lead, quantities.words(side.tree), " is true" if side.value else " is false"
    left, right = margin.sides
    if quantities.is_number(left.tree):
        left, right = right, left
    digits = _digits(left.value, right.value)
    against: Text = figure(right.value, 6)
    if quantities.is_threshold(right.tree):
        against = "our ", against
    elif not quantities.is_number(right.tree):
        against = figure(right.value, digits), " for ", quantities.side(right.tree)
    error = "no Monte Carlo error" if margin.exact else f"z = {margin.z:z.1f}".replace("-", "−")
    first = quantities.side(left.tree), " is ", figure(left.value, digits)
    return lead, first, ", against ", against, f" ({error})"


def _digits(a: float, b: float) -> int:
    """Enough significant digits to show how two numbers differ."""
    if not 0 < abs(a - b) < math.inf:
        return 3
    return min(max(3, math.ceil(math.log10(max(abs(a), abs(b)) / abs(a - b))) + 1), 7)
