"""What other tools need to take a tracker in: a file list, a core, constraints and a bench."""

from rotarray_hdl.integration.sources import integration_files, integration_section

__all__ = ["integration_files", "integration_section"]
