"""A recording through a denoiser design, in any engine."""

import itertools
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from rotarray.blocks.denoiser import DenoiserDesign, DenoiserEngine
from rotarray.blocks.denoiser.whitening import FEWEST_SAMPLES, whitened_level
from rotarray.blocks.table import load_design
from rotarray.design import Design
from rotarray.design.schema import DesignFile
from rotarray.errors import InputError, RotarrayWarning
from rotarray.noise_reduction.options import DESIGN_FLAGS, DenoiseOptions
from rotarray.noise_reduction.reduction import check_real, check_reference
from rotarray.recordings import Recording
from rotarray.support.arguments import Array
from rotarray.support.files import FileName
from rotarray_flow.engines import open_engine

BLOCK = 2048
MOST_CHANNELS = 32
"""Each has an engine of its own, which may be a process."""


def as_denoiser(design: FileName | DesignFile, options: DenoiseOptions) -> DenoiserDesign:
    """A denoiser's design, or the one that a ULV tracker's design stands for."""
    usual = DenoiseOptions()
    rest = replace(options, method=usual.method, gain=usual.gain, floor=None, track=None)
    is_fixed = rest != usual or options.method not in (usual.method, "ulv")
    if is_fixed or options.gain not in (usual.gain, "ls", "mv"):
        raise InputError(f"a design fixes its method and its window. {DESIGN_FLAGS}")
    loaded = load_design(design)
    if isinstance(loaded, Design):
        loaded = DenoiserDesign.around(loaded)
    if not isinstance(loaded, DenoiserDesign):
        raise InputError(f'algorithm = "{loaded.algorithm}" cannot denoise. Give a "denoiser".')
    gain = None if options.gain == usual.gain else options.gain
    changes = {"gain": gain, "floor": options.floor, "noise.track": options.track}
    return loaded.changed({key: value for key, value in changes.items() if value is not None})


def streamed(
    recording: Recording, design: DenoiserDesign, engine: str, noise: Recording | float | None
) -> Iterator[Array]:
    """The output without its delay, as samples × channels. `noise` replaces the design's level."""
    check_real(recording)
    if recording.channels > MOST_CHANNELS:
        raise InputError(
            f"{recording.name} has {recording.channels} channels, and a design runs on at most "
            f"{MOST_CHANNELS}. Choose some with --columns."
        )
    if noise is not None and design.noise.track:
        raise InputError(
            "this design finds its own noise. Leave out the noise's flag, or remove noise.track."
        )
    design.warn_of_rate(recording)
    if isinstance(noise, Recording):
        check_reference(noise, recording, FEWEST_SAMPLES)
        levels = whitened_level(noise, design.noise.whitening or [])
    else:
        levels = np.array([design.nominal_level if noise is None else noise])
    with ExitStack() as stack:
        engines = []
        for level in np.broadcast_to(levels, recording.channels):
            engines.append(stack.enter_context(open_engine(engine, design)))
            if noise is not None:
                engines[-1].set_noise_level(float(level))
        yield from _aligned(recording, engines)


def _aligned(recording: Recording, engines: list[DenoiserEngine]) -> Iterator[Array]:
    early, overflows = engines[0].plan.delay, 0
    for block in itertools.chain(recording.blocks(BLOCK), [np.zeros((early, len(engines)))]):
        results = [engine.push(signal) for engine, signal in zip(engines, block.T, strict=True)]
        overflows += sum(int(result.overflow.sum()) for result in results)
        yield np.column_stack([result.output[early:] for result in results])
        early = max(early - len(block), 0)
    if overflows:
        warnings.warn(
            f"{overflows:,} samples overflowed and were clipped. Raise the design's full_scale.",
            RotarrayWarning,
            stacklevel=2,
        )
