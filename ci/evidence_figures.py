"""Checks the figures of docs/evidence.md and the README, or with --write sets them."""

import json
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tools import FITCONFORM, require, run

FORMATS = {"fit": "FIT", "json": "fitness·json", "dot": "DOT"}
FIGURES: dict[str, Callable[[dict[str, Any]], int]] = {
    "Clauses": lambda clause: 1,
    "Testable": lambda clause: clause["testable"],
    "Tested": lambda clause: clause["tested"],
    "Proven": lambda clause: clause["proven"],
    "Tested, but a mutant survives": lambda clause: clause["mutants"]["survived"] > 0,
    "Mutants caught": lambda clause: clause["mutants"]["caught"],
    "Mutants that survive": lambda clause: clause["mutants"]["survived"],
    "Corroborated": lambda clause: clause["corroborated"],
    "Disputed": lambda clause: bool(clause["against"]),
    "Both corroborated and disputed": lambda clause: (
        clause["corroborated"] and bool(clause["against"])
    ),
}


def table() -> str:
    listed = json.loads(run(FITCONFORM, "clauses", "--format", "json").stdout)["clauses"]
    rows = [f"| Figure | {' | '.join(FORMATS.values())} | All |", "|---|--:|--:|--:|--:|"]
    for label, figure in FIGURES.items():
        sums = [
            sum(figure(clause) for clause in listed if clause["id"].startswith(f"{name}."))
            for name in FORMATS
        ]
        rows.append(f"| {label} | {' | '.join(map(str, [*sums, sum(sums)]))} |")
    return "\n".join(rows) + "\n"


def keep_current(page: Path, pattern: str, figures: str) -> None:
    old = page.read_text()
    new, found = re.subn(pattern, figures, old)
    require(found == 1, f"{page} has no place for its figures")
    if "--write" in sys.argv:
        page.write_text(new)
    else:
        require(new == old, f"{page} is stale; run ci/docs.sh --write")


if __name__ == "__main__":
    keep_current(Path("docs/evidence.md"), r"\| Figure \|.*\n(\|.*\n)+", table())
    summary = run(FITCONFORM, "clauses").stdout.splitlines()[-1]
    keep_current(Path("README.md"), r"\d+ clauses, of which .* disputed", summary)
