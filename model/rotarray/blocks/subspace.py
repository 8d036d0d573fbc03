"""The stages that the sections of a subspace design switch on."""

from rotarray.block.contract import Block
from rotarray.blocks.hopping.block import HoppingBlock
from rotarray.blocks.tracker.block import TrackerBlock
from rotarray.design import Design


def subspace_block(design: Design) -> Block:
    if design.directions is None:
        return _core(design)

    from rotarray.blocks.directions.block import DirectionsBlock
    from rotarray.blocks.talkers.block import TalkersBlock

    if design.stft is not None:
        return TalkersBlock(design, _core)
    return DirectionsBlock(design, lambda name: _core(design.model_copy(update={"name": name})))


def _core(design: Design) -> Block:
    return HoppingBlock(design) if design.window.kind == "hopping" else TrackerBlock(design)
