"""Times a solver in a forked process, which has the data and compiled code, and can be stopped."""

import multiprocessing
import time
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeVar

from ..common import Fault, settle

T = TypeVar("T")

# A new process starts with page faults, and with its threads on one core. So a run is repeated
# until so many seconds have passed, and the fastest counts.
BRIEF = 0.5
MOST_RUNS = 8


def child(work: Callable[[], object], threads: int, pipe: Connection) -> None:
    try:
        from threadpoolctl import threadpool_limits

        warnings.simplefilter("ignore")  # They are about convergence, which the judge decides.
        threadpool_limits(threads)
        settle()  # That limit has started this process's OpenBLAS threads.
        pipe.send(None)
        times: list[float] = []
        while len(times) < MOST_RUNS and sum(times) < BRIEF:
            start = time.perf_counter()
            answer = work()
            times.append(time.perf_counter() - start)
        pipe.send((min(times), answer))
    except Exception as error:
        pipe.send(f"{type(error).__name__}: {error}")


def timed(work: Callable[[], T], threads: int, limit: float) -> tuple[float, T] | None:
    """The seconds and the answer, or None if the work was stopped after `limit` seconds."""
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
