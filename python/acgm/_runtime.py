"""The thread on which Kokkos runs. Calls from all other threads take turns on it.

Kokkos 3 works only on the thread that started it. With a thread of its own, the caller stays free
to see Ctrl-C, and keeps its own OpenMP settings. A forked child also gets a new OpenMP team with
its new thread, where GNU's runtime would hang on the old one.
"""

import atexit
import contextvars
import os
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from . import _core

T = TypeVar("T")

# Set inside a user's callable: whether lanes call it at once.
_speculates = contextvars.ContextVar[bool | None]("acgm_speculates", default=None)


@dataclass
class _Job:
    work: Callable[[], Any]
    run: _core.Run
    threads: int = field(default_factory=_core.thread_limit)
    future: Future[Any] = field(default_factory=Future)


class _Worker(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="acgm", daemon=True)
        self.jobs = queue.SimpleQueue[_Job | None]()
        self.current: _core.Run | None = None
        self.is_closing = False
        self.threads = 0

    def run(self) -> None:
        while self.serve(self.jobs.get()):
            pass
        _core.finish()

    def serve(self, job: _Job | None) -> bool:
        """Returns whether to go on. At exit, a daemon thread gets no answer, and so stays quiet."""
        if job is None:
            return False
        if not job.future.set_running_or_notify_cancel():
            return True
        self.current = job.run
        if self.is_closing:  # Only now, since close() stops just the current run.
            return False
        try:
            if job.threads != self.threads:
                _core.start(job.threads)
                self.threads = job.threads
            answer = partial(job.future.set_result, job.work())
        except BaseException as error:
            answer = partial(job.future.set_exception, error)
        self.current = None
        if not self.is_closing:
            answer()
        return True

    def close(self) -> None:
        self.is_closing = True
        if run := self.current:
            run.stop()
        self.jobs.put(None)
        self.join()


class _Runtime:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.worker: _Worker | None = None
        self.refusal = ""

    def submit(self, job: _Job) -> None:
        with self.lock:
            if self.refusal:
                raise RuntimeError(self.refusal)
            if self.worker is None:
                self.worker = _Worker()
                self.worker.start()
            self.worker.jobs.put(job)

    def close(self) -> None:
        with self.lock:
            self.refusal = "acgm has ended, since the interpreter is exiting"
        if self.worker:
            self.worker.close()

    def after_fork(self) -> None:
        if self.worker and (self.worker.current or not _core.runs_on_host):
            cause = "was solving" if self.worker.current else "had used the GPU"
            self.refusal = (
                f"this process was forked while acgm {cause}; "
                "use multiprocessing's start method 'spawn' or 'forkserver'"
            )
        self.lock = threading.Lock()
        self.worker = None


_runtime = _Runtime()
atexit.register(_runtime.close)
os.register_at_fork(after_in_child=_runtime.after_fork)


def solve(work: Callable[[], T], run: _core.Run) -> T:
    """Calls `work` on Kokkos's thread. An exception in this one, such as Ctrl-C, stops `run`."""
    if _speculates.get():
        raise RuntimeError("under the speculative schedule, a callable cannot call acgm")
    if threading.current_thread() is _runtime.worker:
        return work()
    job = _Job(work, run)
    try:
        _runtime.submit(job)
        result: T = job.future.result()
    except BaseException:
        run.stop()
        if not job.future.cancel():
            wait([job.future])
        raise
    return result


def in_callers_context(function: Callable[..., T], speculates: bool = False) -> Callable[..., T]:
    """Wraps a user's callable, so that it sees settings such as `numpy.errstate` on any thread."""
    context = contextvars.copy_context()
    context.run(_speculates.set, speculates)
    return lambda *arguments: context.copy().run(function, *arguments)
