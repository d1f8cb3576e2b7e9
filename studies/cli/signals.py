"""Ctrl-C and SIGTERM end a command by an exception, wherever they meet it."""

import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

_AGAIN_SECONDS = 0.05


@contextmanager
def stoppable() -> Iterator[None]:
    """Turn SIGTERM into SystemExit, and send a signal again if its exception was dropped.

    Python prints and then drops an exception that is raised in a finaliser or a callback from C.
    """
    report = sys.unraisablehook

    def resend(dropped: "sys.UnraisableHookArgs") -> None:
        number = {KeyboardInterrupt: signal.SIGINT, SystemExit: signal.SIGTERM}.get(dropped.exc_type)
        if number is None:
            report(dropped)
            return
        timer = threading.Timer(_AGAIN_SECONDS, _signal_ourselves, (number,))
        timer.daemon = True
        timer.start()

    previous, sys.unraisablehook = signal.signal(signal.SIGTERM, _terminate), resend
    try:
        yield
    except (KeyboardInterrupt, SystemExit) as stop:
        if getattr(stop, "code", 128 + signal.SIGINT) in (128 + signal.SIGINT, 128 + signal.SIGTERM):
            sys.unraisablehook = lambda _: None
            _release_frames(stop)
        raise
    finally:
        signal.signal(signal.SIGTERM, previous)
        sys.unraisablehook = report


def _release_frames(stop: BaseException | None) -> None:
    """An object that the signal left half made may fail in its finaliser. Let that happen now, unseen."""
    while stop is not None:
        traceback.clear_frames(stop.__traceback__)
        stop = stop.__context__


def _signal_ourselves(number: int) -> None:
    if sys.platform == "win32":  # There, os.kill ends the process without running its handler.
        signal.raise_signal(number)
    else:
        os.kill(os.getpid(), number)


def _terminate(number: int, _frame: object) -> NoReturn:
    sys.exit(128 + number)
