"""Where points run: this machine's threads, as the model releases the GIL, or a Dask cluster."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from rotarray.errors import InputError, MissingToolError

CONNECT_SECONDS = 10
WORKER_SECONDS = 120


class Workers(NamedTuple):
    executor: Executor
    share: Callable[[Any], Any]
    """Send data to the workers once; what it returns stands for the data as a task's argument."""


@contextmanager
def open_workers(jobs: int | None, scheduler: str | None) -> Iterator[Workers]:
    if jobs is not None and (jobs < 1 or scheduler is not None):
        raise InputError(
            "--jobs counts this machine's threads. Give 1 or more, and no --scheduler."
        )
    pool = _threads(jobs or _cores()) if scheduler is None else _cluster(scheduler)
    with threadpool_limits(1), pool as workers:
        yield workers


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _threads(count: int) -> Iterator[Workers]:
    executor = ThreadPoolExecutor(count)
    try:
        yield Workers(executor, lambda data: data)
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def _cluster(scheduler: str) -> Iterator[Workers]:
    try:
        import distributed
    except ImportError:
        raise MissingToolError(
            "--scheduler needs Dask. Install it with: pip install 'rotarray[cluster]'"
        ) from None
    connect: Any = distributed.Client
    # Given no address, Dask would start a cluster of its own.
    if not scheduler.strip():
        raise InputError("--scheduler is empty. Give its address, as tcp://HOST:8786.")
    try:
        client = connect(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach the Dask scheduler {scheduler}: {error}. Start it with "
            "`dask scheduler`, and give its address as tcp://HOST:8786."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=WORKER_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the Dask scheduler {scheduler} has no workers. Start some with `dask worker`."
            ) from None
        yield Workers(
            client.get_executor(pure=False),
            lambda data: client.scatter([data], broadcast=True, hash=False)[0],
        )
