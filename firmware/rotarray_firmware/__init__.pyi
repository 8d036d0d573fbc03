from .tracker.engine import CEngine as CEngine
from .tracker.sources import firmware_files as firmware_files
from .tracker.sources import readme_section as readme_section
