"""Memory and CPU time of `rotarray init` and `rotarray doa` on 10 MB, and on 100 MB.

The radio capture has 4 channels of complex64 with offsets, a steady source and a packet in every
2 MB. The sound has 4 channels of float32 at 16 kHz with a hiss that is on half the time.
Run: python benchmarks/long_captures.py
"""

import tempfile
from pathlib import Path

import numpy as np

from long_recordings import run, write_repeated
from rotarray.scenes import steering

COMMANDS = {
    "init": ("radio", "init {} --out design.toml"),
    "doa": ("radio", "doa {} --spacing 0.5 --out rows.csv"),
    "doa, sound": ("sound", "doa {} --pitch 0.03 --band 1000 3500 --sample-rate 16000"),
}


def pieces() -> dict[str, np.ndarray]:
    """2 MB of each."""
    random = np.random.default_rng(0)
    signals = random.normal(size=(62_500, 12)).view(complex)
    signals[300:, 1] = 0
    radio = signals[:, :2] @ steering([-20, 25], 4).T + 0.05 * signals[:, 2:] + [1, 2j, 0, -1]
    hiss = random.normal(size=125_003) * (np.arange(125_003) < 62_500)
    sound = np.column_stack([hiss[k : k + 125_000] for k in range(4)])
    sound += 0.02 * random.normal(size=sound.shape)
    return {"radio": radio.astype(np.complex64), "sound": sound.astype(np.float32)}


def main(folder: Path) -> None:
    for kind, piece in pieces().items():
        np.save(folder / f"{kind}0.npy", piece[:4000])
        for megabytes in (10, 100):
            write_repeated(folder / f"{kind}{megabytes}.npy", piece, megabytes // 2)
    for label, (kind, line) in COMMANDS.items():
        # The first run may compile.
        _, (start, _), short, long = (
            run(folder, *line.format(f"{kind}{size}.npy").split()) for size in (0, 0, 10, 100)
        )
        print(
            f"{label}: {start:.1f} s to start; 10 MB {short[0] - start:.1f} s more, "
            f"{short[1]:.0f} MB; 100 MB {long[0] - start:.1f} s more, {long[1]:.0f} MB"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
