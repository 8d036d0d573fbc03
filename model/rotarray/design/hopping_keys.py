"""The rules for a hopping window's keys, and for `hdl.lanes`."""

from typing import TYPE_CHECKING

from rotarray.errors import InputError

if TYPE_CHECKING:
    from rotarray.design.schema import Design

MAX_STORED_SUMS = 1 << 24
"""Words in the covariances of all the hops that the windows of all bands hold."""


def check_hopping_keys(design: "Design") -> None:
    window, lanes = design.window, design.hdl.lanes
    if window.kind != "hopping":
        if window.hop is not None:
            raise InputError(
                'window.hop applies to window.kind = "hopping" only. Use that, or remove it.'
            )
        if lanes not in (None, 1):
            raise InputError(
                f'hdl.lanes = {lanes} needs window.kind = "hopping": the other windows take far '
                "longer over a snapshot than its samples take to arrive. Use that, or give 1."
            )
        return

    _check_divides("window.hop", window.hop, "window.length", window.length)
    _check_divides("hdl.lanes", lanes, "channels", design.channels)
    if design.algorithm == "ulv":
        raise InputError(
            'algorithm = "ulv" cannot take a hopping window. '
            'Use algorithm = "surv", or window.kind = "exponential".'
        )
    if design.output != "rank":
        raise InputError(
            f'output = "{design.output}" needs a basis for each snapshot, and a hopping window has '
            'one a hop. Remove it, or use window.kind = "sliding" or "exponential".'
        )
    if design.firmware.arithmetic != "fixed":
        raise InputError(
            f'firmware.arithmetic = "{design.firmware.arithmetic}" does not apply to a hopping '
            "window, whose covariance is exact in integers. Remove it."
        )
    if design.fixed.factor_integer_bits is not None:
        raise InputError(
            "fixed.factor_integer_bits does not apply to a hopping window, which shifts each "
            "window to fill the words. Remove it."
        )
    hops = window.length // (window.hop or window.length)
    if design.bands * hops * design.channels**2 > MAX_STORED_SUMS:
        raise InputError(
            f"bands × channels² × window.length / window.hop is above {MAX_STORED_SUMS:,} stored "
            "sums. Give a longer window.hop, or a shorter window."
        )


def _check_divides(key: str, value: int | None, whole_key: str, whole: int) -> None:
    if value is None or (value > 0 and whole % value == 0):
        return
    divisors = [divisor for divisor in range(1, whole + 1) if whole % divisor == 0]
    below, above = ([d for d in divisors if d < value], [d for d in divisors if d > value])
    nearest = below[-1:] + above[:1] if below else above[:2]
    fault = f"does not divide {whole_key} = {whole}" if value > 0 else "is not allowed"
    rule = "" if value > 0 else f"a divisor of {whole_key} = {whole}, such as "
    raise InputError(f"{key} = {value} {fault}. Give {rule}{' or '.join(map(str, nearest))}.")
