"""Times a solver in a forked process, which has the data and compiled code, and can be stopped."""

import multiprocessing
import time
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeVar

from ..common import Fault, settle

T = TypeVar("T")

BRIEF = 0.1  # A run this short is done twice, since a new process starts with page faults.


def child(work: Callable[[], object], threads: int, pipe: Connection) -> None:
    try:
        from threadpoolctl import threadpool_limits

        warnings.simplefilter("ignore")  # They are about convergence, which the judge decides.
        threadpool_limits(threads)
        pipe.send(None)
        for _ in range(2):
            start = time.perf_counter()
            answer = work()
            seconds = time.perf_counter() - start
            if seconds > BRIEF:
                break
        pipe.send((seconds, answer))
    except Exception as error:
        pipe.send(f"{type(error).__name__}: {error}")


def timed(work: Callable[[], T], threads: int, limit: float) -> tuple[float, T] | None:
    """The seconds and the answer, or None if the work was stopped after `limit` seconds."""
    settle()
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=child, args=(work, threads, sender), daemon=True)
    process.start()
    sender.close()
    try:
        message: tuple[float, T] | str | None = receiver.recv()
        if message is None and receiver.poll(limit + BRIEF):
            message = receiver.recv()
    except EOFError as error:
        raise Fault("its process died") from error
    finally:
        process.kill()
        process.join()
        receiver.close()
    if isinstance(message, str):
        raise Fault(message)
    return message
