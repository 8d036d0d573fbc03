"""A beam's C library, which stands on the Cholesky factorisation's."""

from rotarray.blocks.beam import plan as rules
from rotarray.blocks.beam.plan import BeamPlan
from rotarray_codegen.templates import render


def beam_files(name: str, plan: BeamPlan, sample: str) -> dict[str, str]:
    """`name`_beam.h and `name`_beam.c, for samples of the C type `sample`."""
    words, shift = plan.first_weights
    context = {"name": name, "NAME": name.upper(), "plan": plan, "rules": rules, "sample": sample}
    context |= {"first_words": words.ravel().tolist(), "first_shift": shift}
    return {
        f"{name}_beam.{kind}": render(__package__, f"beam.{kind}.j2", **context) for kind in "hc"
    }
