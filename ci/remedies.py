"""Holds repair, redact and the vendor's CSV to the real files: remedies.py [LARGEST_BYTES]."""

import contextlib
import csv
import io
import json
import math
import os
import subprocess
import sys
from pathlib import Path

from fit_records import peer_messages, peer_reads, real_files
from tools import FITCONFORM, require

# They have no times, or nothing of what their file type is for, and repair makes no data up.
BEYOND_REPAIR = {"DeveloperData.fit", "kaiord-DeveloperData.fit", "kaiord-HealthHrvOvernight.fit"}


def pipe(content: bytes, *words: str) -> subprocess.CompletedProcess[bytes]:
    done = subprocess.run(
        [FITCONFORM, *words, "-"], input=content, capture_output=True, check=False
    )
    require(done.returncode in (0, 1), words, done.stderr)
    return done


def errors(file: bytes) -> list[str]:
    [report] = json.loads(pipe(file, "check", "--format", "json").stdout)["files"]
    return [it["clause"] for it in report["findings"] if it["severity"] == "error"]


def coordinates(file: bytes) -> set[int]:
    """Each latitude and longitude that fitdecode reads."""
    values: list[object] = []
    with contextlib.suppress(Exception):
        for message in peer_messages(file):
            values += [it.raw_value for it in message.fields if it.units == "semicircles"]
    # Numbers near zero are no places, and other data is full of them.
    return {it for it in values if isinstance(it, int) and 1 << 20 < abs(it) < 0x7F000000}


def check_redaction(path: Path, file: bytes, repaired: bytes, broken: list[str]) -> None:
    redacted = pipe(file, "redact", "-o", "-").stdout
    require(len(redacted) == len(file), "the length changed", path)
    # Later errors may be about garbage that the first one led a reader into, which is wiped.
    require(not broken or broken[0] in errors(redacted), "its fault no longer shows", path)
    require(peer_reads(redacted) or not peer_reads(file), "fitdecode fails after redact", path)
    places = coordinates(repaired)
    windows = {redacted[at : at + 4] for at in range(len(redacted))}
    found = [
        value
        for value in places
        if value.to_bytes(4, "little", signed=True) in windows
        or value.to_bytes(4, "big", signed=True) in windows
    ]
    # Any four bytes turn up by chance in a large file, so a few are allowed for each thousand.
    require(len(found) <= len(places) // 500, "coordinates remain", path, found[:10], len(places))
    if found:
        print(f"{path.name}: {len(found)} of {len(places)} coordinates match other bytes")


def check_file(path: Path) -> None:
    file = path.read_bytes()
    broken = errors(file)
    repaired = pipe(file, "repair", "-o", "-").stdout
    if not broken:
        require(repaired == file, "a sound file was changed", path)
        # A wrong CRC makes it doubt every message, and none of these deserves it.
        wrong_crc = file[:-1] + bytes([file[-1] ^ 0x55])
        require(pipe(wrong_crc, "repair", "-o", "-").stdout == file, "true bytes were lost", path)
        text = pipe(file, "convert", "--to", "csv", "-o", "-").stdout
        back = pipe(text, "convert", "--to", "fit", "-o", "-")
        require(back.returncode == 0, "its CSV does not convert back", path, back.stderr[-300:])
    elif path.name not in BEYOND_REPAIR:
        require(peer_reads(repaired) and not errors(repaired), "it was not repaired", path)
    check_redaction(path, file, repaired, broken)


def table(text: bytes) -> list[list[str]]:
    """The rows after the header, without their padding."""
    rows = list(csv.reader(io.StringIO(text.decode("utf-8-sig"))))[1:]
    return ["\n".join(row).rstrip("\n").split("\n") for row in rows if row]


def is_same(ours: str, theirs: str) -> bool:
    try:
        pairs = zip(ours.split("|"), theirs.split("|"), strict=True)
        return all(math.isclose(float(a), float(b), rel_tol=1e-12) for a, b in pairs)
    except ValueError:
        return ours == theirs


def peer_values(file: bytes) -> list[dict[object, object]]:
    """The valid stored values of each message, with the fields that the layout can name."""
    return [
        {it.name: it.raw_value for it in message.fields if it.field and it.raw_value is not None}
        for message in peer_messages(file)
        if not message.name.startswith("unknown")
    ]


def check_pair(path: Path) -> None:
    file, text = path.with_suffix(".fit").read_bytes(), path.read_bytes()
    ours = table(pipe(file, "convert", "--to", "csv", "-o", "-").stdout)
    for our_row, row in zip(ours, table(text), strict=True):
        agree = len(our_row) == len(row) and all(map(is_same, our_row, row))
        require(agree, "the CSV differs", path, our_row, row)
    rebuilt = peer_values(pipe(text, "convert", "--to", "fit", "-o", "-").stdout)
    for our_values, values in zip(rebuilt, peer_values(file), strict=True):
        require(our_values == values, "the FIT file differs", path, our_values, values)


if __name__ == "__main__":
    pairs = sorted(Path(os.environ["SHARED"], "real-files/fit-csv").glob("*.csv"))
    for pair in pairs:
        check_pair(pair)
    files = real_files(int(sys.argv[1]) if sys.argv[1:] else 1 << 30)
    for real_file in files:
        check_file(real_file)
    print(f"{len(pairs)} pairs convert both ways; {len(files)} files repaired and redacted")
