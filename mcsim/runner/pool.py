"""Getting blocks done: here, in worker processes, or on a Dask cluster."""

import contextvars
import functools
import math
import queue
import threading
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

from mcsim.errors import InputError
from mcsim.runner import sandbox
from mcsim.runner.columns import Fits
from mcsim.runner.payload import Packer
from mcsim.runner.schedule import Schedule, Work
from mcsim.runner.task import Task
from mcsim.runner.worker import is_isolated, perform

Finished = Generator[tuple[Work, list[Fits]], None, None]

_SECONDS_TO_JUDGE = 0.2  # until the first blocks have shown how fast the fits are
_SECONDS_WORTH_A_WORKER = 0.75
_POLL = 0.05


class Pool:
    """`jobs` local workers (all cores by default), or those of the Dask `scheduler`."""

    def __init__(self, jobs: int | None, scheduler: str | None):
        if jobs is not None and jobs != -1 and not 1 <= jobs <= 1024:
            raise InputError(f"--jobs must be from 1 to 1024, or -1 for all cores, not {jobs}")
        self.jobs, self.scheduler = jobs, scheduler
        self.packer = Packer(remote=scheduler is not None)

    @functools.cached_property
    def workers(self) -> int:
        if self.jobs not in (None, -1):
            return self.jobs
        import joblib

        return joblib.cpu_count()

    def results(self, schedule: Schedule, time_limit: float | None) -> Finished:
        """Each block of the schedule with its fits, as they finish. Lost blocks are done again."""

        def task_of(block: Work) -> Task:
            return block.task(self.packer, time_limit)

        if self.scheduler is None:
            return _Crew(self, schedule, task_of).results()
        from mcsim.runner.cluster import results_from

        return results_from(self.scheduler, schedule, task_of)


class _Crew:
    """Local workers, each fed by a thread. They are started only as the work proves long enough.

    Until the first is ready the blocks are done here, so a small study starts no process.
    """

    def __init__(self, pool: Pool, schedule: Schedule, task_of: Callable[[Work], Task]):
        self.pool, self.schedule, self.task_of = pool, schedule, task_of
        self.left = sum(work.stop - work.start for work in schedule.queue)
        self.finished: queue.Queue[Any] = queue.Queue()
        self.ready, self.ended = threading.Event(), threading.Event()
        self.threads: list[threading.Thread] = []
        self.context = contextvars.copy_context()

    def results(self) -> Finished:
        self.schedule.workers = 1
        try:
            if self.pool.jobs != 1 and self.left:
                self._begin(self.task_of(self.schedule.queue[0]))
            blocks = self.schedule.blocks()
            while self.left:
                if not self.ready.is_set() and (taken := next(blocks, None)):
                    number, fits, seconds = perform(taken[0], self.task_of(taken[1]))
                    block = self.schedule.finish(number, seconds)
                elif isinstance(outcome := self.finished.get(), BaseException):
                    raise outcome
                else:
                    block, fits = outcome
                self.left -= block.stop - block.start
                yield block, fits
        finally:
            self.ended.set()
            for thread in self.threads:  # the first may still add to them
                thread.join()

    def _begin(self, sample: Task) -> None:
        if is_isolated(sample):  # a worker is needed anyway, and is likely to be there already
            self.ready.set()
        self._start(self._hire, sample, int(is_isolated(sample)))

    def _hire(self, sample: Task, hired: int) -> None:
        for _ in range(hired):
            self._start(self._work, sample, False)
        pause = _SECONDS_TO_JUDGE
        while not self.ended.wait(pause) and self.schedule.queue:
            seconds, pause = self.schedule.seconds_left() * self.schedule.workers, _POLL
            wanted = min(math.floor(seconds / _SECONDS_WORTH_A_WORKER), self.left)
            if wanted < 2:
                continue
            if self.pool.workers <= max(1, hired):
                return
            quick = seconds < _SECONDS_TO_JUDGE * self.left and not is_isolated(sample)
            while hired < min(wanted, self.pool.workers):
                self._start(self._work, sample, quick)
                self.schedule.workers = hired = hired + 1

    def _work(self, sample: Task, warm_up: bool) -> None:
        """A replication as a `warm_up` loads kernels and libraries, lest a block wait for them."""
        with sandbox.Sandbox(self.ended) as worker:
            if warm_up:
                worker.run(replace(sample, stop=sample.start + 1))
            else:
                worker.prepare(sample)
            self.ready.set()
            for number, block in self.schedule.blocks():
                fits, seconds = worker.run(self.task_of(block))
                self.finished.put((self.schedule.finish(number, seconds), fits))
                while self.finished.qsize() > 2 * self.schedule.workers:  # the store is behind
                    if self.ended.wait(_POLL):
                        return

    def _start(self, job: Callable[..., None], *arguments: Any) -> None:
        def run() -> None:
            try:
                self.context.copy().run(job, *arguments)
            except BaseException as error:
                self.finished.put(error)
                self.ready.set()

        thread = threading.Thread(target=run, daemon=True)
        self.threads.append(thread)
        thread.start()
