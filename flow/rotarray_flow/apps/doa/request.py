"""What a user asked `find_directions` for."""

from dataclasses import dataclass

from rotarray.design import Design
from rotarray.doa import Geometry
from rotarray.doa.wideband import Method
from rotarray.support.arguments import Array


@dataclass(frozen=True, eq=False)
class Request:
    """The checked arguments that both kinds of array need."""

    geometry: Geometry
    gains: Array | None
    speed: float
    design: Design | None
    sources: int | None
    method: Method
    keep_offsets: bool
