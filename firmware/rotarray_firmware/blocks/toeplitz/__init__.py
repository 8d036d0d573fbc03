"""The Toeplitz array in C: its sources, running it, and what it costs."""

from rotarray_firmware.blocks.toeplitz.cost import processor_cost
from rotarray_firmware.blocks.toeplitz.engine import ToeplitzCEngine
from rotarray_firmware.blocks.toeplitz.sources import firmware_files, readme_section

__all__ = ["ToeplitzCEngine", "firmware_files", "processor_cost", "readme_section"]
