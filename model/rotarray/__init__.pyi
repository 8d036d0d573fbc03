from .linalg.angles import canonical_angles as canonical_angles
from .linalg.angles import subspace_distance as subspace_distance
from .linalg.surv import SURVTracker as SURVTracker
from .linalg.surv import surv as surv
