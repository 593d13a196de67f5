"""Makes reports with markup in every name and message, and reads the JSON and JUnit ones back."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match
from tools import FITCONFORM, require, run

MARKUP = "<img src=x onerror=document.title='pwned'>]]>&amp;\x1b[2J"
VALIDATOR = Draft202012Validator(json.loads(Path("docs/report.schema.json").read_text()))


def adapter(name: str, mark: str) -> None:
    """Passes requests to the reference, but refuses the files that have these bytes."""
    pipe = subprocess.PIPE
    with subprocess.Popen([FITCONFORM, "adapter"], stdin=pipe, stdout=pipe, text=True) as child:
        assert child.stdin and child.stdout
        hello = json.loads(child.stdout.readline())
        supports = [op for op in hello["supports"] if op.startswith("fit.decode")]
        print(json.dumps({**hello, "name": name, "supports": supports}), flush=True)
        for line in sys.stdin:
            print(line, end="", file=child.stdin, flush=True)
            reply = json.loads(child.stdout.readline())
            if mark in json.loads(line)["input"]:
                reply = {"id": reply["id"], "status": "rejected", "message": MARKUP}
            print(json.dumps(reply), flush=True)


def stored(path: Path, *arguments: object, status: int) -> dict[str, Any]:
    """Saves a command's JSON report, which has to fit the schema."""
    path.write_text(run(FITCONFORM, *arguments, status=status).stdout)
    report: dict[str, Any] = json.loads(path.read_text())
    error = best_match(VALIDATOR.iter_errors(report))
    require(error is None, f"{path} does not fit the schema", error and error.json_path)
    require(not VALIDATOR.is_valid({**report, "clauses": [{}]}), "the schema takes anything")
    return report


def rendered(path: Path, failures: int) -> None:
    """Converts a stored report, and counts the failures in its JUnit form."""
    run(FITCONFORM, "report", path, "--format", "html", "-o", path.with_suffix(".html"), status=1)
    junit = ElementTree.fromstring(
        run(FITCONFORM, "report", path, "--format", "junit", "--strict", status=1).stdout
    )
    failed = [case for case in junit.iter("testcase") if case.find("failure") is not None]
    require(len(failed) == failures, f"{path}: {len(failed)} failures in JUnit, not {failures}")
    require(junit.find(".//img") is None, f"{path}: markup became an element")


def archive(out: Path) -> None:
    """Leaves archive.html, the page of 10,000 files, of which every tenth has an error."""
    good = out / "good.fit"
    bad = out / "bad.fit"
    run(FITCONFORM, "generate", "fit-activity", "-o", good)
    run(FITCONFORM, "generate", "fit-activity", "--break", "fit.crc.file", "-o", bad)
    with zipfile.ZipFile(out / "archive.zip", "w") as packed:
        for number in range(10_000):
            name = f"{number:04}</script>{MARKUP}.fit" if number == 9990 else f"{number:04}.fit"
            packed.writestr(name, (good if number % 10 else bad).read_bytes())
    page = ["--format", "html", "-o", "archive.html"]
    text = run(FITCONFORM, "check", *page, "archive.zip", status=1, cwd=out).stdout
    require(len(text.splitlines()) < 40, "the summary is more than a screen", text)


def main(out: Path) -> None:
    """Leaves check.html, first.html and compared.html for the browser."""
    files = out / "files"
    files.mkdir()
    for name, how in [
        ("healthy.fit", "fit-course"),
        (f"{MARKUP}.fit", "fit-activity --break fit.crc.file"),
        ("guide.json", "json-guide --break json.target.bounds"),
        ("trace.jsonl", "dot-session --break dot.message.checksum"),
    ]:
        run(FITCONFORM, "generate", *how.split(), "-o", files / name)
    as_json = ["--format", "json"]
    stored(out / "clauses.json", "clauses", *as_json, status=0)
    stored(out / "shard.json", "check", *as_json, "--shard", "1/1", files, status=1)
    stored(out / "check.json", "check", *as_json, "--coverage", files, status=1)
    rendered(out / "check.json", failures=3)
    archive(out)

    # The first mark is in a big-endian definition of a record, and the second is an invalid value.
    runs = [(out / "first.json", MARKUP, "00010014"), (out / "second.json", "plain", "ffff")]
    for path, name, mark in runs:
        command = ["--", sys.executable, __file__, name, mark]
        report = stored(path, "run", *as_json, "--strict", *command, status=1)
        rendered(path, failures=sum(case["outcome"] == "fail" for case in report["cases"]))
    paths = [path for path, _, _ in runs]
    run(FITCONFORM, "report", *paths, "--format", "html", "-o", out / "compared.html", status=1)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        adapter(sys.argv[1], sys.argv[2])
    else:
        main(Path(sys.argv[1]))
