"""Stopping cleanly on a signal, whenever it comes. The command imports this first, so it imports almost nothing."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
_SECONDS_BETWEEN_REMINDERS = 0.1


class _Held(list[int]):
    """A handler that only notes the signals that come."""

    def __call__(self, number: int, frame: object) -> None:
        self.append(number)


class _Stop:
    """A handler that raises KeyboardInterrupt, and goes on raising it until the work has stopped.

    Once is not enough: an exception is lost if it is raised inside a finaliser, or inside some compiled imports.
    """

    def __init__(self) -> None:
        self.asked = False
        self.over = False

    def __call__(self, number: int, frame: object) -> None:
        if self.over:
            return
        if not self.asked:
            self.asked = True
            _thread.start_new_thread(self._remind, (number,))
        if not _is_cleaning_up():
            raise KeyboardInterrupt

    def _remind(self, number: int) -> None:
        time.sleep(_SECONDS_BETWEEN_REMINDERS)
        while not self.over:
            _thread.interrupt_main(signal.Signals(number))
            time.sleep(_SECONDS_BETWEEN_REMINDERS)


def _is_cleaning_up() -> bool:
    error = sys.exception()
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


def _install(handler: Callable[[int, object], None]) -> dict[int, Any]:
    """Handle the stop signals, and return the earlier handlers. One that is ignored, as under nohup, stays so."""
    if threading.current_thread() is not threading.main_thread():
        return {}
    heeded = [number for number in STOP_SIGNALS if signal.getsignal(number) not in (signal.SIG_IGN, None)]
    return {number: signal.signal(number, handler) for number in heeded}


def _restore(handlers: dict[int, Any]) -> None:
    for number, handler in handlers.items():
        signal.signal(number, handler)


def hold() -> None:
    """Keep signals waiting until a block under `stoppable` begins."""
    _install(_Held())


def ignore() -> None:
    """Take no more notice of signals in this process."""
    _restore(dict.fromkeys(STOP_SIGNALS, signal.SIG_IGN))


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Keep signals waiting until the block is over."""
    held = _Held()
    earlier = _install(held)
    try:
        yield
    finally:
        _restore(earlier)
        if held:
            signal.raise_signal(held[0])


@contextmanager
def stoppable() -> Iterator[None]:
    """End the block with KeyboardInterrupt on any stop signal, whatever other error the interruption causes."""
    stop, earlier_hook = _Stop(), sys.unraisablehook

    def report_unless_stopping(lost: "sys.UnraisableHookArgs") -> None:
        if not stop.asked:
            earlier_hook(lost)

    earlier: dict[int, Any] = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    try:
        sys.unraisablehook = report_unless_stopping
        earlier = _install(stop)
        for handler in earlier.values():
            if isinstance(handler, _Held) and handler:
                signal.raise_signal(handler[0])
        yield
    except Exception:
        if stop.asked:
            raise KeyboardInterrupt from None
        raise
    finally:
        stop.over = True
        sys.unraisablehook = earlier_hook
        _restore(earlier)
