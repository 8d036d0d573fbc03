"""Float32 C that restores signals blurred by a fixed kernel."""

from rotarray_firmware.deconvolution.sources import restoration_sources

__all__ = ["restoration_sources"]
