"""Run independent jobs at once in this process, for work that lets go of the interpreter's lock."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeVar

_Result = TypeVar("_Result")
_job = threading.local()


def side_by_side(jobs: Sequence[Callable[[], _Result]]) -> list[_Result]:
    """The jobs' results, in order. After Ctrl-C or a failure, the others stop when they can."""
    stop = threading.Event()

    def run(job: Callable[[], _Result]) -> _Result:
        _job.stop = stop
        return job()

    with ThreadPoolExecutor(len(jobs)) as pool:
        futures = [pool.submit(run, job) for job in jobs]
        try:
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()
        finally:
            stop.set()
    return [future.result() for future in futures]


def stop_if_asked() -> None:
    """Call this often in a long job: Ctrl-C reaches only the main thread."""
    if hasattr(_job, "stop") and _job.stop.is_set():
        raise KeyboardInterrupt
