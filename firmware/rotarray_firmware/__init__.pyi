from .cost import processor_cost as processor_cost
from .engine import CEngine as CEngine
from .package import firmware_files as firmware_files
from .package import readme_section as readme_section
from .targets.measure import ProcessorCost as ProcessorCost
