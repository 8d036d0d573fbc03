"""Child processes that cannot outlive this one, however it ends."""

import subprocess
import sys
import weakref
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any


class Child:
    """A running program. `stop` ends it and all that it started, and so does this process's end.

    `process` is its `subprocess.Popen`, which is given `options`. `kill` is `stop` without the
    closing of its pipes.
    """

    def __init__(self, command: Sequence[str | Path], **options: Any) -> None:
        self.process, kill_all = _start([str(word) for word in command], options)
        self.kill = weakref.finalize(self, _kill, self.process, kill_all)
        self.stop = weakref.finalize(self, _stop, self.process, self.kill)


def _kill(process: "subprocess.Popen[Any]", kill_all: Callable[[], None]) -> None:
    kill_all()
    process.terminate()  # In case it has left its group.


def _stop(process: "subprocess.Popen[Any]", kill: Callable[[], None]) -> None:
    kill()
    # Leaving the block closes the pipes, which fails if something was left unsent.
    with suppress(OSError), process:
        pass


if sys.platform == "win32":
    import ctypes
    import struct

    _EXTENDED_LIMITS = 9
    _KILL_ON_JOB_CLOSE = 0x2000
    _SET_QUOTA_AND_TERMINATE = 0x0101

    def _start(
        command: list[str], options: dict[str, Any]
    ) -> tuple["subprocess.Popen[Any]", Callable[[], None]]:
        """Windows kills a job's processes when the last handle to the job closes."""
        process = subprocess.Popen(command, **options)
        kernel, handle = ctypes.WinDLL("kernel32"), ctypes.c_void_p
        kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = handle
        job = handle(kernel.CreateJobObjectW(None, None))
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits, with only LimitFlags set.
        limits = struct.pack("<16xI124x", _KILL_ON_JOB_CLOSE)
        kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, limits, len(limits))
        member = handle(kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, process.pid))
        kernel.AssignProcessToJobObject(job, member)
        kernel.CloseHandle(member)
        return process, lambda: kernel.CloseHandle(job)

else:

    def _start(
        command: list[str], options: dict[str, Any]
    ) -> tuple["subprocess.Popen[Any]", Callable[[], None]]:
        """A shell leads the program's process group, and kills it once its own input ends.

        The system closes the pipe even if we are killed, which no signal handler would see.
        """
        leader = subprocess.Popen(
            ["/bin/sh", "-c", "trap '' HUP; read line; kill -s KILL 0"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )

        def kill_all() -> None:
            leader.communicate(b"\n")

        try:
            return subprocess.Popen(command, process_group=leader.pid, **options), kill_all
        except BaseException:
            kill_all()
            raise
