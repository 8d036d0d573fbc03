"""python -m rotarray_hdl.pin_dsps NETLIST.json PLACED.json > PINNED.json

Pins the DSPs of your own ECP5-85 project, as `rotarray cost` does for a design. NETLIST.json is
from Yosys's `synth_ecp5 -json`, and PLACED.json from `nextpnr-ecp5 --85k --no-route --write` on it.
"""

import sys
from pathlib import Path

from rotarray.errors import InputError
from rotarray_hdl.synthesis.floorplan import pin_dsps
from rotarray_hdl.synthesis.targets import TARGETS


def main(paths: list[str]) -> None:
    if len(paths) != 2:
        sys.exit(__doc__)
    try:
        netlist, trial = (Path(path).read_bytes() for path in paths)
        sys.stdout.buffer.write(pin_dsps(netlist, trial, TARGETS["ecp5"]))
    except (InputError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main(sys.argv[1:])
