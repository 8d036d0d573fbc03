"""The stages that the sections of a subspace design switch on."""

from rotarray.block.contract import Block
from rotarray.blocks.tracker.block import TrackerBlock
from rotarray.design import Design


def subspace_block(design: Design) -> Block:
    return TrackerBlock(design)
