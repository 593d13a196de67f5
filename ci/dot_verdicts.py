"""The shared DOT traces get the verdicts that are listed beside them."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from tools import FITCONFORM, require

FOLDER = Path(os.environ["SHARED"]) / "verdicts"

# For each verdict: the severities that count, and whether there has to be such a finding.
VERDICTS = {
    "calm": ({"error", "warning"}, False),
    "conforms": ({"error"}, False),
    "violates": ({"error"}, True),
    "flagged": ({"error", "warning"}, True),
    "noted": ({"error", "warning", "note"}, True),
}


def main() -> None:
    """Checks each trace alone."""
    rows = map(json.loads, (FOLDER / "expected.jsonl").read_text(encoding="utf-8").splitlines())
    traces = [row for row in rows if row["file"].startswith("dot-") and row["verdict"] != "either"]
    require(bool(traces), "there is no DOT trace among the verdicts")
    for row in traces:
        command = [FITCONFORM, "check", "--format", "json", str(FOLDER / row["file"])]
        [file] = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)[
            "files"
        ]
        severities, is_faulty = VERDICTS[row["verdict"]]
        found = [each for each in file["findings"] if each["severity"] in severities]
        is_named = not is_faulty or re.search(row.get("cause", ""), json.dumps(found))
        require(bool(found) == is_faulty and bool(is_named), row, file)
    print(f"{len(traces)} DOT traces have their verdicts", file=sys.stderr)


if __name__ == "__main__":
    main()
