"""Where a survey's tasks run: on local processes, or on the workers of a Dask scheduler.

Invariant: a pool is given only a few more tasks than it can run at once, so memory does not grow with the family.
Dask is imported, and a connection is made, only when a scheduler is named.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from nwalk_cli.jobs.survey_results import Outcome
from nwalk_cli.model.errors import BadInput, Unavailable, excerpt
from nwalk_cli.runner.survey_task import Answer, Task, failure
from nwalk_cli.runner.survey_worker import Worker, perform_beside_this_thread

_PATIENCE_SECONDS = 0.2
_CONNECT_SECONDS = 10
_SECONDS_BETWEEN_HEADCOUNTS = 2
_TASKS_PER_SLOT = 3


class Pool(Protocol):
    def slots(self) -> int:
        """How many tasks can run at once."""

    def submit(self, task: Task) -> None: ...

    def next_answer(self) -> tuple[Task, Answer] | None:
        """A task that has finished, or None if none does within a moment."""

    def close(self) -> None: ...


def answers(pool: Pool, tasks: Iterator[Task]) -> Iterator[tuple[Task, Answer] | None]:
    """Each task with its answer as it finishes, and None now and then in between."""
    running = 0
    while True:
        room = max(0, _TASKS_PER_SLOT * max(1, pool.slots()) - running)
        for task in islice(tasks, room):
            pool.submit(task)
            running += 1
        if not running:
            return
        answered = pool.next_answer()
        running -= answered is not None
        yield answered


class LocalPool:
    """A thread for each worker process, which hands it tasks and waits."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: list[Worker] = []
        self._tasks: SimpleQueue[Task | None] = SimpleQueue()
        self._answers: SimpleQueue[tuple[Task, Answer] | Exception] = SimpleQueue()

    def slots(self) -> int:
        return self._jobs

    def submit(self, task: Task) -> None:
        self._tasks.put(task)
        if len(self._workers) < self._jobs:
            self._workers.append(Worker())
            threading.Thread(target=self._drive, args=self._workers[-1:], daemon=True).start()

    def next_answer(self) -> tuple[Task, Answer] | None:
        try:
            answered = self._answers.get(timeout=_PATIENCE_SECONDS)
        except Empty:
            return None
        if isinstance(answered, Exception):
            raise answered
        return answered

    def close(self) -> None:
        for worker in self._workers:
            self._tasks.put(None)
            worker.close()

    def _drive(self, worker: Worker) -> None:
        try:
            while task := self._tasks.get():
                self._answers.put((task, worker.perform(task)))
        except Exception as error:
            self._answers.put(error)


class DaskPool:
    """The scheduler gives the tasks of a lost worker to the others, and gives up on a task that loses several."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise Unavailable('--scheduler needs Dask. Install it with: pip install "nwalk[cluster]"') from None
        self._dask, self._name = distributed, excerpt(address, 200)
        self._cleanup = ExitStack()
        for handler in logging.getLogger(
            "distributed"
        ).handlers:  # they print tracebacks for what is said here in a line
            self._cleanup.callback(handler.setLevel, handler.level)
            handler.setLevel(logging.CRITICAL + 1)
        try:
            self._client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False, direct_to_workers=False
            )
        except Exception as error:
            self._cleanup.close()
            if isinstance(error, ValueError):
                raise BadInput(f"{self._name} is no scheduler's address. Write it as tcp://HOST:8786.") from None
            raise Unavailable(f"cannot reach a scheduler at {self._name}. Start one with: dask scheduler") from None
        self._tasks: dict[Any, Task] = {}
        self._finished: SimpleQueue[Any] = SimpleQueue()
        self._slots, self._counted_at = 0, -float("inf")

    def slots(self) -> int:
        if time.monotonic() - self._counted_at > _SECONDS_BETWEEN_HEADCOUNTS:
            try:
                self._slots = sum(self._client.nthreads().values())
            except Exception as error:
                raise self._lost(error) from None
            self._counted_at = time.monotonic()
        return self._slots

    def submit(self, task: Task) -> None:
        try:
            future = self._client.submit(perform_beside_this_thread, task, pure=False)
        except Exception as error:
            raise self._lost(error) from None
        self._tasks[future] = task
        future.add_done_callback(self._finished.put)

    def next_answer(self) -> tuple[Task, Answer] | None:
        try:
            future = self._finished.get(timeout=_PATIENCE_SECONDS)
        except Empty:
            return None
        try:
            answer = future.result(timeout=_CONNECT_SECONDS)
        except TimeoutError:  # its worker was lost before the answer was fetched, so it is being computed again
            future.add_done_callback(self._finished.put)
            return None
        except self._dask.KilledWorker:
            answer = failure(self._tasks[future], Outcome.CRASHED, "every Dask worker that took it was lost.")
        except Exception as error:
            raise self._lost(error) from None
        return self._tasks.pop(future), answer

    def close(self) -> None:
        with self._cleanup, suppress(OSError):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _lost(self, error: Exception) -> Unavailable:
        cause = getattr(error, "reason", None) or f"{type(error).__name__}: {error}"
        return Unavailable(
            f"the cluster at {self._name} failed: {excerpt(str(cause), 200)}. Check that it is running, with this "
            "nwalk on the scheduler and on every worker. The same command then resumes."
        )
