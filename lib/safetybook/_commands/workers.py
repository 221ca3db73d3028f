"""Worker processes that stay warm, and that may die one at a time without stopping the rest.

Each is a new Python, on every system: nothing is forked, and the user's own script is not imported again. It reads
the pickled work from its standard input, then one task after another, and answers on its standard output.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from safetybook import InputError, _garbage, _signals
from safetybook._commands.failures import explain

_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
_SECONDS_TO_CLEAN_UP = 5
_DIED = "Its process was stopped, most likely for want of memory. Try fewer --jobs."

Failure = InputError | ChildProcessError


class Workers:
    """Up to ``jobs`` processes that call ``work`` on each task. They are gone when the ``with`` block ends."""

    def __init__(self, work: Callable[[Any], object], jobs: int) -> None:
        self._work = pickle.dumps(work)
        self._threads = ThreadPoolExecutor(jobs)  # each waits on one process
        self._own = threading.local()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._starting = threading.Lock()
        self._closed = False

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *error: object) -> None:
        with _signals.uninterrupted():
            with self._starting:
                self._closed = True
            self._threads.shutdown(wait=False, cancel_futures=True)
            for process in self._processes:
                process.terminate()
            for process in self._processes:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_SECONDS_TO_CLEAN_UP)
                process.kill()
            self._threads.shutdown()
            for process in self._processes:
                _release(process)

    def outcomes(self, tasks: Iterable[Any]) -> Iterator[tuple[Any, Failure | None]]:
        """Yield each task as it ends, with its failure if it had one."""
        # An interruption in ``submit`` or ``as_completed`` can leave a future locked, and its thread waiting for ever.
        ended: SimpleQueue[Future[Failure | None]] = SimpleQueue()
        with _signals.uninterrupted():
            futures = {self._threads.submit(self._ask, task): task for task in tasks}
            for future in futures:
                future.add_done_callback(ended.put)
        for _ in futures:
            future = ended.get()
            yield futures[future], future.result()

    def _ask(self, task: Any) -> Failure | None:
        messages = [pickle.dumps(task)]
        if getattr(self._own, "process", None) is None:
            self._own.process = self._start()
            messages.insert(0, self._work)
        process = self._own.process
        try:
            process.stdin.writelines(messages)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self._own.process = None
            _release(process)
            return ChildProcessError(_DIED)

    def _start(self) -> subprocess.Popen[bytes]:
        with self._starting:
            if self._closed:
                raise ChildProcessError("The run is over.")
            # In a group of its own it does not see Ctrl-C, and so stops only when it is told to.
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=_ONE_THREAD | dict(os.environ),
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
            self._processes.append(process)
        return process


def _release(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), process:  # closes its pipes, and waits for it
        process.kill()


def _attempt(work: Callable[[Any], object], task: Any) -> Failure | None:
    try:
        with _signals.stoppable():
            work(task)
    except InputError as error:
        return error
    except Exception as error:
        return ChildProcessError(explain(error)[0])
    return None


def _serve() -> None:
    """Be a worker until a signal comes, or the command goes away and so closes the pipes."""
    _garbage.collect_seldom()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that no stray print is taken for an answer
    work = pickle.load(sys.stdin.buffer)
    while True:
        pickle.dump(_attempt(work, pickle.load(sys.stdin.buffer)), answers)
        answers.flush()


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError, KeyboardInterrupt):
        _serve()
