"""A block of work as it travels to a worker, and the fits that it consists of."""

import contextlib
import warnings
from collections.abc import Iterator, MutableSequence
from dataclasses import dataclass
from time import monotonic
from typing import Any

from mcsim.errors import InputError
from mcsim.runner.calls import Caller, Outcome, base_levels
from mcsim.runner.columns import Fits, tabulate
from mcsim.runner.inputs import Inputs
from mcsim.runner.parcel import Contents, Parcel

DRAWING = -1

_NOT_ABOUT_THE_FIT = (DeprecationWarning, ImportWarning, ResourceWarning)


@dataclass(frozen=True)
class Task:
    """Replications start..stop-1 of a parcel's design and `models` estimators.

    An isolated task runs in a child process, where a fit can crash or be stopped by itself.
    """

    parcel: Parcel
    models: int
    start: int
    stop: int
    isolated: bool
    time_limit: float | None


def pieces(
    task: Task,
    first: int = 0,
    verdicts: dict[int, str] | None = None,
    marker: MutableSequence[float] | None = None,
    singly: bool = False,
) -> Iterator[list[Fits]]:
    """The task's fits after its `first` replications: for each stretch, one `Fits` a model.

    A fit's position is (replication - task.start) * task.models + its model's index.

    Args:
        verdicts: Reasons to give in place of the fits at some positions.
        marker: Gets the position in hand (or DRAWING) and when it was begun, for a watcher. Of a
            batch that is fitted in one call it gets the first position.
        singly: Fit and yield one replication at a time, so that the marker names the very fit.
            A time limit implies it, and it is how to go on after a crash.
    """
    stretch: list[Outcome] = []
    for outcome in outcomes(task, first * task.models, verdicts, marker):
        stretch.append(outcome)
        if len(stretch) == task.models * (1 if singly or task.time_limit else 64):
            yield [tabulate(stretch[j :: task.models]) for j in range(task.models)]
            stretch = []
    if stretch:
        yield [tabulate(stretch[j :: task.models]) for j in range(task.models)]


def outcomes(
    task: Task,
    first: int = 0,
    verdicts: dict[int, str] | None = None,
    marker: MutableSequence[float] | None = None,
) -> Iterator[Outcome]:
    """The task's fits, replication by replication, from position `first` in that order.

    Args:
        verdicts: Reasons to give in place of the fits at some positions.
        marker: Gets the position in hand (or DRAWING) and when it was begun, for a watcher.
    """
    design, models, _ = contents = task.parcel.open()
    size, verdicts, marker = design.chunk, verdicts or {}, marker or [0.0, 0.0]
    resume, bases = task.start + first // task.models, dict[int, Any]()
    with contextlib.ExitStack() as stack:
        heard: list[Any] = []
        if not all(model.method.built_in for model in models):
            heard = stack.enter_context(warnings.catch_warnings(record=True, action="always"))
        for replication in range(resume, task.stop):
            chunk, i = divmod(replication, size)
            if i == 0 or replication == resume:
                marker[0] = DRAWING
                callers = callers_for(contents, chunk, bases)
                heard.clear()
            for position, caller in enumerate(callers, (replication - task.start) * task.models):
                if position >= first:
                    marker[1], marker[0] = monotonic(), position
                    outcome = verdicts.get(position) or caller.outcome(i, replication)
                    yield _with_warnings(outcome, heard) if heard else outcome


def callers_for(contents: Contents, chunk: int, bases: dict[int, Any]) -> list[Caller]:
    """Draw a chunk and make a caller for each model. `bases` keeps their first base levels."""
    design, models, lines = contents
    samples, shared, callers = design.draw(chunk), dict[object, Any](), []
    for j, (model, line) in enumerate(zip(models, lines, strict=True)):
        try:
            inputs = Inputs(model, samples, shared)
            if j not in bases and base_levels(inputs):
                opening = Inputs(model, design.draw(0), {}) if chunk else inputs
                model.levels(opening.scope)  # refuses a `base=` that is no level
                bases[j] = base_levels(opening)
            callers.append(Caller(design, inputs, bases.setdefault(j, [])))
        except InputError as error:
            raise InputError(f"{error.cause} (in {design.cell})", design.file, line) from None
    return callers


def _with_warnings(outcome: Outcome, heard: list[Any]) -> Outcome:
    kinds = {w.category.__name__ for w in heard if not issubclass(w.category, _NOT_ABOUT_THE_FIT)}
    heard.clear()
    if isinstance(outcome, str):
        return outcome
    return outcome._replace(flags=(*outcome.flags, *sorted(kinds)))
