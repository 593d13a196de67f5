"""Draws mutants of each library, runs the suite on them, and prints the tables of docs/strength.md."""

import argparse
import difflib
import json
import random
import sys
import zlib
from collections import Counter, defaultdict
from pathlib import Path

from mutants import TOOLS, Mutant
from subjects import SUBJECTS, Subject
from trial import NOT_LOADED, Bench, Case, Judge

SURVIVORS = Path(__file__).with_name("survivors.tsv")
# A survivor of any other kind counts against the suite.
EXCUSES = ("equivalent", "outside")
# A mutant first gets this many small cases. One that survives them gets the rest in the next run.
FIRST_PASS = 200
SMALL_BYTES = 4000
# Mutants of code get one in this many cases of the sweep, which all run the same code.
SWEEP_EVERY = 25


def read_labels() -> dict[str, tuple[str, str]]:
    """For each survivor that was read, its kind and the reason."""
    rows = (line.split("\t") for line in SURVIVORS.read_text().splitlines() if line[0] != "#")
    return {f"{library} {mutant}": (kind, reason) for library, mutant, kind, reason in rows}


def draw(subject: Subject, root: Path, seed: int) -> list[Mutant]:
    """One mutant at each of some places, so that no operator counts for its many replacements."""
    places = defaultdict(list)
    for file, scope in subject.files.items():
        for mutant in subject.tool(root, file, scope):
            places[file, mutant.line, mutant.column].append(mutant)
    rng = random.Random(seed)
    if subject.name != "profile":
        return [rng.choice(places[place]) for place in rng.sample(sorted(places), subject.sample)]
    # Names outnumber scales by far, so each kind of slip gets the same share.
    kinds = defaultdict(list)
    for mutants in places.values():
        for mutant in mutants:
            kinds[mutant.change].append(mutant)
    return [m for kind in kinds.values() for m in rng.sample(kind, subject.sample // len(kinds))]


def shuffled(case: Case) -> int:
    return zlib.crc32(case.id.encode())


def is_small(case: Case) -> bool:
    return sum(map(len, case.requests)) < SMALL_BYTES


def show(mutant: Mutant, root: Path) -> str:
    old, new = (root / mutant.file).read_text().splitlines(), mutant.source().splitlines()
    changed = list(difflib.unified_diff(old, new, n=0, lineterm=""))[3:]
    return "\n".join(f"    {line[0]} {line[1:].strip()}" for line in changed)


def measure(subject: Subject, judge: Judge, arguments: argparse.Namespace) -> dict[str, str | None]:
    """The case that catches each mutant. Unless `--afresh`, only unexcused survivors run again."""
    store = TOOLS / f"{subject.name}-seed-{arguments.seed}-edition-{arguments.edition}.json"
    results = json.loads(store.read_text()) if store.exists() and not arguments.afresh else {}
    labels = read_labels()

    def kind(mutant: Mutant) -> str | None:
        return labels.get(f"{subject.name} {mutant.id}", (None, ""))[0]

    bench = Bench(subject, judge)
    drawn = draw(subject, bench.root, arguments.seed)
    due = [m for m in drawn if m.id not in results or not (results[m.id] or kind(m) in EXCUSES)]
    is_profile = subject.name == "profile"
    gets_all = {m.id for m in due if m.id in results or is_profile}

    def is_wanted(case: Case) -> bool:
        if case.id.startswith("fit/sweep/") and not is_profile and shuffled(case) % SWEEP_EVERY:
            return False
        return case.edition <= arguments.edition and (bool(gets_all) or is_small(case))

    if due:
        bench.record(sorted(filter(is_wanted, judge.cases()), key=shuffled))
    bench.catches.update(results.values())
    for position, mutant in enumerate(due, 1):
        cases = bench.likeliest_first(mutant)
        if mutant.id not in gets_all:
            cases = list(filter(is_small, cases))[:FIRST_PASS]
        results[mutant.id] = bench.catcher(mutant, cases)
        store.write_text(json.dumps(results, indent=0))
        verdict = results[mutant.id] or f"SURVIVES\n{show(mutant, bench.root)}"
        print(f"{subject.name} {position}/{len(due)} {mutant.id} {verdict}", file=sys.stderr)
    return {mutant.id: results[mutant.id] for mutant in drawn}


def report(measured: dict[str, dict[str, str | None]]) -> int:
    """Prints the tables, and gives the number of survivors that nobody has read."""
    labels = read_labels()
    reasons: Counter[tuple[str, str]] = Counter()
    print("| Library | Mutants | Caught | Equivalent | Outside | Missed | Strength |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, results in measured.items():
        survivors = [mutant for mutant, catcher in results.items() if not catcher]
        read = [labels.get(f"{name} {mutant}", ("missed", "not read")) for mutant in survivors]
        reasons.update(read)
        kinds = Counter(kind for kind, _ in read)
        total = sum(catcher != NOT_LOADED for catcher in results.values())
        caught = total - len(survivors)
        cells = [total, caught, kinds["equivalent"], kinds["outside"], kinds["missed"]]
        strength = caught / (caught + kinds["missed"])
        print(f"| {name} | {' | '.join(map(str, cells))} | {strength:.1%} |")
    print("\n| Kind | Survivors | Why |\n|---|--:|---|")
    for (kind, reason), number in sorted(reasons.items(), key=lambda row: (row[0][0], -row[1])):
        print(f"| {kind} | {number} | {reason} |")
    return reasons["missed", "not read"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="draws other mutants")
    parser.add_argument("--edition", type=int, default=2, help="the edition of the suite")
    parser.add_argument("--afresh", action="store_true", help="forget the results of earlier runs")
    parser.add_argument(
        "libraries", nargs="*", help="some of: " + " ".join(s.name for s in SUBJECTS)
    )
    arguments = parser.parse_args()
    chosen = [s for s in SUBJECTS if s.name in arguments.libraries or not arguments.libraries]
    if len(chosen) < len(set(arguments.libraries)):
        parser.error("there is no such library")

    judge = Judge()
    unread = report({subject.name: measure(subject, judge, arguments) for subject in chosen})
    if unread:
        sys.exit(f"{unread} survivors are not in {SURVIVORS}")


if __name__ == "__main__":
    main()
