"""Mangles and damages the real FIT files with Python's own codecs, and reads what check says."""

import base64
import json
import os
import random
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tools import FITCONFORM, require

Change = Callable[[bytes], bytes]
FORM = b'--b\r\nContent-Disposition: form-data; name="f"; filename="a.fit"\r\n\r\n'
dice = random.Random(1)

# Each with the words that name it, and the share of the changed files that must get them. When
# bytes were lost, a small file can be left with no trace of why.
MANGLINGS: dict[str, tuple[Change, str, float]] = {
    "LF to CR LF": (lambda file: file.replace(b"\n", b"\r\n"), "text mode", 0.97),
    "CR LF to LF": (lambda file: file.replace(b"\r\n", b"\n"), "text mode", 0.85),
    "base64": (base64.b64encode, "base64", 1),
    "wrapped base64": (base64.encodebytes, "base64", 1),
    "Latin-1 to UTF-8": (lambda file: file.decode("latin-1").encode(), "UTF-8 text", 1),
    "lossy UTF-8": (lambda file: file.decode(errors="replace").encode(), "UTF-8 text", 1),
    "HTTP header": (lambda file: b"HTTP/1.1 200 OK\r\n\r\n" + file, "at byte 19", 1),
    "multipart": (lambda file: FORM + file + b"\r\n--b--\r\n", f"at byte {len(FORM)}", 1),
}


def spliced(removed: int, added: bytes) -> Change:
    """Replaces some bytes at a random place after the header."""

    def change(file: bytes) -> bytes:
        at = dice.randrange(14, len(file))
        return file[:at] + added + file[at + removed :]

    return change


DAMAGE: dict[str, Change] = {
    "cut at 70%": lambda file: file[: len(file) * 7 // 10],
    "last byte lost": lambda file: file[:-1],
    "CRC lost": lambda file: file[:-2],
    "last 9 bytes lost": lambda file: file[:-9],
    "unfinished": lambda file: file[:4] + bytes(4) + file[8:-2],
    "a byte lost": spliced(1, b""),
    "3 bytes lost": spliced(3, b""),
    "a sector lost": spliced(512, b""),
    "a sector of zeros": spliced(512, bytes(512)),
    "noise": spliced(64, dice.randbytes(64)),
    "a line end after it": lambda file: file + b"\r\n",
}


def causes(files: dict[str, bytes]) -> dict[str, str]:
    """For each file, the mangling that it is said to have had, or nothing."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        command = [FITCONFORM, "check", "--no-config", "--format", "json", folder]
        report = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)

    usual = {clause["id"]: clause["fix"] for clause in report["clauses"]}

    def names_mangling(finding: dict[str, Any]) -> bool:
        # Its advice replaces the clause's. An offer of repair only adds to that.
        return "fix" in finding and not finding["fix"].startswith(usual[finding["clause"]])

    def cause(file: dict[str, Any]) -> str:
        return " ".join(each["message"] for each in file["findings"] if names_mangling(each))

    return {Path(file["path"]).name: cause(file) for file in report["files"]}


def declared_length(file: bytes) -> int:
    return file[0] + int.from_bytes(file[4:8], "little") + 2


def main() -> None:
    paths = sorted(Path(os.environ["SHARED"], "real-files").glob("fit*/*.[fF][iI][tT]"))
    real = {f"{path.parent.name}-{path.name}": path.read_bytes() for path in paths}
    real = {name: file for name, file in real.items() if file[8:12] == b".FIT"}
    failures = []
    for what, (mangle, words, share) in MANGLINGS.items():
        changed = {name: new for name, file in real.items() if (new := mangle(file)) != file}
        missed = [name for name, cause in causes(changed).items() if words not in cause]
        print(f"{what}: named in {len(changed) - len(missed)} of {len(changed)} files", *missed)
        if not changed or len(missed) > (1 - share) * len(changed):
            failures.append(f"{what} is missed too often")
    failures += [f"{name}, as it is: {cause}" for name, cause in causes(real).items() if cause]
    # A file that already lacks bytes may truly have lost them in text mode.
    whole = {name: file for name, file in real.items() if len(file) >= declared_length(file)}
    for what, damage in DAMAGE.items():
        found = causes({name: damage(file) for name, file in whole.items()})
        failures += [f"{name}, {what}: {cause}" for name, cause in found.items() if cause]
    print(f"{len(DAMAGE)} kinds of other damage, in {len(whole)} files")
    require(not failures, *failures)


if __name__ == "__main__":
    main()
