"""What a command changes in a process that it has to itself: signals, streams, the collector."""

import _thread
import atexit
import gc
import io
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def own_process(is_own: bool) -> Iterator[None]:
    """Within the block, Ctrl-C or a polite kill always comes out as `KeyboardInterrupt`."""
    if not is_own:
        yield
        return
    # Imports make many objects and little garbage; collecting it is a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    received: list[int] = []

    def interrupt(number: int, frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    def raise_again(failure: "sys.UnraisableHookArgs") -> None:
        """Python drops what is raised in a finaliser or a callback from C."""
        if received:
            threading.Timer(0.01, _thread.interrupt_main, [received[0]]).start()
        else:
            sys.__unraisablehook__(failure)

    stops = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    sys.unraisablehook = raise_again
    for number in stops:
        signal.signal(number, interrupt)
    try:
        yield
    except Exception:
        # An interrupted import of a compiled module fails with an error of its own.
        if received:
            raise KeyboardInterrupt from None
        raise
    finally:
        for number in stops:
            signal.signal(number, signal.SIG_DFL)
