"""Reads Bumble's capture and replays real recordings."""

import csv
import json
import os
import sys
from pathlib import Path

from tools import FITCONFORM, clauses, decode, require, run

REAL = Path(os.environ["SHARED"]) / "real-files/dot"

# A replay has the real sensor's numbers, but its bytes and the rest of the session are ours.
BY_NUMBERS = ["dot.payload.finite", "dot.payload.quaternion", "dot.stream.order", "dot.stream.step"]


def bumble() -> None:
    """Its notifications are those that tshark finds."""
    capture = REAL / "bumble-stream.btsnoop"
    field = ["-T", "fields", "-e", "btatt.value"]
    theirs = run("tshark", "-r", capture, "-Y", "btatt.opcode == 0x1b", *field).stdout.split()
    ours = [event for event in decode(capture) if event["op"] == "notify"]
    require(bool(theirs) and [event["hex"] for event in ours] == theirs, "Bumble's capture", ours)
    require(all(event["value"]["mode"] == 22 for event in ours), "the mode", ours)
    run(FITCONFORM, "check", "--strict", capture)


def recording(path: Path, trace: Path) -> None:
    """A replay has each row of the file, and the checker counts the rows that the file lacks."""
    lines = path.read_text(encoding="utf-8").splitlines()
    start = next(index for index, line in enumerate(lines) if line.startswith("PacketCounter"))
    rows = list(csv.DictReader(lines[start:]))
    run(FITCONFORM, "dot", "simulate", "--replay", path, "-o", trace)
    samples = [event["value"] for event in decode(trace) if event["op"] == "notify"]
    require(len(samples) == len(rows), f"{path.name}: {len(samples)} samples of {len(rows)}")
    columns = [f"Quat_{axis}" for axis in "WXYZ"] + [f"FreeAcc_{axis}" for axis in "XYZ"]
    for row, sample in zip(rows, samples, strict=True):
        pairs = zip(columns, sample["quaternion"] + sample["free_acceleration"], strict=True)
        is_near = all(abs(float(row[name]) - value) < 1e-5 for name, value in pairs)
        require(is_near and sample["timestamp"] == int(row["SampleTimeFine"]), row, sample)

    report = json.loads(run(FITCONFORM, "check", "--coverage", "--format", "json", trace).stdout)
    lost = int(rows[-1]["PacketCounter"]) - int(rows[0]["PacketCounter"]) + 1 - len(rows)
    summary = report["files"][0]["summary"]
    require(summary.endswith(f", {lost} lost" if lost else " samples"), path.name, lost, summary)
    require(clauses(report, "broken") == (["dot.stream.loss"] if lost else []), report["files"])
    require(set(BY_NUMBERS) <= set(clauses(report, "held")), report["clauses"])


if __name__ == "__main__":
    bumble()
    for file in sorted(REAL.glob("*.csv")):
        recording(file, Path(sys.argv[1]) / f"{file.stem}.jsonl")
