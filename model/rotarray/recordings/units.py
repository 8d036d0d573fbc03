"""Units as instruments write them, and the names under which files state their sample rate."""

import math
import re
from dataclasses import replace

import numpy as np

from rotarray.recordings.matrix import Matrix

# Letter case is not trusted: no instrument here measures megavolts or samples at millihertz.
_SMALL = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_LARGE = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_SPELT = {"milli": "m", "micro": "u", "nano": "n", "pico": "p", "kilo": "k"}
_QUANTITY = re.compile(
    r"([kmuµμnp]?)(?:(v)(?:olts?)?|(a)(?:mps?|mperes?)?|(s)(?:ec(?:ond)?s?)?|(g)|(t)|(pa))"
)
_IN_LABEL = re.compile(r"[(\[]\s*(\w+)\s*[)\]]$|(?:\bin |/|_|\d|\s)([^\W\d_]+)$", re.IGNORECASE)

RATE_NAME = r"fs|sr|srate|(?:sampl(?:e|ing)|scan|acquisition)[ _]?(?:rate|freq(?:uency)?)"
INTERVAL_NAME = (
    r"dt|ts|[tx][ _]?inc(?:r|rement)?|(?:wf_)?increment|t_?interval|delta[ _]?[tx]|hresolution"
    r"|(?:sampl(?:e|ing)|time)[ _]?(?:interval|period|step)|sampl(?:e|ing)[ _]?time"
)


def quantity(unit: str) -> tuple[str, float] | None:
    """The base unit and the multiple of it, as ("v", 0.001) for "(mV)"."""
    text = unit.strip("()[] ").lower()
    for word, prefix in _SPELT.items():
        text = text.replace(word, prefix)
    if text == "pa":
        return text, 1.0
    found = _QUANTITY.fullmatch(text)
    return (next(filter(None, found.groups()[1:])), _SMALL[found[1]]) if found else None


def unit_in(label: str) -> str:
    """The unit that ends a name such as "CH1 (mV)", "C1 in V" or "x_mV"; else ""."""
    found = _IN_LABEL.search(label.strip())
    unit = found[1] or found[2] if found else ""
    # Outside brackets, "Channel A" and "gyro_g" name no unit.
    is_clear = found and (found[1] or unit.lower().endswith(("v", "s")) or " in " in f" {label}")
    return unit if is_clear and quantity(unit) else ""


def seconds_in(unit: str) -> float | None:
    base, size = quantity(unit) or ("", 0.0)
    return size if base == "s" else None


def hertz_in(unit: str) -> float | None:
    found = re.fullmatch(r"([kmg]?)(?:hz|sa?/s|sps|samples?/s(?:ec)?)?", unit.lower())
    return _LARGE[found[1]] if found else None


def rate_of(interval: float) -> float | None:
    """Without the noise that a printed interval leaves in its inverse."""
    return float(f"{1 / interval:.7g}") if 1e-300 < interval < math.inf else None


def stated_rate(name: str, value: float) -> float | None:
    """The sample rate, if `name` is that of a rate in hertz or of an interval in seconds."""
    if re.fullmatch(rf"(?:{RATE_NAME})(?:_?hz)?", name, re.IGNORECASE):
        return value if 0 < value < math.inf else None
    # An interval of 1 is what programs store when they were told none.
    if re.fullmatch(INTERVAL_NAME, name, re.IGNORECASE) and value < 1:
        return rate_of(value)
    return None


def in_one_unit(matrix: Matrix) -> Matrix:
    """Columns in different multiples of one unit, all in the largest of those multiples."""
    found = [quantity(unit) for unit in matrix.units]
    largest: dict[str, tuple[float, str]] = {}
    for unit, each in zip(matrix.units, found, strict=True):
        if each:
            largest[each[0]] = max(largest.get(each[0], (0.0, "")), (each[1], unit))
    factors = np.array([each[1] / largest[each[0]][0] if each else 1.0 for each in found])
    if (factors == 1).all():
        return matrix
    units = tuple(largest[each[0]][1] if each else "" for each in found)
    return replace(matrix.scaled(factors), units=units)
