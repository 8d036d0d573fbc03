"""`rotarray doa`: directions of arrival over time, from any engine's tracked basis."""

from rotarray_flow.directions.job import find_directions
from rotarray_flow.directions.result import Directions

__all__ = ["Directions", "find_directions"]
