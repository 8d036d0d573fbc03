"""A row of `rotarray explain`."""

from typing import NamedTuple


class Derived(NamedTuple):
    """One derived quantity, for a person to read."""

    name: str
    value: str
    reason: str
