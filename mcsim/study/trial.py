"""Trying a design before the run, so that its faults show with their lines."""

import ast
from collections.abc import Collection, Iterator
from dataclasses import replace

from estimators.core.fit import Array
from mcsim.errors import InputError
from mcsim.language.calls import named
from mcsim.language.expression import parts
from mcsim.language.operators import text_of
from mcsim.language.step import Step
from mcsim.language.syntax import shorten
from mcsim.notices import notify
from mcsim.study.accidents import missing_rows
from mcsim.study.design import Design
from mcsim.study.samples import Samples

_TRIAL_ROWS = 5000


def check_design(design: Design, used: Collection[str] | None = None) -> None:
    """Draw a few samples, and speak up about missing values that the design does not ask for.

    Args:
        used: The names that estimators and truths read; None means all.
    """
    samples = _trial(design)
    stalled = list(_stalled(design, samples))
    for step, culprit in stalled:
        cause = (
            f"'{step.title}' is missing from its first row on, since {culprit} has no value "
            "there and each row builds on the one before. Give that lag a first value, as in "
            "lag(x, start=0)"
        )
        if used is None or _reaches(design, step, used, samples):
            raise InputError(f"{cause} (in {design.cell})", design.file, step.line)
        notify(f"{design.file}, line {step.line}: {cause}.")
    for step in design.steps:
        if step.title in samples.accidents and not any(step is other for other, _ in stalled):
            notify(
                f"{design.file}, line {step.line}: '{step.title}' is not a number in some rows of "
                f"a trial sample. {shorten(step.expression.text)} has no value there, as with "
                "the log or a fractional power of a negative number, or 0 / 0. "
                + _consequence(step)
            )
    if not stalled and not samples.accidents and samples.scope.lost is not None:
        for step in design.steps:
            if (_absent(step.names, samples) & samples.scope.lost).all():
                notify(
                    f"{design.file}, line {step.line}: '{step.title}' is missing in every row, as "
                    "no row has one far enough before it. Check the lag's k and by, or give it "
                    "a `start=`."
                )
                break


def allow_burn_in(design: Design) -> Design:
    """The design, with conditions on a missing lag false if only that lets its series start.

    A burn-in by `keep` makes the first rows immaterial, and a missing one would cost all others.
    """
    burns_in = any(not step.defines for step in design.steps)
    lags = any(any(_unstarted(step, design)) for step in design.steps)
    if not burns_in or not lags or design.user_code or not any(s.recursive for s in design.stages):
        return design
    if not (stalled := list(_stalled(design, _trial(design)))):
        return design
    lenient = replace(design, two_valued=True)
    if any(_stalled(lenient, _trial(lenient))):
        return design
    step, culprit = stalled[0]
    notify(
        f"{design.file}, line {step.line}: {culprit} has no value in the first row, which would "
        f"leave all of '{step.title}' missing. As there is a burn-in, this design compares a "
        "missing value like a number that is neither above, below nor equal to any other. "
        "Give the lag a `start=` to decide the first row yourself."
    )
    return lenient


def _trial(design: Design) -> Samples:
    return design.draw(0, max(1, _TRIAL_ROWS // (design.size or _TRIAL_ROWS)))


def _consequence(step: Step) -> str:
    if not step.defines:
        return "Those rows are dropped."
    return "A fit that uses such a row fails. If it is meant, write where(condition, ..., nan)."


def _stalled(design: Design, samples: Samples) -> Iterator[tuple[Step, str]]:
    """The series that a lag without a start leaves missing for good, each with that lag."""
    scope = samples.scope
    if scope.lost is None:
        return
    for step in (step for stage in design.stages if stage.recursive for step in stage.steps):
        absent = _absent(step.names, samples)
        if not (absent & scope.lost).any() or not _spoils_all(absent, samples):
            continue
        sources = [step, *(s for s in design.steps if _feeds(design, s, step.expression.names))]
        for node in (node for source in sources for node in _unstarted(source, design)):
            yield step, text_of(node)
            break


def _unstarted(step: Step, design: Design) -> Iterator[ast.Call]:
    """The step's lags that leave their first rows missing."""
    series = [stage for stage in design.stages if stage.recursive]
    starts_them = any(step in stage.steps for stage in series)
    for node in parts(step.expression.tree):
        if isinstance(node, ast.Call) and step.expression.function(node) == "lag":
            given = named(node)
            of_series = any(getattr(given["x"], "id", "") in stage.defines for stage in series)
            if "start" not in given and not (of_series and starts_them):
                yield node


def _absent(names: Collection[str], samples: Samples) -> Array:
    found = missing_rows([samples.scope.values[name] for name in names])
    return samples.scope.spread(False if found is None else found)


def _spoils_all(absent: Array, samples: Samples) -> bool:
    """Whether every sample has such a row that no lag or `keep` accounts for."""
    lost = samples.scope.lost
    rows = absent.copy() if lost is None else absent & ~lost
    if samples.keep is not None and samples.keep.any():
        rows &= samples.keep
    return bool(rows.any(axis=1).all())


def _feeds(design: Design, step: Step, names: Collection[str]) -> bool:
    """Whether any of `names` is made from `step`."""
    reached, size = set(step.defines), 0
    while size < len(reached):
        size = len(reached)
        for other in design.steps:
            if reached.intersection(other.expression.names):
                reached.update(other.defines)
    return bool(reached.intersection(names))


def _reaches(design: Design, step: Step, used: Collection[str], samples: Samples) -> bool:
    spoilt = [name for name in used if name in design.names and name in samples.scope.values]
    spoilt = [name for name in spoilt if _spoils_all(_absent([name], samples), samples)]
    emptied = samples.keep is not None and not samples.keep.any()
    return emptied or _feeds(design, step, spoilt)
