"""The beam's SINR beside float64's, and power inversion.

A half-wavelength line, windows of 256, 16-bit input that the jammers fill. Float64 is NumPy on
the unrounded samples, with the same windows and no loading.

Run: python benchmarks/beam_accuracy.py
"""

import numpy as np

from rotarray import Design
from rotarray.scenes import steering
from rotarray_flow import open_engine

HOP, HOPS = 256, 200
LOOK, JAMMERS = 10.0, (-40.0, -15.0, 35.0)


def gaussian(random: np.random.Generator, *shape: int) -> np.ndarray:
    return random.normal(0, np.sqrt(0.5), (*shape, 2)) @ [1, 1j]


def beam_of(rows: np.ndarray, **keys: object) -> np.ndarray:
    """From the third hop on."""
    design = {"name": "beam", "algorithm": "surv", "channels": rows.shape[1], "complex": True}
    design |= {"threshold": 50.0, "full_scale": 1.05 * float(np.abs(rows).max())}
    design |= {"window": {"kind": "hopping", "length": HOP}, "array": {"spacing": 0.5}}
    return (
        open_engine("model", Design.from_dict(design | {"beam": keys})).push(rows).beam[2 * HOP :]
    )


def numpy_beam(rows: np.ndarray, vector: np.ndarray) -> np.ndarray:
    hops = rows.reshape(-1, HOP, rows.shape[1])
    solved = np.linalg.solve(hops.swapaxes(1, 2) @ hops.conj(), vector[:, None])[..., 0]
    weights = solved / (solved @ vector.conj())[:, None]
    return np.einsum("hc,htc->ht", weights[:-2].conj(), hops[2:]).ravel()


def decibels(values: np.ndarray) -> float:
    return float(10 * np.log10(np.mean(np.abs(values) ** 2)))


def main() -> None:
    random, count, vector = np.random.default_rng(0), HOP * HOPS, steering([LOOK], 8)[:, 0]
    source, noise = gaussian(random, count), gaussian(random, count, 8)
    jammers = gaussian(random, count, len(JAMMERS)) @ steering(JAMMERS, 8).T
    print("| Jammers over the noise | Float64 | 18-bit weights | 14-bit |\n|---|---|---|---|")
    for level_db in (30, 50, 70):
        rows = np.outer(source, vector) + 10 ** (level_db / 20) * jammers + noise
        beams = [numpy_beam(rows, vector)]
        beams += [beam_of(rows, look=LOOK, weight_bits=bits) for bits in (18, 14)]
        cells = " | ".join(f"{-decibels(beam - source[2 * HOP :]):.2f} dB" for beam in beams)
        print(f"| {level_db} dB | {cells} |")
    rows = 10**2.5 * gaussian(random, count, 1) @ steering([25], 4).T + noise[:, :4]
    left = decibels(beam_of(rows, reference=0))
    print(f"reference = 0, four channels, one jammer at 50 dB: {left:.2f} dB over the noise")


if __name__ == "__main__":
    main()
