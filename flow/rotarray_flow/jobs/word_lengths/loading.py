"""Loading the model before the work starts, so that a first run's wait is explained."""

import numpy as np

from rotarray.blocks.tracker.model import Model
from rotarray.design import Design
from rotarray.recordings import as_recording
from rotarray.support.chunks import paced_blocks
from rotarray.support.progress import Progress


def load_model(design: Design, progress: Progress) -> None:
    silence = as_recording(np.zeros((1, design.channels)))
    for block in paced_blocks(silence, silence.samples, progress, "Loading the model"):
        Model(design).push(block)
