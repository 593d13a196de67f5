"""Holds the installed wheel and npm package to the binary: the same findings, values and bytes.

Run it with the wheel's Python, in the folder that has the npm package. Its arguments are folders of
real files.
"""

import hashlib
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import fitconform
from tools import FITCONFORM, require

SEEDS = [0, 7, 2**64 - 1]
IN_NODE = """
import { createHash } from "node:crypto";
import { decode, generate } from "fitconform";
const results = JSON.parse(process.argv[1]).map(([kind, seed]) => {
  const bytes = generate(kind, { seed: BigInt(seed) });
  return [createHash("sha256").update(bytes).digest("hex"), decode(bytes)];
});
console.log(JSON.stringify(results));
"""


def output(*command: object, given: bytes = b"") -> bytes:
    words = [str(word) for word in command]
    done = subprocess.run(words, input=given, capture_output=True, check=False)
    require(bool(done.stdout), f"{words[:4]} printed nothing", done.stderr.decode())
    return done.stdout


def require_same(who: str, theirs: dict[str, Any], ours: dict[str, Any]) -> None:
    for their_file, our_file in zip(theirs["files"], ours["files"], strict=True):
        require(their_file == our_file, f"{who} differs from the binary", their_file, our_file)
    require(theirs == ours, f"{who} has the binary's files, but not the rest of its report")


def findings(folders: list[str]) -> None:
    flags = ["check", "--format", "json", "--for", "strava", *folders]
    ours = json.loads(output(FITCONFORM, *flags, "--no-config"))
    module = fitconform.check(*folders, platform="strava")
    require_same("the wheel", json.loads(module.render("json")), ours)
    require_same("the npm package", json.loads(output("npx", "--no", "fitconform", *flags)), ours)
    print(f"The same {len(module.findings)} findings in {len(module.files)} files.")


def generated() -> None:
    jobs = [(kind, str(seed)) for kind in fitconform.kinds() for seed in SEEDS]
    in_node = json.loads(output("node", "--input-type=module", "-e", IN_NODE, json.dumps(jobs)))
    for (kind, seed), (digest, values) in zip(jobs, in_node, strict=True):
        ours = output(FITCONFORM, "generate", kind, "--seed", seed)
        lines = [
            json.loads(it) for it in output(FITCONFORM, "decode", "-", given=ours).splitlines()
        ]
        job = f"{kind} with seed {seed} differs"
        require(fitconform.generate(kind, seed=int(seed)) == ours, job, "in Python")
        require(fitconform.decode(ours) == lines, job, "when Python decodes it")
        require(digest == hashlib.sha256(ours).hexdigest(), job, "in WebAssembly")
        # JavaScript has one kind of number.
        as_floats = [json.loads(json.dumps(it), parse_int=float) for it in (values, lines)]
        require(as_floats[0] == as_floats[1], job, "when WebAssembly decodes it")
    print(f"The same bytes and values of {len(jobs)} generated files.")


if __name__ == "__main__":
    generated()
    if folders := [str(Path(folder).resolve()) for folder in sys.argv[1:]]:
        findings(folders)
