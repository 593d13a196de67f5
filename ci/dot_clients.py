"""Runs real clients unchanged."""

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from tools import FITCONFORM, clauses, require, run

CLIENTS = Path("spec-tests/dot/clients")
EXAMPLES = CLIENTS / "node_modules/@vliegwerk/xsens-dot/examples"

# Each example, what it prints, and the clauses that it breaks. Three ask for no samples.
NOBLE = [
    ("configuration", "product_code: 'XS-T02'", ["dot.client.data"]),
    ("battery-monitor", "= 90%", ["dot.client.data"]),
    ("status-monitor", "= buttonCallback", ["dot.client.data"]),
    ("measurement-monitor", "freeAcceleration: {", ["dot.measurement.subscribe-first"]),
]


def judged(options: str, *client: object, **settings: Any) -> tuple[dict[str, Any], str]:
    """The report on a client that conforms, and what the client printed."""
    command = [FITCONFORM, "dot", "run", "--format", "json", *options.split(), "--", *client]
    done = run(*command, input="", **settings)
    return json.loads(done.stdout), done.stderr


def noble(example: str, says: str, breaks: list[str]) -> None:
    """Runs one of the library's examples, none of which ends by itself."""
    options = "--time-limit 8 --sensors 2 --press 5,6,7"
    report, printed = judged(options, "node", EXAMPLES / f"{example}.js")
    require(says in printed, f"{example} did not print {says}", printed)
    require(clauses(report, "broken") == breaks, example, report["files"])


def bleak(options: str) -> None:
    """Runs our example."""
    client = [sys.executable, CLIENTS / "bleak_client.py"]
    report, printed = judged(options, *client)
    require("exported 120 samples of file" in printed, options, printed)
    require("streamed 0 " not in printed and not clauses(report, "broken"), report["files"])
    require("dot.export.selection" in clauses(report, "held"), report)


def main(out: Path) -> None:
    """The clients mostly wait, so they run side by side."""
    trace = out / "bleak.jsonl"
    faults = "--fault loss,busy-flash,corrupt-export,late-data --recordings 2"
    sessions = [f"--trace {trace}", faults, "--no-patch"]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda row: noble(*row), NOBLE))
        list(pool.map(bleak, sessions))
    run(FITCONFORM, "check", "--strict", trace)

    adapter = ["node", CLIENTS / "xsens-dot-adapter.js"]
    baseline = CLIENTS / "xsens-dot-baseline.txt"
    run(FITCONFORM, "run", "--baseline", baseline, "--", *adapter)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
