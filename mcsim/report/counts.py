"""The functions by which prose counts printed values, claims, replications and fits."""

import ast
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from estimators.core.errors import suggestion
from mcsim.comparison import CANNOT_TELL, CONFIRMED, DIFFERS, Compared
from mcsim.errors import InputError
from mcsim.findings import Findings
from mcsim.language.evaluate import evaluate
from mcsim.language.expression import Expression, callee
from mcsim.language.scope import Scope
from mcsim.metrics.claims import FAILS, HOLDS, IN_PART, TOO_CLOSE
from mcsim.report.tally import Tally, median, relative_gaps
from mcsim.spec.reader import scalar
from mcsim.store.manifest import counts_by_key

# Each function's keywords. Its one plain argument is `where`.
COUNTS = {
    **dict.fromkeys(["printed", "printed_value", "typical_gap", "largest_gap"], ("where", "name")),
    "claims": ("where",),
    "replications": ("where", "experiment"),
    **dict.fromkeys(["fits", "failed_fits"], ("where", "experiment", "estimator")),
}


@dataclass
class Counts:
    """Evaluates those calls of `expression`. `experiment` is the one that its text is about."""

    findings: Findings
    expression: Expression
    experiment: str | None

    def call(self, node: ast.Call, value: Callable[[ast.expr], Any]) -> float:
        name, given = callee(node), {str(word.arg): word.value for word in node.keywords}
        if len(node.args) + ("where" in given) > 1 or given.keys() - COUNTS[name]:
            raise InputError(
                f"{name}() takes a condition and the keywords {', '.join(COUNTS[name])}"
            )
        where = node.args[0] if node.args else given.pop("where", None)
        for part in ast.walk(where) if where else ():
            if isinstance(part, ast.Call) and callee(part) not in (
                *self.expression.built_in,
                *self.expression.user,
            ):
                raise InputError(f"the condition of {name}() cannot call {callee(part)}()")
        words = {k: v.id if isinstance(v, ast.Name) else str(value(v)) for k, v in given.items()}
        if name == "claims":
            _check_verdicts(where, [HOLDS, IN_PART, FAILS, TOO_CLOSE])
            theirs = (claim for claim in self.findings.claims if not claim.spec.ours)
            return sum(self._meets(where, {"verdict": claim.verdict}) for claim in theirs)
        if "name" in COUNTS[name]:
            return _of_printed(name, self._printed(where, words.get("name")))
        return self._of_run(name, where, words)

    def _meets(self, where: ast.expr | None, values: Any) -> bool:
        return where is None or bool(evaluate(self.expression, Scope(values), where))

    def _printed(self, where: ast.expr | None, name: str | None) -> list[Compared]:
        _check_verdicts(where, [CONFIRMED, DIFFERS, CANNOT_TELL])
        tally = Tally.of(self.findings)
        if name is not None:
            tally = Tally([each for each in self.findings.comparisons if each.name == name])
            if not tally.comparisons:
                names = [each.name for each in self.findings.comparisons]
                raise InputError(f"no printed values are named '{name}'. {suggestion(name, names)}")
        described = [(cell, _names(cell)) for cell in tally.cells]
        known = {key for _, own in described for key in own}
        used = {n.id for n in ast.walk(where) if isinstance(n, ast.Name)} if where else set()
        # A file that lacks a name which another file has does not meet the condition.
        needed = used & known
        return [cell for cell, own in described if needed <= own.keys() and self._meets(where, own)]

    def _of_run(self, name: str, where: ast.expr | None, words: dict[str, str]) -> float:
        study, entries = self.findings.study, self.findings.replications.entries
        experiments = [study.experiment(words.get("experiment", self.experiment))]
        if name != "replications" and where is None and not words and self.experiment is None:
            experiments = list(study.experiments.values())
        label = words.get("estimator")
        if label is not None:
            experiments[0].require_label(label)
        cells = {
            cell
            for experiment in experiments
            for cell in experiment.cells
            if cell in entries and self._meets(where, cell.scope().values)
        }
        if name == "replications":
            return min((entries[cell].replications for cell in cells), default=0)
        if name == "fits":
            return sum(counts_by_key((entries[cell] for cell in cells), label).values())
        own = (t for t in self.findings.failures if t.cell in cells)
        return self.findings.failed_among(t for t in own if label in (None, t.estimator))


def _names(cell: Compared) -> dict[str, Any]:
    row = cell.row
    names = {key: scalar(text) for key, text in cell.keys.items()} | dict(row.cell.scope().values)
    names |= {key: row.get(key) for key in ("experiment", "estimator", "parameter", "metric")}
    return names | {
        "verdict": cell.outcome,
        "published": cell.published,
        "value": row.value,
        "z": cell.z,
    }


def _of_printed(name: str, cells: list[Compared]) -> float:
    if name == "printed":
        return len(cells)
    if name == "printed_value":
        if len(cells) != 1:
            raise InputError(
                f"printed_value() needs one value, but {len(cells):,} meet its condition"
            )
        return cells[0].published
    gaps = relative_gaps(cells)
    return median(gaps) if name == "typical_gap" else max(gaps, default=math.nan)


def _check_verdicts(where: ast.expr | None, verdicts: list[str]) -> None:
    """A misspelt verdict would count nothing, without a word."""
    for node in ast.walk(where) if where else ():
        if isinstance(node, ast.Compare) and getattr(node.left, "id", "") == "verdict":
            for part in ast.walk(node):
                if isinstance(part, ast.Constant) and part.value not in verdicts:
                    raise InputError(
                        f"no verdict is {part.value!r}; they are: {', '.join(verdicts)}"
                    )
