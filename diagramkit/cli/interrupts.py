"""A signal that ends a command arrives as KeyboardInterrupt, which stops workers and removes drafts on its way."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
"""They come from Ctrl-C, from a batch system and from a closed terminal."""
_REPEATED_AFTER = 0.5  # seconds
_received: set[int] = set()
"""These signals have come."""


@contextmanager
def interruptible() -> Iterator[None]:
    """Once a signal has come, an alarm repeats the interrupt until it has left this block.

    Python drops an exception that is raised in a finaliser or in a callback from C, and so does a library's bare
    `except`. The work would then go on to its end. Windows has no such alarm, and there Ctrl-C must be pressed again.
    """
    report = sys.unraisablehook

    def interrupt(number: int, _: object) -> None:
        is_first = not _received
        _received.add(number)
        if sys.platform != "win32" and is_first:
            sys.unraisablehook = lambda lost: None if lost.exc_type is KeyboardInterrupt else report(lost)
            signal.signal(signal.SIGALRM, interrupt)
            signal.setitimer(signal.ITIMER_REAL, _REPEATED_AFTER, _REPEATED_AFTER)
        if not handling(KeyboardInterrupt):  # A second signal must not cut short the tidying up after the first.
            raise KeyboardInterrupt

    for stop in (getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)):
        if signal.getsignal(stop) != signal.SIG_IGN:  # as under nohup
            signal.signal(stop, interrupt)
    try:
        with errors_as_interrupts():
            yield
    finally:
        if sys.platform != "win32" and _received:
            signal.setitimer(signal.ITIMER_REAL, 0)
        _received.clear()


@contextmanager
def errors_as_interrupts() -> Iterator[None]:
    """Turn an error that follows a signal into the interrupt, which may have been dropped and not yet repeated.

    A signal to the whole group of processes also ends the workers, and their death is then no fault.
    """
    try:
        yield
    except Exception as error:
        if _received:
            raise KeyboardInterrupt from error
        raise


def handling(kind: type[BaseException]) -> bool:
    """Tell whether the exception that is being handled is of this kind, or followed from one that is."""
    error = sys.exception()
    while error is not None and not isinstance(error, kind):
        error = error.__context__
    return error is not None
