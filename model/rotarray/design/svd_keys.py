"""The rules for the keys of `algorithm = "svd"`, and for the threshold that they can replace."""

import json
from typing import TYPE_CHECKING

from rotarray.errors import InputError

if TYPE_CHECKING:
    from rotarray.design.schema import Design


def check_sources(value: object) -> object:
    if value is None or value == "auto" or type(value) is int:
        return value
    shown = json.dumps(value, default=str, ensure_ascii=False)[:60]
    raise InputError(f'sources = {shown} is not allowed. Give "auto" or a whole number.')


def check_svd_keys(design: "Design") -> None:
    if design.algorithm != "svd":
        for key in ("sources", "false_alarm", "sweeps", "passes"):
            if getattr(design, key) is not None:
                raise InputError(f'{key} needs algorithm = "svd". Set that, or remove {key}.')
        if not design.threshold:
            raise InputError("threshold is missing. Give a number from 1e-100 to 1e+100.")
        return
    _check_window(design)
    _check_count(design)


def _check_window(design: "Design") -> None:
    if design.window.kind == "sliding":
        raise InputError(
            'algorithm = "svd" cannot drop snapshots from a sliding window in fixed point. '
            'Use window.kind = "hopping", which is as exact and gives a result each window.hop.'
        )
    if design.window.kind == "exponential":
        if design.sweeps is not None:
            raise InputError("sweeps applies to a hopping window. Give passes, for each snapshot.")
    elif design.passes is not None:
        raise InputError("passes applies to an exponential window. Give sweeps, for each result.")


def _check_count(design: "Design") -> None:
    sources, channels = design.sources, design.channels
    if sources is None and not design.threshold:
        raise InputError(
            'algorithm = "svd" needs a way to count. Give sources = "auto", a number of sources, '
            "or a threshold."
        )
    if sources is not None and design.threshold:
        raise InputError("sources and threshold are two ways to count. Remove one of them.")
    if isinstance(sources, int) and not 0 <= sources <= channels:
        raise InputError(f'sources = {sources} is not allowed. Give 0 to {channels}, or "auto".')
    if sources != "auto" and design.false_alarm is not None:
        raise InputError('false_alarm applies to sources = "auto" only. Remove it.')
    if sources == "auto" and design.window.length <= channels and design.stft is None:
        raise InputError(
            f'window.length = {design.window.length} is too short for sources = "auto": noise '
            f"alone looks like sources. Give more than {channels}, or a number of sources."
        )
