from .blocks.tracker.engine import RtlEngine as RtlEngine
from .folder import hdl_files as hdl_files
from .folder import readme_section as readme_section
from .folder import run_benches as run_benches
from .folder import run_folder_benches as run_folder_benches
