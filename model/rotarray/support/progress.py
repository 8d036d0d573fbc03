"""How long jobs report their progress."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the work done and the total work (0 when unknown)."""


def silent(stage: str, done: int, total: int) -> None:
    """Report nothing."""
