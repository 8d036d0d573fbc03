"""Cancel a moving jammer that is 40 dB stronger than the wanted signal.

The threshold lies between the two, so the tracked subspace holds the jammer alone, and the
tracker's residual output holds all the rest.

Run: python examples/interferer.py
"""

import numpy as np

from rotarray import Design, Model
from rotarray.doa import Geometry

SNAPSHOTS, WINDOW = 4000, 64
WANTED, JAMMER, NOISE = 0.002, 0.2, 0.0005

random = np.random.default_rng(0)
array = Geometry.line(8)
look = array.steering(10)[:, 0]
symbols = random.choice([-1.0, 1.0], SNAPSHOTS)
jamming = np.exp(2j * np.pi * random.random(SNAPSHOTS))
samples = WANTED * np.outer(symbols, look)
samples += JAMMER * jamming[:, None] * array.steering(np.linspace(-30, -28, SNAPSHOTS)).T
samples += NOISE * random.normal(scale=np.sqrt(0.5), size=(SNAPSHOTS, 16)).view(complex)

design = Design.from_dict(
    {
        "name": "canceller",
        "algorithm": "ulv",
        "channels": 8,
        "complex": True,
        # A source of amplitude a has the singular value a·√(channels·window).
        "threshold": float(np.sqrt(WANTED * JAMMER * 8 * WINDOW)),
        "output": "residual",
        "window": {"kind": "exponential", "length": WINDOW},
    }
)
trace = Model(design).push(samples)

print(f"interferers: {trace.rank[-1]}")
for label, snapshots in {"before": samples, "after": trace.output}.items():
    beam = (snapshots @ look.conj())[WINDOW:]
    wrong = np.mean(np.sign(beam.real) != symbols[WINDOW:])
    print(f"{label}: {wrong:.1%} of the symbols are wrong")
