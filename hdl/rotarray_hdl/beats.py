"""Words on an AXI4-Stream: each is sign-extended to whole bytes, and the first is lowest."""


def lane_bits(bits: int) -> int:
    """The room that a word of `bits` takes in a beat."""
    return (bits + 7) // 8 * 8
