"""The streaming denoiser on speech: its tables in docs/denoising.md.

Run: ROTARRAY_RECORDINGS=FOLDER python benchmarks/denoising_design.py [PART ...]
"""

import sys
from pathlib import Path

import numpy as np

from denoising_mixtures import NOISES, RATE, SPEAKERS, mixture, print_head, print_row
from rotarray.blocks.denoiser import DenoiserModel, FloatDenoiser, load_denoiser
from rotarray.blocks.denoiser.design import USUAL_WHITENING, measured_noise
from rotarray.recordings import as_recording
from rotarray_firmware import processor_cost
from rotarray_flow import open_engine
from rotarray_hdl.blocks.denoiser.timing import cycles_per_sample

EXAMPLE = load_denoiser(Path(__file__).parents[1] / "examples" / "denoiser.toml")
SECOND = slice(RATE // 2, 3 * RATE // 2)


def case(speaker, noise):
    """A mixture, and the example design fitted to its noise."""
    mix = mixture(speaker, noise)
    order = 0 if noise == "white" else USUAL_WHITENING
    return mix, EXAMPLE.changed({"noise": measured_noise(as_recording(mix.reference), order)})


def quality():
    print_head("Noise", "Male: 18 bits", "float", "Female: 18 bits", "float")
    for noise in NOISES:
        snrs = []
        for mix, design in (case(speaker, noise) for speaker in SPEAKERS):
            for engine in (DenoiserModel(design), FloatDenoiser(design)):
                delay = engine.plan.delay
                snrs.append(mix.snr(engine.push(np.pad(mix.noisy, (0, delay))).output[delay:]))
        print_row(noise, *(f"{snr:.2f}" for snr in snrs))


def processors():
    print_head(
        *("Processor", "Noise", "Instructions a sample", "at worst"),
        *("Millions a second", "Code, bytes", "RAM and stack, bytes"),
    )
    for target in ("cortex-m4", "cortex-m55"):
        for noise in ("white", "cafe"):
            mix, design = case("male", noise)
            cost = processor_cost(design, target, as_recording(mix.noisy[SECOND]))
            mean = cost.instructions_per_snapshot
            print_row(
                *(target, noise, f"{mean:,.0f}", f"{cost.worst_instructions:,}"),
                f"{mean * RATE / 1e6:.0f}",
                *(f"{cost.code_bytes:,}", f"{cost.ram_bytes + cost.stack_bytes:,}"),
            )


def verilog():
    mix, design = case("male", "white")
    expected = DenoiserModel(design).push(mix.noisy[SECOND])
    with open_engine("verilator", design) as engine:
        found = engine.push(mix.noisy[SECOND])
    equal = (found.output == expected.output) & (found.overflow == expected.overflow)
    clocks = np.diff(engine.runner.result_cycles)
    print_head("Samples equal to the model's", "Clocks a sample", "at worst", "Bound")
    bound = cycles_per_sample(engine.plan)
    print_row(f"{equal.sum():,} of {len(equal):,}", f"{clocks.mean():.0f}", clocks.max(), bound)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (quality, processors, verilog)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(f"{__doc__}\nThe parts are {', '.join(parts)}.")
    for name in sys.argv[1:] or parts:
        parts[name]()
