"""Splits a sound FIT file into its messages, with no help from the code under test."""

import io
import os
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import fitdecode

TIMESTAMP = 253


@dataclass
class Message:
    number: int
    start: int
    end: int
    # Its time, the numbers and sizes of its other fields, and their bytes.
    identity: tuple[object, ...]


@dataclass
class Definition:
    number: int
    order: Literal["little", "big"]
    length: int
    # Where the timestamp is after the record's header, if there is one.
    time_at: int | None
    other_fields: tuple[tuple[int, int], ...]


def read_definition(file: bytes, at: int) -> tuple[Definition, int]:
    """The definition at an offset, and the offset after it."""
    order: Literal["little", "big"] = "big" if file[at + 2] else "little"
    definition = Definition(int.from_bytes(file[at + 3 : at + 5], order), order, 0, None, ())
    lists = 2 if file[at] & 0x20 else 1
    at += 5
    for is_developer in range(lists):
        for field in range(at + 1, at + 1 + 3 * file[at], 3):
            number, size = file[field], file[field + 1]
            if (number, size, is_developer) == (TIMESTAMP, 4, 0):
                definition.time_at = definition.length
            else:
                definition.other_fields += ((number, size),)
            definition.length += size
        at += 1 + 3 * file[at]
    return definition, at


def messages(file: bytes) -> list[Message]:
    """The data messages of the first file of a chain."""
    if not file:
        return []
    at, end = file[0], file[0] + int.from_bytes(file[4:8], "little")
    definitions: dict[int, Definition] = {}
    found, clock = [], 0
    while at < end:
        header = file[at]
        if header & 0xC0 == 0x40:
            definitions[header & 15], at = read_definition(file, at)
            continue
        it = definitions[header >> 5 & 3 if header & 0x80 else header & 15]
        content, time = file[at + 1 : at + 1 + it.length], None
        if it.time_at is not None:
            time = clock = int.from_bytes(content[it.time_at : it.time_at + 4], it.order)
            content = content[: it.time_at] + content[it.time_at + 4 :]
        elif header & 0x80:
            time = clock = clock + (header - clock) % 32
        found.append(Message(it.number, at, at + 1 + it.length, (time, it.other_fields, content)))
        at += 1 + it.length
    return found


def definitions(file: bytes, number: int) -> list[int]:
    """Where the definitions of one message start. They fill the gaps between the data messages."""
    starts, at = [], file[0]
    for message in messages(file):
        while at < message.start:
            definition, end = read_definition(file, at)
            if definition.number == number:
                starts.append(at)
            at = end
        at = message.end
    return starts


def real_files(largest: int) -> list[Path]:
    paths = sorted(Path(os.environ["SHARED"], "real-files").glob("fit*/*.fit"))
    return [path for path in paths if path.stat().st_size <= largest]


def peer_messages(file: bytes) -> list[Any]:
    """The data messages as fitdecode reads them, with its CRC check on."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        strict = fitdecode.CrcCheck.RAISE
        frames = fitdecode.FitReader(io.BytesIO(file), check_crc=strict, processor=None)
        return [frame for frame in frames if isinstance(frame, fitdecode.FitDataMessage)]


def peer_reads(file: bytes) -> bool:
    try:
        return bool(peer_messages(file))
    except Exception:  # noqa: BLE001 (on odd files it fails with errors of every kind)
        return False
