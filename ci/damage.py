"""Damages the real activities from a seed, repairs them, and counts the records that come back.

damage.py [SEEDS [LARGEST_BYTES]] prints the table of docs/repair.md. The records are found by the
few lines of framing in fit_records.py, and compared byte for byte, under their definitions.
"""

import random
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from fit_records import Message, messages, peer_reads, real_files
from tools import FITCONFORM, require

RECORD = 20
LEAST_RECORDS = 100
TARGET = 0.99
# fitdecode is slow, so it reads only the smaller files.
LARGEST_FOR_PEER = 30_000


@dataclass
class Damaged:
    """A file, and the span of the original's bytes that is spoiled in it."""

    content: bytes
    start: int
    end: int


def cut(file: bytes, _dice: random.Random) -> Damaged:
    end = len(file) * 7 // 10
    return Damaged(file[:end], end, len(file))


def unfinished(file: bytes, _dice: random.Random) -> Damaged:
    """As a device leaves it when it dies: no size, no CRC, and nothing after the last record."""
    end = max(message.end for message in messages(file) if message.number == RECORD)
    header = file[:4] + bytes(4) + file[8:12] + bytes(file[0] - 12)
    return Damaged(header + file[file[0] : end], end, len(file))


def overwritten(file: bytes, dice: random.Random, filler: bytes) -> Damaged:
    start = dice.randrange(len(file) // 5, len(file) * 4 // 5)
    end = start + len(filler)
    return Damaged((file[:start] + filler + file[end:])[: len(file)], start, end)


def hole(file: bytes, dice: random.Random) -> Damaged:
    return overwritten(file, dice, bytes(512))


def noise(file: bytes, dice: random.Random) -> Damaged:
    return overwritten(file, dice, dice.randbytes(dice.choice([64, 256, 512])))


def slip(file: bytes, dice: random.Random) -> Damaged:
    start = dice.randrange(len(file) // 5, len(file) * 4 // 5)
    end = start + dice.randrange(1, 100)
    return Damaged(file[:start] + file[end:], start, end)


KINDS: dict[str, Callable[[bytes, random.Random], Damaged]] = {
    "Cut at 70%": cut,
    "Unfinished": unfinished,
    "A hole of 512 zeros": hole,
    "64 to 512 bytes of noise": noise,
    "1 to 99 bytes missing": slip,
}


@dataclass
class Tally:
    shares: list[float] = field(default_factory=list)
    survivors: int = 0
    kept: int = 0
    invented: int = 0
    mislabelled: int = 0
    refused: int = 0


def records(found: list[Message]) -> Counter[tuple[object, ...]]:
    return Counter(message.identity for message in found if message.number == RECORD)


def repair(content: bytes, folder: Path) -> bytes | None:
    (folder / "in.fit").write_bytes(content)
    command = [FITCONFORM, "repair", str(folder / "in.fit"), "-o", "-"]
    done = subprocess.run(command, capture_output=True, check=False)
    require(done.returncode in (0, 1), command, done.stderr)
    return done.stdout if done.returncode == 0 else None


def measure(
    name: str, original: list[Message], damaged: Damaged, output: bytes, tally: Tally
) -> None:
    outside = [it for it in original if it.end <= damaged.start or it.start >= damaged.end]
    survivors, found = records(outside), records(messages(output))
    kept, false = (survivors & found).total(), (found - records(original)).total()
    invented = (found - Counter(message.identity for message in original)).total()
    # A true message of another kind, whose definition was in the gap and had a record's layout.
    tally.mislabelled += false - invented
    tally.survivors += survivors.total()
    tally.kept += kept
    tally.invented += invented
    tally.shares.append(kept / max(survivors.total(), 1))
    tally.refused += not output
    if false or not output or survivors.total() - kept > max(2, survivors.total() // 100):
        span = f"{damaged.start}..{damaged.end}"
        print(f"{name} {span}: {kept} of {survivors.total()}, {false} false", file=sys.stderr)


def main(seeds: int, largest: int, folder: Path) -> None:
    tallies = {kind: Tally() for kind in KINDS}
    for path in real_files(largest):
        file = path.read_bytes()
        # Only sound files have a known truth, and one file of a chain is enough.
        is_single = file[0] + int.from_bytes(file[4:8], "little") + 2 == len(file)
        if repair(file, folder) != file or not is_single:
            continue
        original = messages(file)
        if records(original).total() < LEAST_RECORDS or not any(it.number == 18 for it in original):
            continue
        for kind, damage in KINDS.items():
            for seed in range(1 if damage in (cut, unfinished) else seeds):
                damaged = damage(file, random.Random(f"{seed} {kind} {path.name}"))
                output = repair(damaged.content, folder) or b""
                measure(f"{kind}: {path.name}", original, damaged, output, tallies[kind])
                if output and seed == 0 and len(file) <= LARGEST_FOR_PEER:
                    require(repair(output, folder) == output, "not mended for good", kind, path)
                    require(peer_reads(output) or not peer_reads(file), "peer fails", kind, path)

    print(
        "| Damage | Trials | Refused | Records kept | Median trial | Trials under 99% | Invented | Mislabelled |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for kind, it in tallies.items():
        median = sorted(it.shares)[len(it.shares) // 2]
        short = sum(share < TARGET for share in it.shares)
        kept = f"{it.kept / it.survivors:.2%} of {it.survivors:,}"
        cells = [
            kind,
            len(it.shares),
            it.refused,
            kept,
            f"{median:.2%}",
            short,
            it.invented,
            it.mislabelled,
        ]
        print("|", " | ".join(map(str, cells)), "|")
    for kind, it in tallies.items():
        require(it.kept >= TARGET * it.survivors and not it.refused, "too little came back", kind)
        # Bytes that go missing can join two records into one that nothing tells from a true one.
        require(not it.invented or KINDS[kind] is slip, "records were invented", kind)


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:]]
    with tempfile.TemporaryDirectory() as temporary:
        main(numbers[0] if numbers else 3, numbers[1] if numbers[1:] else 1 << 30, Path(temporary))
