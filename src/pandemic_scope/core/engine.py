"""Where shards and trials run: in this process, or on Dask workers."""

import logging
import os
import queue
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any, Literal, Protocol, TypeVar

from pydantic import PositiveFloat, PositiveInt

from pandemic_scope.core.progress import progress_bar
from pandemic_scope.core.settings import Settings
from pandemic_scope.core.storage import code_fingerprint
from pandemic_scope.errors import UserError

log = logging.getLogger(__name__)

Key = TypeVar("Key")
Tasks = Iterable[tuple[Key, tuple[Any, ...]]]


class EngineSettings(Settings):
    name: Literal["local", "dask"]
    threads: PositiveInt | None
    workers: PositiveInt = 1
    address: str | None = None
    connect_timeout: PositiveFloat = 30


class Engine(Protocol):
    """Tasks get all that they need as arguments and give all that they make as results."""

    @property
    def threads(self) -> int | None:
        """Threads for one task to use; None for every core where it runs."""

    @property
    def task_killed_its_workers(self) -> tuple[type[Exception], ...]: ...

    def share(self, value: Any) -> Any:
        """A stand-in for a large argument, which is then sent once and not with every task."""

    def run(
        self, function: Callable[..., Any], tasks: Tasks[Key], at_once: int | None = None
    ) -> Iterator[tuple[Key, Any]]:
        """Each task's key and finished future. A task is drawn only when there is room for it."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalEngine:
    task_killed_its_workers: tuple[type[Exception], ...] = ()

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads

    def share(self, value: Any) -> Any:
        return value

    def run(
        self, function: Callable[..., Any], tasks: Tasks[Key], at_once: int | None = None
    ) -> Iterator[tuple[Key, Any]]:
        for key, arguments in tasks:
            future: Future[Any] = Future()
            future.set_result(function(*arguments))
            yield key, future


def _unwrap(box: Callable[[], Any]) -> Any:
    return box()


def _worker_code() -> str:
    return code_fingerprint(".")


class DaskEngine:
    """Connects on first use, so that work that is already done needs no cluster."""

    def __init__(self, settings: EngineSettings, cleanup: ExitStack) -> None:
        self._settings, self._cleanup = settings, cleanup
        share_of_cores = None if settings.address else max(usable_cores() // settings.workers, 1)
        self.threads = settings.threads or share_of_cores

    @property
    def task_killed_its_workers(self) -> tuple[type[Exception], ...]:
        from distributed import KilledWorker

        return (KilledWorker,)

    @cached_property
    def _client(self) -> Any:
        import dask
        from distributed import Client, LocalCluster

        settings, enter = self._settings, self._cleanup.enter_context
        enter(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1GB"}))
        # One task to a process: a task threads itself, and Keras keeps global state.
        target = settings.address or enter(
            LocalCluster(
                n_workers=settings.workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.ERROR,
            )
        )
        try:
            client = enter(Client(target, timeout=settings.connect_timeout, set_as_default=False))
            client.wait_for_workers(1, timeout=settings.connect_timeout)
        except (OSError, ValueError) as error:
            raise UserError(f"no Dask scheduler with workers at {target}: {error}") from error
        codes = client.run(_worker_code, on_error="return")
        strangers = [worker for worker, code in codes.items() if code != _worker_code()]
        if strangers:
            raise UserError(f"Dask worker {strangers[0]} lacks this version of Pandemic Scope")
        log.info("Running on %d Dask worker(s)", len(codes))
        return client

    def share(self, value: Any) -> Any:
        # Unlike scattered data, a task's result can be made again when its worker dies.
        return self._client.submit(_unwrap, lambda: value, pure=False)

    def run(
        self, function: Callable[..., Any], tasks: Tasks[Key], at_once: int | None = None
    ) -> Iterator[tuple[Key, Any]]:
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        running: dict[Any, Key] = {}

        def next_finished() -> tuple[Key, Any]:
            future = finished.get()
            if future.cancelled():
                raise UserError("lost the Dask scheduler; run the command again to carry on")
            return running.pop(future), future

        for key, arguments in tasks:
            future = self._client.submit(function, *arguments, pure=False)
            running[future] = key
            future.add_done_callback(finished.put)
            while len(running) >= (at_once or max(len(self._client.nthreads()), 1)):
                yield next_finished()
        while running:
            yield next_finished()


@contextmanager
def open_engine(settings: EngineSettings, workers: int | None = None) -> Iterator[Engine]:
    """Asking for several ``workers`` starts a local cluster of them even under the local engine."""
    if workers and not settings.address and (workers > 1 or settings.name == "dask"):
        settings = settings.model_copy(update={"name": "dask", "workers": workers})
    with ExitStack() as cleanup:
        is_local = settings.name == "local"
        yield LocalEngine(settings.threads) if is_local else DaskEngine(settings, cleanup)


def run_all(
    settings: EngineSettings,
    function: Callable[..., Any],
    tasks: Sequence[tuple[Any, ...]],
    label: str,
    *,
    in_threads: bool = False,
) -> list[Any]:
    """The results of many single-threaded tasks, in order: from Dask, or from local cores.

    ``in_threads`` suits tasks that let go of the interpreter's lock, or too few to repay a process.
    """
    import joblib

    finished: Iterable[tuple[int, Any]]
    with open_engine(settings) as engine, progress_bar(label, len(tasks), "tasks") as bar:
        if settings.name == "dask":
            finished = (
                (n, future.result()) for n, future in engine.run(function, enumerate(tasks))
            )
        else:
            jobs = max(min(settings.threads or usable_cores(), len(tasks)), 1)
            backend = "threading" if in_threads else "loky"
            parallel = joblib.Parallel(jobs, backend, return_as="generator")
            finished = enumerate(parallel(joblib.delayed(function)(*task) for task in tasks))
        results = {}
        for number, result in finished:
            results[number] = result
            bar.update()
    return [results[number] for number in range(len(tasks))]
