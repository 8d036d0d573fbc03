"""The denoiser's C side."""

from typing import Any

from rotarray.blocks.denoiser.plan import GAIN_FRACTION, RATIO_BITS
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.library import library_files
from rotarray_firmware.side import CSide


class Side(CSide):
    def library(self) -> dict[str, str]:
        own = {f"{self.block.name}.{kind}": self.render(f"denoiser.{kind}") for kind in "hc"}
        return own | library_files(Dialect(self.block.plan.tracker))

    def context(self) -> dict[str, Any]:
        tracker = self.block.plan.tracker
        constants = {"RATIO_BITS": RATIO_BITS, "GAIN_FRACTION": GAIN_FRACTION}
        return {"c": Dialect(tracker), "ulv": tracker.design.name, **constants}
