"""The witnesses of fitness·json: the specification's examples, and Python's JSON parser."""

import json
import os
import re
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from tools import FITCONFORM, clauses

SPEC = Path(os.environ["SHARED"], "specs/fitness-json-1.0.0-alpha.4.md")
URL = "https://fitnessjson.org/version/1.0.0-alpha.4"
# Before every date of the examples, so that a host does not make one break a clause.
DATE = "2019-01-01T00:00:00Z"
UNIX = 1_546_300_800

# The only errors in the examples, once they are JSON. Each is a placeholder or an elision.
ERRATA = {
    "json.date.valid",
    "json.activity.required",
    "json.interval.required",
    "json.block.required",
}

AS_PRINTED = {f"json.syntax.{name}" for name in ["well-formed", "comment", "trailing-comma"]}

Json = dict[str, Any]


def workout(**keys: Any) -> Json:
    return {"version": f"{URL}#workout", "status": "incomplete", "activities": [], **keys}


def activity(**keys: Any) -> Json:
    bare = {"sport": "run", "env": "outdoor", "start_date": DATE, "samples": []}
    return workout(activities=[{**bare, **keys}])


def guide(**keys: Any) -> Json:
    return {"version": f"{URL}#guide", "created_at": DATE, "intervals": [], **keys}


def route(**keys: Any) -> Json:
    return {"version": f"{URL}#route", **keys}


# For the examples that are parts of files: a key that tells the part, and a file for such parts.
HOSTS: dict[str, Callable[[list[Json]], Json]] = {
    "samples": lambda parts: workout(activities=parts),
    "blocks": lambda parts: guide(intervals=parts),
    "duration": lambda parts: guide(intervals=[{"sport": "run", "env": "indoor", "blocks": parts}]),
    "waypoints": lambda parts: route(paths=parts),
    "coordinate": lambda parts: route(pois=parts),
    "text": lambda parts: {**activity(), "comments": parts},
    "email": lambda parts: guide(author=next(iter(parts), None)),
    "lt": lambda parts: activity(samples=[{"t": UNIX, "hr": 1, "l": next(iter(parts), None)}]),
    "p": lambda parts: activity(samples=parts),
    "trigger": lambda parts: activity(laps=parts),
    "t": lambda parts: activity(markers=parts),
}


class Verdict(NamedTuple):
    held: set[str]
    broken: set[str]
    errors: set[str]


def check(text: str) -> Verdict:
    command = [FITCONFORM, "check", "--no-config", "--as=json", "--coverage", "--format=json", "-"]
    done = subprocess.run(command, input=text.encode(), stdout=subprocess.PIPE, check=False)
    report = json.loads(done.stdout)
    findings = report["files"][0]["findings"]
    errors = {finding["clause"] for finding in findings if finding["severity"] == "error"}
    return Verdict(set(clauses(report, "held")), set(clauses(report, "broken")), errors)


def refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not JSON")


def is_json(data: bytes) -> bool:
    try:
        json.loads(data.decode("utf-8"), parse_constant=refuse_constant)
    except ValueError:
        return False
    return True


def mended(example: str) -> Json:
    text = re.sub(r"(?<=\s)//.*", "", example)
    text = re.sub(r",(\s*[}\]])", r"\1", text)
    result: Json = json.loads(re.sub(r'(\d)(\s+")', r"\1,\2", text))
    return result


def examples() -> Iterator[tuple[set[str], set[str]]]:
    """For each example, the clauses that it holds to and those that it breaks."""
    texts = re.findall(r"```javascript\n(.*?)```", SPEC.read_text("utf-8"), re.DOTALL)
    assert (len(texts), sum(is_json(text.encode()) for text in texts)) == (26, 11)
    errors: set[str] = set()
    for text in texts:
        printed = check(text)
        syntax = {clause for clause in printed.broken if clause.startswith("json.syntax")}
        assert bool(syntax) != is_json(text.encode()), f"Python's parser disagrees about:\n{text}"
        part = mended(text)
        if "version" in part:
            verdict = check(json.dumps(part))
            held, broken = verdict.held, verdict.broken
        else:
            host = next(host for key, host in HOSTS.items() if key in part)
            verdict = check(json.dumps(host([part])))
            # What holds whatever the example says is our host's doing.
            empty = check(json.dumps(host([])))
            held = verdict.held - empty.held - check(json.dumps(host([{}]))).held
            broken = verdict.broken - empty.broken
        errors |= verdict.errors
        # We mended the syntax, so there only the example as it is printed counts.
        held = {clause for clause in held if not clause.startswith("json.syntax")}
        yield held | (printed.held & AS_PRINTED), broken | syntax
    assert errors == ERRATA, f"the examples have other errors: {errors ^ ERRATA}"


def parser(corpus: Path) -> dict[str, bool]:
    """For each syntax clause, whether Python accepts its valid inputs and refuses the others."""
    agrees: dict[str, bool] = {}
    for case in json.loads((corpus / "manifest.json").read_bytes())["cases"]:
        for clause in case["clauses"]:
            if case["op"] == "json.check" and clause.startswith("json.syntax."):
                accepted = [is_json((corpus / name).read_bytes()) for name in case["inputs"]]
                is_right = accepted == [True, False][: len(accepted)]
                agrees[clause] = agrees.get(clause, True) and is_right
    return agrees
