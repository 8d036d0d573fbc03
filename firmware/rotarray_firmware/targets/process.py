"""Talking to a running program through its standard input and output."""

import os
import selectors
import signal
import subprocess
import time
import weakref
from collections.abc import Sequence
from contextlib import suppress

from rotarray.errors import CheckError
from rotarray.support.closable import Closable

PATIENCE = 30.0
"""Seconds without a byte of reply after which a program counts as hung."""

_CHUNK = 1 << 16
_KEPT_LOG_BYTES = 2000


class Process(Closable):
    """A program that answers requests. If it crashes or hangs, `exchange` raises `CheckError`."""

    def __init__(self, command: Sequence[str], what: str) -> None:
        self._what = what
        self._log = b""
        pipe = subprocess.PIPE
        self._child = child = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)
        assert child.stdin and child.stdout and child.stderr
        self._requests, self._replies = child.stdin.fileno(), child.stdout.fileno()
        self._messages = child.stderr.fileno()
        os.set_blocking(self._requests, False)
        self._stop = weakref.finalize(self, _stop, child)

    def exchange(self, request: bytes, reply_size: int) -> bytes:
        """Send all of `request`, and return the next `reply_size` bytes that the program writes."""
        if not self._stop.alive:
            raise CheckError(f"{self._what} has stopped. Start it again.")
        try:
            return self._exchange(memoryview(request), reply_size)
        except BaseException:
            self.close()  # Half an exchange leaves the two sides out of step.
            raise

    def close(self) -> None:
        self._stop()

    def _exchange(self, unsent: memoryview, reply_size: int) -> bytes:
        reply = bytearray()
        with selectors.DefaultSelector() as selector:
            selector.register(self._replies, selectors.EVENT_READ)
            selector.register(self._messages, selectors.EVENT_READ)
            if unsent:
                selector.register(self._requests, selectors.EVENT_WRITE)
            deadline = time.monotonic() + PATIENCE
            while unsent or len(reply) < reply_size:
                ready = {key.fd for key, _ in selector.select(deadline - time.monotonic())}
                if self._messages in ready and not self._read_log():
                    selector.unregister(self._messages)
                if self._replies in ready:
                    if not (data := os.read(self._replies, _CHUNK)):
                        raise self._ended()
                    reply += data
                    if len(reply) > reply_size:
                        raise CheckError(f"{self._what} wrote more than it was asked for.")
                if self._requests in ready:
                    try:
                        unsent = unsent[os.write(self._requests, unsent[:_CHUNK]) :]
                    except BrokenPipeError:
                        raise self._ended() from None
                    if not unsent:
                        selector.unregister(self._requests)
                if ready - {self._messages}:
                    deadline = time.monotonic() + PATIENCE
                elif time.monotonic() >= deadline:
                    raise CheckError(f"{self._what} hung: no reply for {PATIENCE:.0f} s.")
        return bytes(reply)

    def _read_log(self) -> bool:
        data = os.read(self._messages, _CHUNK)
        self._log = (self._log + data)[-_KEPT_LOG_BYTES:]
        return bool(data)

    def _ended(self) -> CheckError:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(PATIENCE)
        os.set_blocking(self._messages, False)
        with suppress(BlockingIOError):
            self._read_log()
        status = self._child.returncode
        cause = signal.strsignal(-status) if status and status < 0 else f"exit status {status}"
        log = self._log.decode(errors="replace").strip()
        return CheckError(f"{self._what} crashed ({cause}).\n{log}".strip())


def _stop(child: "subprocess.Popen[bytes]") -> None:
    with child:
        child.kill()
