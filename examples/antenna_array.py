"""Count and locate sources with eight antennas and an 18-bit tracker.

Run: python examples/antenna_array.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np

from rotarray import Design
from rotarray.doa import Geometry
from rotarray.scenes import direction_scene
from rotarray_flow import find_directions

folder = Path(sys.argv[1] if len(sys.argv) > 1 else "build/antenna_array")

# Sources at -20° and 20°, then at -50°, 0°, 40° and 70°, in turn every 150 snapshots.
scene = direction_scene(600, snr_db=20)
design = Design.from_dict(
    {
        "name": "array8",
        "algorithm": "surv",
        "channels": 8,
        "complex": True,
        "threshold": scene.threshold,
        "window": {"kind": "sliding", "length": 32},
        "fixed": {"word_bits": 18},
    }
)

# engine="c" or engine="verilator" gives the same bits from the generated code.
result = find_directions(scene.samples, Geometry.line(8, spacing=0.5), design=design, every=1)
for at in (149, 299):
    angles = result.history[at][np.isfinite(result.history[at])]
    listed = ", ".join(f"{angle:z.0f}" for angle in angles)
    print(f"snapshot {at}: {result.rank[at]} sources at {listed} degrees")

result.write(folder / "directions.csv", folder / "directions.png")
print(f"The table and the plot are in {folder}")
