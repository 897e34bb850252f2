"""Getting blocks done on a Dask cluster, through a joblib backend.

joblib's own backend runs everything locally when the cluster has a single thread, and waits for
ever for a task that Dask has given up on.
"""

import contextlib
import logging
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any

import joblib

from mcsim.errors import InputError, RunError
from mcsim.notices import collecting, notify
from mcsim.runner.columns import Fits
from mcsim.runner.schedule import Schedule, Work
from mcsim.runner.task import Task
from mcsim.runner.worker import Done, perform

Finished = Generator[tuple[Work, list[Fits]], None, None]

_MOST_DEATHS = 5
_SECONDS_BETWEEN_COUNTS = 5
_log = logging.getLogger("mcsim")


def results_from(address: str, schedule: Schedule, task_of: Callable[[Work], Task]) -> Finished:
    """Each block with its fits, from the workers of the scheduler at `address`."""
    with connect(address) as cluster, joblib.parallel_config(cluster):
        while schedule.queue:
            try:
                yield from _round(cluster, schedule, task_of)
            except BrokenExecutor as death:
                if schedule.requeue() > _MOST_DEATHS:
                    raise RunError(f"workers keep dying; is memory short? {death}") from None
                _log.warning("A worker died. Its block will be done again.")


def _round(cluster: "Cluster", schedule: Schedule, task_of: Callable[[Work], Task]) -> Finished:
    """One call of joblib, which lasts until the work is done or the cluster has grown."""
    schedule.workers, counted, grown = max(1, cluster.threads()), time.monotonic(), False
    waiting = schedule.blocks()
    calls = (
        joblib.delayed(_perform_there)(number, task_of(block))
        for number, block in iter(lambda: None if grown else next(waiting, None), None)
    )
    parallel = joblib.Parallel(schedule.workers, return_as="generator_unordered", batch_size=1)
    finished = parallel(calls)
    try:
        for (number, fits, seconds), notices in finished:
            for text in notices:
                notify(text)
            yield schedule.finish(number, seconds), fits
            if time.monotonic() - counted > _SECONDS_BETWEEN_COUNTS:
                counted, grown = time.monotonic(), cluster.threads() > schedule.workers
    finally:
        with warnings.catch_warnings(action="ignore"):  # about the tasks that this cancels
            finished.close()


def _perform_there(number: int, task: Task) -> tuple[Done, list[str]]:
    with collecting() as notices:
        return perform(number, task), notices


@contextlib.contextmanager
def connect(address: str) -> Iterator["Cluster"]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install mcsim with its [dask] extra") from None
    try:
        client = distributed.Client(address, timeout=15, set_as_default=False)
    except ValueError as error:
        raise InputError(f"'{address}' is not a scheduler's address: {error}") from None
    except OSError as error:
        raise RunError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with _quiet("distributed.client"), client:
        cluster = Cluster(client, distributed.KilledWorker)
        if not cluster.threads():
            _log.warning("Waiting for a worker to join %s.", address)
        yield cluster


@contextlib.contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs a traceback for a lost connection, which is reported here in a sentence."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


class Cluster(joblib.ParallelBackendBase):
    supports_retrieve_callback = True

    def __init__(self, client: Any, killed: type[Exception]):
        super().__init__(nesting_level=0)
        self.client, self.killed = client, killed
        self.pending: set[Any] = set()

    def threads(self) -> int:
        with self._contact():
            return sum(self.client.nthreads().values())

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(2, n_jobs)  # joblib would run a single job in this process

    def submit(self, func: Any, callback: Callable[[Any], None] | None = None) -> Any:
        with self._contact():
            future = self.client.submit(func, pure=False)
        self.pending.add(future)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> Any:
        self.pending.discard(future)
        try:
            with self._contact():
                return future.result()
        except self.killed as error:
            raise BrokenExecutor(str(error)) from None

    def abort_everything(self, ensure_ready: bool = True) -> None:
        with contextlib.suppress(RunError), self._contact():
            self.client.cancel(list(self.pending))
        self.pending.clear()

    @contextlib.contextmanager
    def _contact(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self.client.status != "running":
                raise RunError("the Dask scheduler is gone; the same command resumes") from None
            raise
