"""The stages that the sections of a subspace design switch on."""

from collections.abc import Callable

from rotarray.block.contract import Block
from rotarray.blocks.beam.stage import BeamBlock
from rotarray.blocks.chain.block import Chain
from rotarray.blocks.dc.block import DcBlock
from rotarray.blocks.hopping.block import HoppingBlock
from rotarray.blocks.tracker.block import TrackerBlock
from rotarray.design import Design


def subspace_block(design: Design) -> Block:
    if design.directions is None:
        return _core(design)

    from rotarray.blocks.directions.block import DirectionsBlock
    from rotarray.blocks.talkers.block import TalkersBlock

    if design.stft is not None:
        return _without_offsets(design, TalkersBlock)
    return DirectionsBlock(design, lambda name: _core(design.model_copy(update={"name": name})))


def _core(design: Design) -> Block:
    return _without_offsets(design, _window)


def _without_offsets(design: Design, build: Callable[[Design], Block]) -> Block:
    """The block that `build` makes, behind a DC blocker if the design asks for one."""
    if not design.input.remove_dc:
        return build(design)
    blocker = DcBlock(design, f"{design.name}_dc")
    core = build(blocker.plan.behind(f"{design.name}_main"))
    return Chain(design, blocker, core, lambda: build(design).summary())


def _window(design: Design) -> Block:
    if design.beam is not None:
        return BeamBlock(design)
    return HoppingBlock(design) if design.window.kind == "hopping" else TrackerBlock(design)
