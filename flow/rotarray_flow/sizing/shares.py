"""Shares as people read them."""


def percent(share: float) -> str:
    """Never rounded up to 100%."""
    return f"{min(100 * share, 99.999) if share < 1 else 100:.5g}%"
