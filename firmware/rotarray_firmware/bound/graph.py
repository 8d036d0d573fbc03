"""A function's blocks, in an order in which paths that part will meet again."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rotarray_firmware.bound.code import (
    Compute,
    Decoder,
    Load,
    NoBoundError,
    Node,
    Operand,
    Operation,
)


class Block(NamedTuple):
    """A `Node` whose successors are places in the order."""

    instructions: int
    operations: list[Operation]
    successors: tuple[int, ...]
    callee: int | None = None
    leaves: tuple[int, ...] = ()
    """The loops, by their latches, that it can leave."""
    is_latch: bool = False
    """An empty block behind a loop, where all of one pass's paths wait for each other."""


class _Latch(NamedTuple):
    head: Hashable


def ordered_blocks(decoder: Decoder, entry: int) -> list[Block]:
    """Every edge points forward, except those from a latch. A loop's blocks lie together."""
    nodes = _joined(_reachable(decoder, entry), entry)
    order = _order(list(nodes), nodes, None)
    index = {place: number for number, place in enumerate(order)}
    loops = [(index[x.head], index[x]) for x in order if isinstance(x, _Latch)]
    blocks = []
    for number, place in enumerate(order):
        if isinstance(place, _Latch):
            blocks.append(Block(0, [], (index[place.head],), is_latch=True))
            continue
        node = nodes[place]
        successors = tuple(index[x if index[x] > number else _Latch(x)] for x in node.successors)
        furthest = max(successors, default=0)
        # Going round an outer loop again leaves the inner ones too.
        leaves = tuple(latch for head, latch in loops if head <= number < latch < furthest)
        blocks.append(Block(node.instructions, node.operations, successors, node.callee, leaves))
    return blocks


def arguments_read(
    blocks: list[Block], registers: tuple[str, ...], of_callee: Callable[[int], set[str]]
) -> set[str]:
    """Those of `registers` that a function may read before it writes them."""
    read: set[Operand] = set()
    unwritten: dict[int, set[str]] = {0: set(registers)}
    for number, block in enumerate(blocks):  # Going round a loop can only write more.
        left = unwritten.get(number, set())
        for step in block.operations if left else ():
            read |= left.intersection(_sources(step))
            if isinstance(step, Compute | Load):
                left.discard(step.target)
        if block.callee is not None and left:
            read |= left & of_callee(block.callee)
        for successor in block.successors:
            unwritten.setdefault(successor, set()).update(left)
    return {name for name in registers if name in read}


def _sources(step: Operation) -> tuple[Operand, ...]:
    if isinstance(step, Compute):
        return step.left, step.right
    return () if isinstance(step, Load) else (step.source,)


def _reachable(decoder: Decoder, entry: int) -> dict[Hashable, Node]:
    nodes: dict[Hashable, Node] = {}
    waiting: list[Hashable] = [entry]
    while waiting:
        if (place := waiting.pop()) not in nodes:
            try:
                nodes[place] = decoder.node(place)
            except (LookupError, ValueError) as error:
                raise NoBoundError("an instruction has a form that is not known") from error
            waiting += nodes[place].successors
    return nodes


def _joined(nodes: dict[Hashable, Node], entry: int) -> dict[Hashable, Node]:
    """Each straight run as one node. A node comes after the one by which it was found."""
    ways_in = Counter([entry, *(place for node in nodes.values() for place in node.successors)])
    joined = {}
    for place in list(nodes):
        if (node := nodes.pop(place, None)) is None:
            continue
        count, operations = node.instructions, list(node.operations)
        while len(node.successors) == 1 and ways_in[node.successors[0]] == 1 and not node.callee:
            node = nodes.pop(node.successors[0])
            count += node.instructions
            operations += node.operations
        joined[place] = node._replace(instructions=count, operations=operations)
    return joined


def _order(
    places: list[Hashable], nodes: Mapping[Hashable, Node], head: Hashable
) -> list[Hashable]:
    """A weak topological order: without the edges to `head`, the cycles left are inner loops."""
    number = {place: index for index, place in enumerate(places)}
    edges = [
        (number[place], number[successor])
        for place in places
        for successor in nodes[place].successors
        if successor in number and successor != head
    ]
    ends = np.array(edges, int).reshape(-1, 2).T
    matrix = coo_array((np.ones(len(edges)), (ends[0], ends[1])), shape=(len(places),) * 2)
    labels = connected_components(matrix, connection="strong")[1].tolist()
    members: dict[int, list[Hashable]] = {}
    for place, label in zip(places, labels, strict=True):
        members.setdefault(label, []).append(place)
    sorter, cyclic = TopologicalSorter[int](dict.fromkeys(members, ())), set()
    for start, end in edges:
        if labels[start] == labels[end]:
            cyclic.add(labels[start])
        else:
            sorter.add(labels[end], labels[start])
    order: list[Hashable] = []
    for label in sorter.static_order():
        group = members[label]
        order += [*_order(group, nodes, group[0]), _Latch(group[0])] if label in cyclic else group
    return order
