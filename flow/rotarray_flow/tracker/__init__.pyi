from .costing import cost as cost
from .sources import explain as explain
from .sources import generated_files as generated_files
from .sources import load_design as load_design
from .verification import checks as checks
