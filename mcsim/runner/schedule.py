"""Cutting the missing work into blocks of about half a second, as timings come in.

Results never depend on how the work is cut, so the cutting is free to follow the clock.
"""

import itertools
import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

from mcsim.runner.payload import Packer
from mcsim.runner.task import Task
from mcsim.study.jobs import Job

BLOCK_SECONDS = 0.5
_FIRST_BLOCK_SECONDS = 0.15  # for a cell whose speed is only guessed from its neighbours'
_MOST_FITS = 200_000  # in one block, which bounds a worker's memory


@dataclass(eq=False)
class Work:
    """Replications start..stop-1 of some of a job's estimators."""

    job: Job
    labels: list[str]
    start: int
    stop: int
    seconds_each: float | None = None
    deaths: int = 0

    @property
    def units(self) -> int:
        """A rough size of one replication, to carry timings from one cell to another."""
        return ((self.job.design.size or 0) + 500) * len(self.labels)

    def task(self, packer: Packer, time_limit: float | None) -> Task:
        job = self.job
        models = [job.models[label] for label in self.labels]
        foreign = job.design.user_code or any(e.runs_user_code for m in models for e in m.chain)
        payload = packer.pack(job.contents(self.labels))
        isolated = bool(foreign or time_limit or self.deaths)
        return Task(payload, len(models), self.start, self.stop, isolated, time_limit)


class Schedule:
    """Hands out blocks from each piece of work in turn. Several threads call on it."""

    def __init__(self, work: list[Work], unit_seconds: dict[str, float], workers: int):
        self.queue, self.unit_seconds, self.workers = deque(work), unit_seconds, workers
        self.in_flight: dict[int, tuple[Work, Work]] = {}
        self._numbers, self._lock = itertools.count(), threading.Lock()

    def blocks(self) -> Iterator[tuple[int, Work]]:
        while True:
            with self._lock:
                if not self.queue:
                    return
                whole = self.queue.popleft()
                block = replace(whole, stop=self._end(whole))
                whole.start = block.stop
                if whole.start < whole.stop:
                    self.queue.append(whole)
                self.in_flight[number := next(self._numbers)] = block, whole
            yield number, block

    def finish(self, number: int, seconds: float) -> Work:
        with self._lock:
            block, whole = self.in_flight.pop(number)
            block.seconds_each = whole.seconds_each = seconds / (block.stop - block.start)
            self.unit_seconds[block.job.cell.experiment] = whole.seconds_each / block.units
        return block

    def requeue(self) -> int:
        """Put back the blocks lost with a worker. Returns the most deaths that any has seen."""
        with self._lock:
            lost = [replace(block, deaths=block.deaths + 1) for block, _ in self.in_flight.values()]
            self.queue.extendleft(lost)
            self.in_flight.clear()
        return max((block.deaths for block in lost), default=0)

    def seconds_left(self) -> float:
        with self._lock:
            left = [*self.queue, *(block for block, _ in self.in_flight.values())]
            return sum((w.stop - w.start) * self._seconds_each(w) for w in left) / self.workers

    def _seconds_each(self, work: Work) -> float:
        guess = self.unit_seconds.get(work.job.cell.experiment, 1e-4) * work.units
        return max(work.seconds_each or guess, 1e-7)

    def _end(self, work: Work) -> int:
        each, left = self._seconds_each(work), work.stop - work.start
        seconds = BLOCK_SECONDS if work.seconds_each else _FIRST_BLOCK_SECONDS
        if len(self.queue) < self.workers > 1:  # near the end, share out what is left
            seconds = min(seconds, max(0.05, left * each / (2 * self.workers)))
        count = max(1, min(int(seconds / each), _MOST_FITS // len(work.labels)))
        if left <= 1.25 * count:
            return work.stop
        end, chunk = work.start + count, work.job.design.chunk
        return end - end % chunk if count >= chunk else end
