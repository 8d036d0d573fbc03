"""Test vectors for the units: awkward operands, and what the model's arithmetic makes of them."""

import itertools
import random
from collections.abc import Iterator, Sequence

import numpy as np

from rotarray.blocks.tracker.interpreter.assemble import constants_of
from rotarray.blocks.tracker.plan import Plan
from rotarray.fixed import rotations
from rotarray.fixed.jit import Array, entry_point
from rotarray.fixed.rotators import Cordic
from rotarray_hdl.units.timing import rotation_bits, word_bits

Vector = dict[str, int | None]
"""A value for each port. None is an unknown input, or an output that may hold anything."""


def generator_vectors(plan: Plan, count: int) -> Iterator[Vector]:
    bits, parts, constants = plan.factor.bits, plan.parts, constants_of(plan)
    pairs = _pairs(random.Random(1), bits, parts, count)
    for pair, hyperbolic in itertools.product(pairs, (False, True)):
        vector: Vector = {
            "hyperbolic": hyperbolic,
            "keep": _pack(pair[:parts], bits),
            "zero": _pack(pair[parts:], bits),
            **dict.fromkeys(("rotation", "norm", "norm_clipped", "is_weak")),
        }
        if hyperbolic or any(pair[parts:]):
            rotation, norm, clipped, is_weak = _make(_numbers(pair), hyperbolic, constants)
            vector |= {"norm": _pack([norm], bits), "norm_clipped": clipped, "is_weak": is_weak}
            vector["rotation"] = None if hyperbolic else _pack_rotation(plan, rotation)
        yield vector


def rotator_vectors(plan: Plan, count: int) -> Iterator[Vector]:
    source, bits, constants = random.Random(2), word_bits(plan), constants_of(plan)
    pivots = _pairs(source, plan.factor.bits, plan.parts, count)
    for pivot in (pair for pair in pivots if any(pair[plan.parts :])):
        rotation = _make(_numbers(pivot), False, constants)[0]
        is_basis, bypass = source.random() < 0.5, source.random() < 0.15
        word = plan.basis if is_basis else plan.factor
        given = _numbers(_words(source, bits if bypass else word.bits, 2 * plan.parts))
        pair = given.copy()
        clipped = not bypass and _rotate(pair, rotation, is_basis, word.max_code, constants)
        multiplicand = _words(source, plan.basis.bits, plan.parts)
        products = [a * int(b) for a in multiplicand for b in given[1]]
        yield {
            "rotation": None if bypass else _pack_rotation(plan, rotation),
            "is_basis": is_basis,
            "bypass": bypass,
            "first": _pack(given[0], bits),
            "second": _pack(given[1], bits),
            "multiplicand": _pack(multiplicand, plan.basis.bits) if bypass else None,
            "first_out": _pack(pair[0], bits),
            "second_out": _pack(pair[1], bits),
            "clipped": clipped,
            "products": _pack(products, bits + plan.basis.bits) if bypass else None,
        }


def multiplier_vectors(a_bits: int, b_bits: int, count: int) -> Iterator[Vector]:
    source = random.Random(3)
    drawn = [(*_words(source, a_bits, 1), *_words(source, b_bits, 1)) for _ in range(count)]
    for a, b in [*itertools.product(_extremes(a_bits), _extremes(b_bits)), *drawn]:
        product = _pack([a * b], a_bits + b_bits)
        yield {"a": _pack([a], a_bits), "b": _pack([b], b_bits), "product": product}


def _extremes(bits: int) -> tuple[int, ...]:
    return -(1 << (bits - 1)), -1, 0, 1, (1 << (bits - 1)) - 1


def _words(source: random.Random, bits: int, count: int) -> list[int]:
    """Words of about one size, which is full scale half of the time; a few are odd ones out."""
    size = source.choice((bits, source.randint(1, bits)))
    sizes = source.choices((size, source.randint(1, bits), 0), (8, 1, 1), k=count)
    return [
        source.getrandbits(size) - (1 << (size - 1)) if size else source.choice(_extremes(bits))
        for size in sizes
    ]


def _pairs(source: random.Random, bits: int, parts: int, count: int) -> Iterator[list[int]]:
    """The words of two numbers: extremes, then any, with many of nearly equal magnitude."""
    for keep, zero in itertools.product(_extremes(bits), repeat=2):
        yield [keep] * parts + [zero] * parts
    lowest, *_, highest = _extremes(bits)
    for size in range(1, bits):  # Both the sum and the difference fill their words.
        yield [highest] * parts + [highest + 1 - (1 << size)] * parts
    for index in range(count):
        words = _words(source, bits, 2 * parts)
        if index % 3 == 0:
            gaps = _words(source, source.randint(1, bits), parts)
            near = (source.choice((1, -1)) * word + gaps.pop() for word in words[:parts])
            words[parts:] = [min(max(word, lowest), highest) for word in near]
        yield words


def _numbers(words: Sequence[int]) -> Array:
    return np.array(words, np.int64).reshape(2, -1)


def _pack(words: Sequence[int], bits: int) -> int:
    """The first word lowest."""
    return sum((int(word) % (1 << bits)) << (bits * place) for place, word in enumerate(words))


def _pack_rotation(plan: Plan, rotation: tuple[int, int, int, int]) -> int:
    words: Sequence[int]
    if isinstance(plan.rotator, Cordic):
        words = rotation[:3] if plan.parts == 2 else rotation[2:3]
    else:
        words = rotation if plan.parts == 2 else rotation[::2]
    return _pack(words, rotation_bits(plan) // len(words))


@entry_point
def _make(
    pair: Array, hyperbolic: bool, record: Array
) -> tuple[tuple[int, int, int, int], int, bool, bool]:
    constants, is_complex = record[0], pair.shape[1] == 2
    keep = (pair[0, 0], pair[0, 1] if is_complex else 0)
    zero = (pair[1, 0], pair[1, 1] if is_complex else 0)
    rotation, is_weak = (0, 0, 0, 0), False
    if hyperbolic:
        norm, is_weak = rotations.hyperbolic_norm(keep, zero, is_complex, constants)
    else:
        rotation, norm = rotations.make_rotation(keep, zero, is_complex, constants)
    stored, clipped = rotations.store_norm(norm, constants)
    return rotation, stored[0], clipped, is_weak


@entry_point
def _rotate(
    pair: Array, rotation: tuple[int, int, int, int], is_basis: bool, largest: int, record: Array
) -> bool:
    applied = rotations.conjugate(rotation, record[0]) if is_basis else rotation
    return rotations.rotate(pair[:1], pair[1:], applied, largest, record[0])
