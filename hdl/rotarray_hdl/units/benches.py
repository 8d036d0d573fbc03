"""The units' cocotb benches. They carry the model's answers, so they need cocotb alone."""

from collections.abc import Iterable, Mapping

from rotarray.blocks.tracker.plan import Plan
from rotarray_codegen.templates import render
from rotarray_hdl.units.timing import latencies, word_bits


def unit_bench_files(plan: Plan, count: int = 300) -> dict[str, str]:
    """A bench for each unit, with `count` random operands beside the extreme ones."""
    from rotarray_hdl.units import vectors  # Slow to import: it loads the compiled model.

    name, latency = plan.design.name, latencies(plan)
    # The rotator's latencies count from its own input registers.
    turned = dict.fromkeys(("first_out", "second_out", "clipped"), latency.rotator + 1)
    norm = dict.fromkeys(("norm", "norm_clipped", "is_weak"), latency.maker)
    units = {
        "rotation_generator": (
            {"rotation": latency.maker - 1, **norm},
            vectors.generator_vectors(plan, count),
        ),
        "rotator": (
            {**turned, "products": latency.multiplier + 1},
            vectors.rotator_vectors(plan, count),
        ),
        "multiplier": (
            {"product": latency.multiplier},
            vectors.multiplier_vectors(word_bits(plan), plan.basis.bits, count),
        ),
    }
    files = {
        "tb/unit_vectors.py": render(__package__, "unit_vectors.py.j2"),
        "tb/test_fifo.py": render(__package__, "test_fifo.py.j2", name=name),
    }
    for unit, (clocks, rows) in units.items():
        context = {"name": name, "unit": unit, "latencies": clocks}
        files[f"tb/test_{unit}.py"] = render(__package__, "test_unit.py.j2", **context)
        files[f"tb/{unit}_vectors.txt"] = vector_table(rows)
    return files


def vector_table(vectors: Iterable[Mapping[str, int | None]]) -> str:
    rows = list(vectors)
    lines = [["x" if word is None else f"{word:x}" for word in row.values()] for row in rows]
    return "".join(" ".join(line) + "\n" for line in [list(rows[0]), *lines])
