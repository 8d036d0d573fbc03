from .targets.measure import ProcessorCost as ProcessorCost
from .tracker.cost import processor_cost as processor_cost
from .tracker.engine import CEngine as CEngine
from .tracker.sources import firmware_files as firmware_files
from .tracker.sources import readme_section as readme_section
from .tracker.sources import targets_for_edits as targets_for_edits
