"""Uses the command as built for Windows or Arm, and holds it to the one for this system.

`ci/systems/run` builds it and starts this. Each trial has an empty folder to itself.
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tools import FITCONFORM, require

SEEDS = [0, 7, 2**64 - 1]
AWKWARD = "Zoë's rides (日本) & more"
HELLO = '{"protocol":1,"name":"stall","version":"1","supports":["fit.decode"]}'


@dataclass
class System:
    """How to start the command on one system."""

    emulator: list[str]
    program: str
    stall: str = ""

    @property
    def is_windows(self) -> bool:
        return self.program.endswith(".exe")

    def run(self, *arguments: object, status: int = 0, given: bytes = b"") -> bytes:
        """What the command prints. It has to end with this status."""
        words = [*self.emulator, self.program, *map(str, arguments)]
        done = subprocess.run(words, input=given, capture_output=True, check=False, timeout=900)
        why = done.stderr.decode(errors="replace")
        require(done.returncode == status, f"{words[:9]} gave {done.returncode}", done.stdout, why)
        return done.stdout

    def report(self, command: str, *arguments: object, status: int = 0) -> dict[str, Any]:
        return json.loads(self.run(command, "--format", "json", *arguments, status=status))

    def adapter(self) -> list[str]:
        """The reference as a child. Wine starts Windows programs itself, and qemu does not."""
        return [*([] if self.is_windows else self.emulator), self.program, "adapter"]


OURS = System([], FITCONFORM)


def ride(*paths: str) -> bytes:
    data = OURS.run("generate", "fit-activity", "--seed", 7)
    for path in map(Path, paths):
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data)
    return data


def paths_in(report: dict[str, Any]) -> list[str]:
    return [file["path"].replace("\\", "/") for file in report["files"]]


def seeds_give_our_bytes(system: System) -> None:
    for kind in OURS.run("generate", "--list").decode().split():
        for seed in SEEDS:
            data = OURS.run("generate", kind, "--seed", seed)
            require(system.run("generate", kind, "--seed", seed) == data, kind, seed)
        values = OURS.run("decode", "-", given=data)
        require(system.run("decode", "-", given=data) == values, f"the values of {kind}")
    require(system.run("dot", "simulate") == OURS.run("dot", "simulate"), "the simulated sensor")


def files_get_our_findings(system: System) -> None:
    Path("files").mkdir()
    for clause in ["fit.crc.file", "fit.activity.session-required"]:
        OURS.run("generate", "fit-activity", "--break", clause, "-o", f"files/{clause}.fit")
    for folder in REAL_FILES:
        shutil.copytree(folder, "files", dirs_exist_ok=True)
    shutil.make_archive("archive", "zip", "files", "dot" if REAL_FILES else ".")
    ours, theirs = (it.report("check", "files", "archive.zip", status=1) for it in (OURS, system))
    # Paths are also quoted in findings. In JSON, the separator of Windows is two backslashes.
    texts = [json.dumps(it, indent=1).replace("\\\\", "/").splitlines() for it in (ours, theirs)]
    for our_line, their_line in zip(*texts, strict=True):
        require(our_line == their_line, our_line, their_line)
    print(f"     {len(ours['files'])} files")


def deep_nesting_fits_the_stack(system: System) -> None:
    """The main thread has 1 MiB on Windows, and 8 on Linux."""
    document = OURS.run("generate", "json-profile").rstrip()[:-1]
    for depth in [60, 120, 250, 100_000]:
        Path("deep.json").write_bytes(document + b',"_x":' + b"[" * depth + b"]" * depth + b"}")
        for command in ["check", "decode"]:
            words = [OURS.program, command, "deep.json"]
            ours = subprocess.run(words, capture_output=True, check=False)
            require(system.run(*words[1:], status=ours.returncode) == ours.stdout, words, depth)


def an_adapter_gets_our_score(system: System) -> None:
    options = ["--only", "fit.crc,fit.read.string,json.read,dot.message", "--timeout", 120, "--"]
    ours, theirs = (it.report("run", *options, *it.adapter()) for it in (OURS, system))
    require(ours["cases"] and theirs["cases"] == ours["cases"], theirs)
    system.run("run", "--", "no-such-adapter", status=2)
    print(f"     {len(ours['cases'])} cases")


def outcome_of_script(system: System, on_windows: str, on_unix: str) -> str:
    """Of one case, for an adapter that says hello and then starts `stall`, which has to be killed."""
    shutil.copy(system.stall, ".")
    if system.is_windows:
        Path("adapter.cmd").write_text(f"@echo off\necho {HELLO}\n{on_windows}\n", newline="\r\n")
        adapter = [".\\adapter.cmd"]
    else:
        adapter = ["sh", "-c", f"echo '{HELLO}'; {on_unix}"]
    case = "fit/read/type/signed"
    report = system.report("run", "--only", case, "--timeout", 5, "--", *adapter, status=1)
    time.sleep(0.5)
    beats = Path("heartbeat").stat().st_size
    time.sleep(1)
    require(Path("heartbeat").stat().st_size == beats, "the adapter's child is still running")
    return report["cases"][0]["outcome"]


def a_timeout_ends_the_adapter_and_its_child(system: System) -> None:
    outcome = outcome_of_script(system, "stall.exe", "./stall; exit")
    require(outcome == "timeout", outcome)


def a_crash_is_seen_though_its_child_lives(system: System) -> None:
    on_windows = "start /b stall.exe\n:wait\nif not exist heartbeat goto wait\nexit 3"
    outcome = outcome_of_script(system, on_windows, "./stall & sleep 1; exit 3")
    require(outcome == "crash", outcome)


def awkward_names_work(system: System) -> None:
    path = f"{AWKWARD}/{AWKWARD}.fit"
    data = ride(path)
    for argument in [path, AWKWARD]:
        require(paths_in(system.report("check", argument)) == [path], argument)
    system.run("dump", path, "-o", f"{path}.txt")
    system.run("assemble", f"{path}.txt", "-o", f"{AWKWARD}/größe 2.fit")
    require(Path(AWKWARD, "größe 2.fit").read_bytes() == data, "the file came back changed")

    *emulator, program, argument = system.adapter()
    moved = shutil.copy(program, AWKWARD)
    for library in Path(program).parent.glob("*.dll"):
        shutil.copy(library, AWKWARD)
    system.run("run", "--only", "fit.crc", "--timeout", 120, "--", *emulator, moved, argument)


def output_is_safe(system: System) -> None:
    data = ride("ride.fit", "old.fit", "other.fit")
    os.link("ride.fit", "linked.fit")
    aliases = ["RIDE.FIT", ".\\ride.fit", "ride.fit."] if system.is_windows else []
    for alias in ["ride.fit", "./ride.fit", "linked.fit", *aliases]:
        system.run("redact", "ride.fit", "-o", alias, status=2)
    system.run("check", "ride.fit", "-o", "other.fit", status=2)
    system.run("assemble", "-", "-o", "other.fit", given=b"nonsense", status=2)
    for name in ["ride.fit", "other.fit"]:
        require(Path(name).read_bytes() == data, f"{name} was harmed")

    # Windows drops a dot at the end of a name.
    system.run("generate", "fit-workout", "-o", "old.fit." if system.is_windows else "old.fit")
    require(Path("old.fit").read_bytes() == OURS.run("generate", "fit-workout"), "not replaced")
    for nowhere in ["NUL", "nul"] if system.is_windows else ["/dev/null"]:
        system.run("decode", "ride.fit", "-o", nowhere)
        system.run("check", "ride.fit", "-o", nowhere)
    left = sorted(os.listdir())
    require(left == ["linked.fit", "old.fit", "other.fit", "ride.fit"], "files were left", left)


def wildcards_are_expanded(system: System) -> None:
    first, second = f"{AWKWARD}/[1] a.FIT", f"{AWKWARD}/b.fit"
    ride(first, second, f"{AWKWARD}/c.bak")
    patterns = {"*.fit": [first, second], "?.fit": [second], "[1]*": [first]}
    for pattern, paths in patterns.items():
        for folder in [f"{AWKWARD}\\", f"{AWKWARD}/", "Zo*\\", f".\\{AWKWARD}\\"]:
            found = paths_in(system.report("check", folder + pattern))
            require([it.removeprefix("./") for it in found] == paths, folder + pattern, found)
    absolute = "Z:" + str(Path(AWKWARD).resolve()).replace("/", "\\")
    require(len(paths_in(system.report("check", absolute + "\\*.fit"))) == 2, absolute)
    system.run("check", "*.gpx", status=2)
    system.run("compare", "Zo*\\*.fit", "--timeout", 120, "--", *system.adapter())


def a_script_is_found_by_its_bare_name(system: System) -> None:
    """As `npx` is, which is `npx.cmd`."""
    Path("tools").mkdir()
    program = "Z:" + system.program.replace("/", "\\")
    Path("tools/my-adapter.cmd").write_text(f'@"{program}" %1\r\n')
    # npm puts a script for Unix shells beside it.
    Path("tools/my-adapter").write_text("#!/bin/sh\n")
    on_path = System(["env", f"WINEPATH={Path('tools').resolve()}", "wine"], system.program)
    for name in ["my-adapter", "tools\\my-adapter"]:
        on_path.run("run", "--only", "fit.crc", "--timeout", 120, "--", name, "adapter")


def a_hint_can_be_pasted(system: System) -> None:
    for number in range(6):
        Path("my rides").mkdir(exist_ok=True)
        options = ["--seed", number, "--break", "fit.crc.file", "-o", f"my rides/{number}.fit"]
        OURS.run("generate", "fit-activity", *options)
    summary = system.run("check", "my rides\\*.fit", status=1).decode()
    require('fitconform check "my rides\\*.fit" ' in summary, summary)


def a_command_keeps_its_backslashes(system: System) -> None:
    OURS.run("generate", "fit-workout", "--break", "fit.crc.file", "-o", "bad.fit")
    command = "Z:" + system.program.replace("/", "\\") + " check"
    system.run("reduce", "bad.fit", "-o", "small.fit", "--command", command, "--says", "crc.file")
    require(Path("small.fit").stat().st_size < Path("bad.fit").stat().st_size, "it is no smaller")


Trial = Callable[[System], None]
EVERYWHERE: list[Trial] = [
    seeds_give_our_bytes,
    files_get_our_findings,
    deep_nesting_fits_the_stack,
    an_adapter_gets_our_score,
    a_timeout_ends_the_adapter_and_its_child,
    a_crash_is_seen_though_its_child_lives,
    awkward_names_work,
    output_is_safe,
]
ON_WINDOWS: list[Trial] = [
    wildcards_are_expanded,
    a_script_is_found_by_its_bare_name,
    a_hint_can_be_pasted,
    a_command_keeps_its_backslashes,
]


def passes(trial: Trial, system: System) -> bool:
    name = trial.__name__.replace("_", " ")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        try:
            trial(system)
        # `require` exits, but one failure should not hide the next.
        except SystemExit as failure:
            print(f"FAIL {name}\n{failure}", flush=True)
            return False
    print(f"ok   {name}", flush=True)
    return True


if __name__ == "__main__":
    name, program, stall, *folders = sys.argv[1:]
    REAL_FILES = [Path(folder).resolve() for folder in folders]
    target = System([{"windows": "wine", "arm": "qemu-aarch64"}[name]], program, stall)
    trials = EVERYWHERE + (ON_WINDOWS if target.is_windows else [])
    # For example, TRIALS=wildcards.
    trials = [it for it in trials if os.environ.get("TRIALS", "") in it.__name__]
    require(bool(trials), "no trial has TRIALS in its name")
    results = [passes(trial, target) for trial in trials]
    require(all(results), f"{results.count(False)} of {len(results)} trials failed on {name}")
