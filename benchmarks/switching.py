"""The three trackers on the switching scene, for the scripts that measure them."""

from typing import Any

from rotarray import Design
from rotarray.scenes import Scene, switching_scene

TRACKERS = {
    "sliding SURV": ("surv", "sliding"),
    "exponential SURV": ("surv", "exponential"),
    "ULV": ("ulv", "exponential"),
}


def scene_and_design(
    tracker: str, snapshots: int, word_bits: int, window: int = 32, **scene_options: Any
) -> tuple[Scene, Design]:
    """By default 8 complex channels at 10 dB, with 16-bit input."""
    scene = switching_scene(snapshots, window=window, **scene_options)
    algorithm, kind = TRACKERS[tracker]
    keys = {
        "name": "tracker",
        "algorithm": algorithm,
        "channels": scene.samples.shape[1],
        "complex": True,
        "threshold": scene.threshold,
        "window": {"kind": kind, "length": window},
        "fixed": {"input_bits": 16, "word_bits": word_bits},
    }
    return scene, Design.from_dict(keys)
