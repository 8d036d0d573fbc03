"""An input stream with beats lost, repeated and inserted, and what the framing must make of it."""

import random
from collections.abc import Collection, Mapping, Sequence
from itertools import cycle
from typing import Literal, NamedTuple, get_args

Fault = Literal["lost", "repeated", "inserted", "cut"]
"""A cut is a stray tlast, on a beat of its own or on one of the snapshot's."""

Ports = Mapping[str, Sequence[int]]
"""Each port's value in each beat."""


class Damage(NamedTuple):
    beats: dict[str, list[int]]
    stand_ins: list[int | None]
    """For each snapshot, the one that the core gets in its place; None for zeros."""
    flagged: list[int]
    """The snapshots that carry a flag."""
    faulty_frames: int


def faults_for(beats: int) -> tuple[Fault, ...]:
    """Those after which snapshots of so many beats are still counted rightly."""
    if beats == 1:
        return ()  # A beat is a whole snapshot, so nothing shows.
    if beats == 2:
        return ("repeated", "inserted")
    return tuple(fault for fault in get_args(Fault) if fault != "cut" or beats > 3)


def damaged(ports: Ports, beats: int, bands: int, victims: Collection[int], seed: int) -> Damage:
    """One fault in each of the snapshots `victims`, of each kind in turn and at a random beat.

    A victim must not be the first snapshot or the last, nor follow another.
    """
    source, kinds = random.Random(seed), cycle(faults_for(beats))
    rows = [dict(zip(ports, row, strict=True)) for row in zip(*ports.values(), strict=True)]
    sent: list[dict[str, int]] = []
    stand_ins: list[int | None] = []
    flagged: list[int] = []
    faulty_frames = 0
    for snapshot in range(len(rows) // beats):
        frame, is_whole = rows[snapshot * beats : (snapshot + 1) * beats], True
        if faults_for(beats) and snapshot in victims:
            kind = next(kinds)
            # The last beat is the hardest to lose or repeat, as its tlast goes with it.
            at = source.choice((beats - 1, source.randrange(beats)))
            is_whole = kind == "repeated" and at == beats - 1
            frame = _spoilt(frame, kind, at, source)
            flagged.append(snapshot + is_whole)
            faulty_frames += 2 if kind == "cut" else 1
            if kind == "cut" and not any(row["s_axis_tlast"] for row in frame[: beats // 2]):
                flagged.append(snapshot + 1)  # The first part counted, and the second is a stray.
        elif sent and not sent[-1]["s_axis_tlast"]:
            is_whole = False  # It has run together with the one before.
            flagged.append(snapshot)
        if is_whole:
            stand_ins.append(snapshot)
        else:
            stand_ins.append(stand_ins[-bands] if snapshot >= bands else None)
        sent += frame
    columns = {port: [row[port] for row in sent] for port in ports}
    return Damage(columns, stand_ins, flagged, faulty_frames)


def _spoilt(
    frame: list[dict[str, int]], kind: Fault, at: int, source: random.Random
) -> list[dict[str, int]]:
    stray = frame[at] | {"s_axis_tdata": source.choice(frame)["s_axis_tdata"], "s_axis_tlast": 0}
    match kind:
        case "lost":
            return frame[:at] + frame[at + 1 :]
        case "repeated":
            return frame[: at + 1] + frame[at:]
        case "inserted":
            return [*frame[:at], stray, *frame[at:]]
    at = source.randrange(1, len(frame) - 1)
    return [*frame[:at], frame[at] | {"s_axis_tlast": 1}, *frame[at + source.randrange(2) :]]
