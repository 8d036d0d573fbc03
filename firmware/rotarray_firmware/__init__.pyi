from .blocks.tracker.cost import processor_cost as processor_cost
from .blocks.tracker.engine import CEngine as CEngine
from .blocks.tracker.sources import firmware_files as firmware_files
from .blocks.tracker.sources import readme_section as readme_section
from .blocks.tracker.sources import targets_for_edits as targets_for_edits
from .targets.measure import ProcessorCost as ProcessorCost
