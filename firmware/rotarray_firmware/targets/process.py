"""Talking to a running program through its standard input and output.

Each pipe has a thread, because Windows cannot wait on several pipes at once.
"""

import signal
import subprocess
import threading
import weakref
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, Queue, SimpleQueue
from typing import IO

from rotarray.errors import CheckError
from rotarray.support.closable import Closable
from rotarray_codegen.processes import Child

PATIENCE = 30.0
"""Seconds without a byte of reply after which a program counts as hung."""

_CHUNK = 1 << 16
_KEPT_LOG_BYTES = 2000
_EVENTS_KEPT = 256  # So a program that writes without end cannot fill the memory.

_Event = bytes | int | None
"""Bytes of reply, the number of bytes sent, or None when a pipe has closed."""


class Process(Closable):
    """A program that answers requests. If it crashes or hangs, `exchange` raises `CheckError`."""

    def __init__(self, command: Sequence[str], what: str) -> None:
        self._what = what
        pipe = subprocess.PIPE
        child = Child(command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0)
        self._child = child.process
        self._log: deque[int] = deque(maxlen=_KEPT_LOG_BYTES)
        self._events: Queue[_Event] = Queue(_EVENTS_KEPT)
        self._requests: SimpleQueue[bytes | None] = SimpleQueue()
        self._logger = _thread(_read_log, self._child.stderr, self._log)
        threads = [
            self._logger,
            _thread(_read_replies, self._child.stdout, self._events),
            _thread(_send_requests, self._child.stdin, self._requests, self._events),
        ]
        self._stop = weakref.finalize(self, _stop, child, self._requests, self._events, threads)

    def exchange(self, request: bytes, reply_size: int) -> bytes:
        """Send all of `request`, and return the next `reply_size` bytes that the program writes."""
        if not self._stop.alive:
            raise CheckError(f"{self._what} has stopped. Start it again.")
        try:
            return self._exchange(bytes(request), reply_size)
        except BaseException:
            self.close()  # Half an exchange leaves the two sides out of step.
            raise

    def close(self) -> None:
        self._stop()

    def _exchange(self, request: bytes, reply_size: int) -> bytes:
        reply, unsent = bytearray(), len(request)
        self._requests.put(request)
        while unsent or len(reply) < reply_size:
            try:
                event = self._events.get(timeout=PATIENCE)
            except Empty:
                raise CheckError(f"{self._what} hung: no reply for {PATIENCE:.0f} s.") from None
            if event is None:
                raise self._ended()
            if isinstance(event, int):
                unsent -= event
            else:
                reply += event
            if len(reply) > reply_size:
                raise CheckError(f"{self._what} wrote more than it was asked for.")
        return bytes(reply)

    def _ended(self) -> CheckError:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(PATIENCE)
        self._logger.join(1.0)
        status = self._child.returncode
        cause = signal.strsignal(-status) if status and status < 0 else f"exit status {status}"
        log = bytes(self._log).decode(errors="replace").strip()
        return CheckError(f"{self._what} crashed ({cause}).\n{log}".strip())


def _thread(work: Callable[..., None], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread


def _read_log(pipe: IO[bytes], log: deque[int]) -> None:
    with suppress(OSError, ValueError):
        while data := pipe.read(_CHUNK):
            log.extend(data[-_KEPT_LOG_BYTES:])


def _read_replies(pipe: IO[bytes], events: Queue[_Event]) -> None:
    with suppress(OSError, ValueError):
        while data := pipe.read(_CHUNK):
            events.put(data)
    events.put(None)


def _send_requests(
    pipe: IO[bytes], requests: SimpleQueue[bytes | None], events: Queue[_Event]
) -> None:
    try:
        while (request := requests.get()) is not None:
            unsent = memoryview(request)
            while unsent:
                count = pipe.write(unsent[:_CHUNK])
                unsent = unsent[count:]
                events.put(count)
    except (OSError, ValueError):
        events.put(None)


def _stop(
    child: Child,
    requests: SimpleQueue[bytes | None],
    events: Queue[_Event],
    threads: Sequence[threading.Thread],
) -> None:
    """The threads end before their pipes close, so that none can use a reassigned descriptor."""
    requests.put(None)
    child.kill()
    for _ in range(events.qsize()):
        events.get()
    for thread in threads:
        if thread is not threading.current_thread():
            thread.join(1.0)
    child.stop()
