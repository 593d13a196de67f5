"""Times repair and redact on 1 MB and on 10 MB of each kind of input, hostile ones too."""

import random
import resource
import struct
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from tools import FITCONFORM, require

SMALL = 1_000_000
START = 1_000_000_000
ROUNDS = 3
UINT8, UINT16, UINT32 = (1, 0x02), (2, 0x84), (4, 0x86)


def define(local: int, message: int, fields: dict[int, tuple[int, int]]) -> bytes:
    head = struct.pack("<BxxHB", 0x40 | local, message, len(fields))
    return head + b"".join(bytes([number, *kind]) for number, kind in fields.items())


def header(size: int) -> bytes:
    return struct.pack("<BBHI4s", 12, 0x20, 2100, size, b".FIT")


RECORD = define(1, 20, {253: UINT32, 5: UINT32, 7: UINT16, 3: UINT8})
LAP = define(2, 19, {253: UINT32, 2: UINT32, 7: UINT32, 25: (1, 0)})
OPENING = define(0, 0, {0: (1, 0)}) + bytes([0, 4]) + RECORD + LAP


def record(second: int) -> bytes:
    return struct.pack("<BIIHB", 1, START + second, second * 500, 200 + second % 7, 140)


def ride(size: int, after: Callable[[int], bytes]) -> bytes:
    """A file with a wrong CRC, that has `after(second)` after each record."""
    body, second = bytearray(OPENING), 0
    while len(body) < size:
        body += record(second) + after(second)
        second += 1
    return header(len(body)) + body + b"no"


def lap(second: int) -> bytes:
    """Each is of another sport than the last, and so needs a session of its own."""
    return struct.pack("<BIIIB", 2, START + second, START + second - 1, 1000, 1 + second % 2)


def new_layout(second: int) -> bytes:
    kinds = {253: UINT32, 5: UINT32, 7: UINT16, 140 + second % 100: (1, 2)}
    return define(1, 20, kinds) + define(3, 1000 + second % 60_000, {second % 249: UINT8})


def every(period: int, damage: Callable[[], bytes]) -> Callable[[int], bytes]:
    return lambda second: b"" if second % period else damage()


def inputs(size: int) -> dict[str, bytes]:
    dice = random.Random(1)
    opening = ride(1000, lambda _: b"")
    tiny = ride(100, lambda _: b"")
    return {
        "A ride with a wrong CRC": ride(size, lambda _: b""),
        "A hole after every 100 records": ride(size, every(100, lambda: bytes(512))),
        "Noise after every 20 records": ride(size, every(20, lambda: dice.randbytes(64))),
        "A lap of another sport after each record": ride(size, lap),
        "Two new definitions after each record": ride(size, new_layout),
        "A short ride, then only noise": opening + dice.randbytes(size),
        "A short ride, then only its record header": opening + bytes([1]) * size,
        "A short ride, then the starts of long definitions": opening
        + bytes([0x41, 0, 0, 20, 0, 255]) * (size // 6),
        "Only headers, each claiming half the file": header(size // 2) * (size // 12),
        "A chain of tiny broken rides": tiny * (size // len(tiny)),
    }


def seconds(command: str, path: Path) -> float:
    """The least processor time of a few runs."""

    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    def once() -> float:
        before = used()
        words = [FITCONFORM, command, str(path), "-o", "-"]
        done = subprocess.run(words, capture_output=True, check=False)
        require(done.returncode in (0, 1, 2), words, done.stderr)
        return used() - before

    first = once()
    return first if first > 1 else min(first, *(once() for _ in range(ROUNDS - 1)))


def main(folder: Path) -> None:
    small, large = inputs(SMALL), inputs(10 * SMALL)
    print("| Input | `repair`, 1 MB | 10 MB | Ratio | `redact`, 1 MB | 10 MB | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in small:
        (folder / "small.fit").write_bytes(small[name])
        (folder / "large.fit").write_bytes(large[name])
        cells = [name]
        for command in ("repair", "redact"):
            short, long = (seconds(command, folder / it) for it in ("small.fit", "large.fit"))
            cells += [f"{short:.2f} s", f"{long:.2f} s", f"{long / short:.0f}"]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
