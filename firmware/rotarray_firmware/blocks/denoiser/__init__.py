"""The streaming denoiser in C, around the tracker's."""

from rotarray_firmware.blocks.denoiser.engine import CDenoiser, processor_cost
from rotarray_firmware.blocks.denoiser.sources import firmware_files, readme_section

__all__ = ["CDenoiser", "firmware_files", "processor_cost", "readme_section"]
