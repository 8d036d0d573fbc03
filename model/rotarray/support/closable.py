"""What may hold a process open, and so belongs in a `with` statement."""

from typing import Self


class Closable:
    def close(self) -> None:
        """Stop the process behind it, if there is one."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
