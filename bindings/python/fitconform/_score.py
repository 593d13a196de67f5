"""Scores a Python library on the golden cases, with no adapter process."""

import json
import math
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from . import _native
from ._calls import words

Function = Callable[[Any], Any]
Exceptions = type[Exception] | tuple[type[Exception], ...]
FAILURES_SHOWN = 10


class Tally(NamedTuple):
    """How many clauses were passed, of how many."""

    passed: int
    total: int

    def __str__(self) -> str:
        return f"{self.passed}/{self.total}"


class Score:
    """What came of `score`. It is true if `fitconform run` would have ended with status 0."""

    def __init__(self, outcome: dict[str, Any]) -> None:
        self.report: dict[str, Any] = outcome["report"]
        """The JSON report of `fitconform run`, which `fitconform report` shows in any form."""
        self.conformance = Tally(**self.report["scores"]["conformance"])
        self.fitness = Tally(**self.report["scores"]["fitness"])
        self.changes: list[str] = outcome.get("changes", [])
        """How the run differs from its baseline."""
        self.passed: bool = outcome["passed"] and not self.changes
        self._new_failures: list[str] | None = outcome.get("new_failures")

    def assert_passed(self) -> None:
        """Fails a test unless the run passed, and says what went wrong in which cases."""
        __tracebackhide__ = True
        if not self.passed:
            raise AssertionError(str(self))

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return f"<Score: conformance {self.conformance}, fitness {self.fitness}>"

    def __str__(self) -> str:
        failed = [case for case in self.report["cases"] if self._is_news(case)]
        parts = [f"conformance {self.conformance}, real-world fitness {self.fitness}"]
        parts += map(_describe, failed[:FAILURES_SHOWN])
        if rest := failed[FAILURES_SHOWN:]:
            parts.append("Also failed: " + ", ".join(case["id"] for case in rest))
        lacking = [it["id"] for it in self.report["clauses"] if it["outcome"] == "unsupported"]
        if lacking and self._new_failures is None:
            parts.append("Unsupported, which counts as failed: " + ", ".join(lacking))
        if self.changes:
            parts.append("\n".join([*self.changes, "bless=True rewrites the baseline to match"]))
        return "\n\n".join(parts)

    def _is_news(self, case: dict[str, Any]) -> bool:
        if self._new_failures is not None:
            return case["id"] in self._new_failures
        return bool(case["clauses"]) and case["outcome"] not in ("pass", "unsupported")


def _describe(case: dict[str, Any]) -> str:
    failure = case.get("failure", {})
    lines = [f"{case['outcome']}[{', '.join(case['clauses'])}]: {case['id']}", case["about"]]
    lines += [
        f"{key}: {failure[key]}" for key in ("message", "expected", "actual") if key in failure
    ]
    return "\n  ".join(lines)


def score(
    functions: Function | Mapping[str, Function],
    *,
    rejects: Exceptions = (),
    features: str | Iterable[str] = (),
    stored: bool = False,
    name: str = "python",
    version: str = "",
    only: str | Iterable[str] = (),
    edition: int | None = None,
    strict: bool = False,
    baseline: str | os.PathLike[str] | None = None,
    bless: bool = False,
) -> Score:
    """Runs the golden cases against a FIT decoder, or a function for each of some operations.

    A function takes the input of the adapter protocol and returns its output, with `bytes` where
    the protocol has hexadecimal. An exception of `rejects` means that the library refused the
    input, `NotImplementedError` that it lacks the feature, and any other is a failure.

    `features` adds to what the library supports, such as "fit.decode.components". `stored` says
    that its FIT values are not scaled. The rest are the options of `fitconform run`.
    """
    if bless and baseline is None:
        raise _native.Error("bless=True needs a baseline to write")
    by_operation = {"fit.decode": functions} if callable(functions) else dict(functions)
    hello = {"name": name, "version": version, "supports": [*by_operation, *words(features)]}
    options = {
        "hello": hello | ({"values": "stored"} if stored else {}),
        "only": words(only),
        "edition": edition,
        "strict": strict,
        "baseline": None if baseline is None else _read_baseline(Path(baseline), bless),
    }

    def answer(operation: str, given: str) -> str:
        reply = _reply(by_operation.get(operation), operation, json.loads(given), rejects)
        return json.dumps({"id": 0, **reply})

    outcome = json.loads(_native.score(json.dumps(options), answer))
    if bless and baseline is not None:
        _replace(Path(baseline), outcome["blessed"])
        outcome |= {"changes": [], "new_failures": []}
    return Score(outcome)


def _reply(
    function: Function | None, operation: str, given: Any, rejects: Exceptions
) -> dict[str, Any]:
    if function is None:
        return {"status": "unsupported", "message": f"no function was given for {operation}"}
    writes = operation.endswith(".encode")
    if isinstance(given, str) and not writes:
        given = bytes.fromhex(given)
    try:
        output = function(given)
        is_file = isinstance(output, bytes | bytearray | memoryview)
        # Inside the `try`, since a generator does its work only now.
        return {"status": "ok", "output": output.hex() if is_file else _plain(output)}
    except NotImplementedError as error:
        return {"status": "unsupported", "message": str(error)}
    except rejects as error:
        return {"status": "rejected", "message": str(error)}
    except Exception as error:  # noqa: BLE001
        return {"status": "error", "message": repr(error)}


def _plain(value: Any) -> Any:
    """A value as the adapter protocol spells it. Times, among others, become text."""
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [_plain(item) for item in value]
    return str(value)


def _read_baseline(path: Path, bless: bool) -> str:
    if path.exists():
        # An empty file is a baseline of edition 1, and not a missing one.
        return path.read_text(encoding="utf-8-sig") or "\n"
    if not bless:
        raise _native.Error(f"{path} does not exist; bless=True writes it")
    return ""


def _replace(path: Path, text: str) -> None:
    """Writes all of the text or none of it."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        draft.write_bytes(text.encode())
        draft.replace(path)
