"""The denoiser's C side."""

import textwrap
from typing import Any

from rotarray.block.streams import Array
from rotarray.blocks.denoiser import bands
from rotarray.blocks.denoiser.plan import FLOOR, RATIO_BITS
from rotarray_firmware.blocks.tracker.dialect import Dialect
from rotarray_firmware.blocks.tracker.library import library_files
from rotarray_firmware.side import CSide, Storage


class Side(CSide):
    def library(self) -> dict[str, str]:
        name, plan = self.block.name, self.block.plan
        own = {f"{name}.{kind}": self.render(f"denoiser.{kind}") for kind in "hc"}
        if plan.bands:
            own |= {f"{name}_noise.{kind}": self.render(f"noise.{kind}") for kind in "hc"}
        return own | library_files(Dialect(plan.tracker))

    def context(self) -> dict[str, Any]:
        plan = self.block.plan
        ulv, sum_bits = plan.tracker.design.name, plan.bands.sum_bits if plan.bands else 0
        return {
            "ulv": ulv,
            "ULV": ulv.upper(),
            "band": bands,
            "FLOOR": FLOOR,
            "RATIO_BITS": RATIO_BITS,
            "sum_type": "u" + Storage.holding(max(sum_bits, 32)).name,
            "table_row": _table_row,
        }


def _table_row(codes: Array, *, braces: bool = False) -> str:
    text = ", ".join(map(str, codes))
    row, indent = (f"{{{text}}},", " " * 5) if braces else (f"{text},", " " * 4)
    return textwrap.fill(row, 100, initial_indent=" " * 4, subsequent_indent=indent)
