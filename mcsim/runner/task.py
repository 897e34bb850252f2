"""A block of work as it travels to a worker, and the fits that it consists of."""

import contextlib
from collections.abc import Iterator, MutableSequence
from dataclasses import dataclass
from time import monotonic

from mcsim.errors import InputError
from mcsim.runner.batches import Batches
from mcsim.runner.columns import Fits, tabulate
from mcsim.runner.payload import Payload
from mcsim.study.design import Design
from mcsim.study.estimator import Estimator

DRAWING = -1

_SECONDS_AT_RISK = 0.05  # of finished fits that a crash or a time limit may take with it


@dataclass(frozen=True)
class Task:
    """Replications start..stop-1 of a payload's design and `models` estimators.

    An isolated task runs in a child process, where a fit can crash or be stopped by itself.
    """

    payload: Payload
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

    A fit's position is (replication - task.start) * task.models + its model's index. One that is
    made only to be read has the position of its reader.

    Args:
        verdicts: Reasons to give in place of the fits at some positions.
        marker: Gets the position in hand (or DRAWING) and when it was begun, for a watcher. Of a
            batch that is fitted in one call it gets the first position.
        singly: Fit one sample a call, so that the marker names the very fit. A time limit implies
            it, and it is how to go on after a crash.
    """
    design, estimators = task.payload.open()[:2]
    indices, in_hand = {estimator: j for j, estimator in enumerate(estimators)}, 0
    given, mark = verdicts or {}, marker or [0.0, 0.0]

    def begin(estimator: Estimator, replication: int) -> str | None:
        position = (replication - task.start) * task.models + indices.get(estimator, in_hand)
        mark[1], mark[0] = monotonic(), position
        return given.get(position)

    batches = Batches(design, begin, singly or bool(task.time_limit or verdicts))
    if task.isolated:
        batches.most = 1
    mark[0] = DRAWING
    with located(design):
        for _, fitting in batches.over(task.start + first, task.stop):
            begun, found = monotonic(), []
            for in_hand, estimator in enumerate(estimators):  # noqa: B007
                found.append(tabulate(fitting.outcome(estimator)))
                mark[0] = DRAWING
            if task.isolated:
                each = (monotonic() - begun) / fitting.count + 1e-9
                batches.most = max(1, min(int(_SECONDS_AT_RISK / each), 8 * batches.most))
            yield found


@contextlib.contextmanager
def located(design: Design) -> Iterator[None]:
    """Name the spec and the cell in an error that an estimator's expressions raise."""
    try:
        yield
    except InputError as error:
        if error.file:
            raise
        cause = f"{error.cause} (in {design.cell})"
        raise InputError(cause, design.file, error.line) from error.__cause__
