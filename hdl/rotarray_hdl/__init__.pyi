from .engine import RtlEngine as RtlEngine
from .package import hdl_files as hdl_files
from .package import readme_section as readme_section
from .package import run_folder_benches as run_folder_benches
