"""Lists the bugs that the mutation tools, and our own slips of a profile, can plant in a file."""

import ast
import json
import os
import re
import subprocess
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code

TOOLS = Path(os.environ["WORK"]) / "strength"


@dataclass
class Mutant:
    """One change to one file."""

    file: str
    line: int
    column: int
    change: str
    # Gives the file's new text.
    source: Callable[[], str]
    # A word that the ids of the cases which are likeliest to catch it have.
    hint: str = ""

    @property
    def id(self) -> str:
        return f"{self.file}:{self.line}:{self.column}:{self.change}"


def cosmic_ray(root: Path, file: str, skipped: str) -> Iterator[Mutant]:
    """Its mutants outside type hints and the functions or classes that `skipped` names."""
    text = (root / file).read_text()
    spans = list(spans_left_out(ast.parse(text), set(skipped.split())))
    nodes = list(ast_nodes(get_ast(text)))
    for name in plugins.operator_names():
        operator = plugins.get_operator(name)
        if operator.arguments():
            continue
        finder = operator()
        starts = (start for node in nodes for start, _ in finder.mutation_positions(node))
        for occurrence, start in enumerate(starts):
            if not any(first <= start <= last for first, last in spans):
                change = re.sub(r"core/(Replace\w+Operator_)?", "", name)
                # Each number has two replacements, one up and one down.
                change += str(occurrence % 2) if change == "NumberReplacer" else ""
                source = partial(mutate_code, text, finder, occurrence)
                yield Mutant(file, start[0], start[1], change, source)


Position = tuple[int, int]


def spans_left_out(tree: ast.AST, names: set[str]) -> Iterator[tuple[Position, Position]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name in names:
            first = min(part.lineno for part in [node, *node.decorator_list])
            yield (first, 0), ((node.end_lineno or first) + 1, -1)
        for hint in (getattr(node, "annotation", None), getattr(node, "returns", None)):
            if hint:
                yield (hint.lineno, hint.col_offset), (hint.end_lineno, hint.end_col_offset)


def stryker(root: Path, file: str, lines: str) -> Iterator[Mutant]:
    """Its mutants that start in `lines`, which are ranges such as `12-40`."""
    ranges = [[int(bound) for bound in part.split("-")] for part in lines.split()]
    text = (root / file).read_text()
    line_starts = [0, *(newline.end() for newline in re.finditer("\n", text))]
    command = ["node", str(Path(__file__).with_name("stryker.mjs")), str(TOOLS), str(root / file)]
    for found in json.loads(subprocess.run(command, check=True, capture_output=True).stdout):
        start, end = found["location"]["start"], found["location"]["end"]
        line = start["line"] + 1
        if not any(first <= line <= last for first, last in ranges):
            continue
        first, last = (line_starts[place["line"]] + place["column"] for place in (start, end))
        new = found["replacement"]
        # An expression may bind less tightly than the one that it replaces.
        if found["mutatorName"] in ("LogicalOperator", "ArithmeticOperator", "EqualityOperator"):
            new = f"({new})"
        change = f"{found['mutatorName']}{found['id']}"
        yield Mutant(file, line, start["column"], change, partial(splice, text, first, last, new))


def splice(text: str, first: int, last: int, new: str) -> str:
    return text[:first] + new + text[last:]


def profile_slips(root: Path, file: str, _: str) -> Iterator[Mutant]:
    """A scale ten times too large, an offset of 1 more, or a name cut short or taken from above."""
    text = (root / file).read_text()
    owner = above = ""
    offset = 0
    for number, line in enumerate(text.splitlines(keepends=True), 1):
        slips = {}
        if name := re.search(r" name='(\w+)'", line):
            owner, above = name[1], ""
        elif scale := re.search(r"scale=([\d.]+),", line):
            slips["scale"] = line.replace(scale[0], f"scale={scale[1]} * 10,")
            if "offset=" not in text[offset : text.index("\n", offset + len(line))]:
                slips["offset"] = line.replace(scale[0], f"{scale[0]} offset=1,")
        elif shift := re.search(r" offset=([\d.]+)", line):
            slips["offset"] = line.replace(shift[0], f"{shift[0]} + 1")
        elif value := re.search(r"^ +\w+: '(\w+)'", line):
            # No field has the names of exercises as its type, so no decoder gives them.
            if not owner.endswith("_exercise_name"):
                slips["short"] = line.replace(f"'{value[1]}'", f"'{value[1][:-1]}'")
                if above:
                    slips["above"] = line.replace(f"'{value[1]}'", f"'{above}'")
            above = value[1]
        for change, new in slips.items():
            source = partial(splice, text, offset, offset + len(line), new)
            yield Mutant(file, number, 0, change, source, hint=f"/{owner}")
        offset += len(line)
