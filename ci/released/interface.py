"""Finds what a program could use in the old crates, and cannot in the new ones.

It reads rustdoc's JSON. It sees paths, signatures, fields, variants, trait implementations, and
additions to what a program may have listed in full. It does not see behaviour or macros' rules.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Item = dict[str, Any]
# Marks of the compiler's own, which no program can name.
UNSTABLE_TRAITS = {"Freeze", "UnsafeUnpin", "StructuralPartialEq"}


def kind_of(item: Item) -> tuple[str, Any]:
    """Such as ("struct", its details)."""
    [(kind, details)] = item["inner"].items()
    return kind, details


class Crate:
    """The public items of one crate, by every path that leads to them."""

    def __init__(self, file: Path) -> None:
        document = json.loads(file.read_text())
        self.index: dict[str, Item] = document["index"]
        self.paths = dict(self.contents(file.stem, self.index[str(document["root"])]))
        # The name of each type in signatures. `keep_names` may change it.
        self.names = {item["id"]: item["name"] for item in self.paths.values()}

    def items(self, ids: list[int | None]) -> list[Item]:
        return [self.index[str(number)] for number in ids if str(number) in self.index]

    def contents(self, path: str, module: Item) -> Iterator[tuple[str, Item]]:
        for item in self.items(kind_of(module)[1]["items"]):
            kind, details = kind_of(item)
            name = details["name"] if kind == "use" else item["name"]
            target = self.resolve(item)
            if kind == "use" and details["is_glob"] and kind_of(target)[0] == "module":
                yield from self.contents(path, target)
            elif kind_of(target)[0] == "module":
                yield from self.contents(f"{path}::{name}", target)
            else:
                yield f"{path}::{name}", target

    def resolve(self, item: Item) -> Item:
        """What a re-export or an alias stands for, if that is in this crate."""
        kind, details = kind_of(item)
        if kind == "type_alias":
            details = details["type"].get("resolved_path", {})
        elif kind != "use":
            return item
        targets = self.items([details.get("id")])
        return self.resolve(targets[0]) if targets else item

    def keep_names(self, old: "Crate") -> None:
        """A type that was renamed, and left an alias, goes by its old name."""
        for path, item in self.paths.items():
            if path in old.paths:
                self.names[item["id"]] = old.paths[path]["name"]

    def plain(self, value: Any) -> Any:
        """A type or a signature, without the ids and module paths that differ between builds."""
        if isinstance(value, list):
            return [self.plain(part) for part in value]
        if not isinstance(value, dict):
            return value
        if "path" in value and "id" in value:
            name = self.names.get(value["id"]) or value["path"].split("::")[-1]
            return [name, self.plain(value.get("args"))]
        return {key: self.plain(part) for key, part in value.items()}

    def promises(self) -> set[str]:
        """A line for each thing that a program can rely on."""
        return {line for path, item in self.paths.items() for line in self.lines(path, item)}

    def lines(self, path: str, item: Item) -> Iterator[str]:
        kind, details = kind_of(item)
        if kind == "function":
            inputs = [of_type for _, of_type in details["sig"]["inputs"]]
            signature = [inputs, details["sig"]["output"], details["generics"]]
            yield f"{path} is a function {self.plain(signature)}"
            if details["header"]["is_const"]:
                yield f"{path} is const"
        elif kind == "struct_field":
            yield f"{path} is a field {self.plain(details)}"
        elif kind in ("constant", "static", "assoc_const", "type_alias"):
            yield f"{path} is a {kind} {self.plain(details['type'])}"
        elif kind in ("struct", "variant", "enum"):
            yield f"{path} is a {kind} {self.plain(details.get('generics'))}"
            yield from self.member_lines(path, item)
        elif kind == "trait":
            members = self.items(details["items"])
            required = [it["name"] for it in members if not kind_of(it)[1].get("has_body")]
            yield f"{path} is a trait that requires {sorted(required)} {self.plain(details['bounds'])}"
            for member in members:
                yield from self.lines(f"{path}::{member['name']}", member)
        else:
            yield f"{path} is a {kind}"

    def member_lines(self, path: str, item: Item) -> Iterator[str]:
        details = kind_of(item)[1]
        ids = details.get("variants", [])
        has_hidden = details.get("has_stripped_variants", False)
        if isinstance(details.get("kind"), dict):
            [fields] = details["kind"].values()
            ids = fields if isinstance(fields, list) else fields["fields"]
            has_hidden = None in ids if isinstance(fields, list) else fields["has_stripped_fields"]
        members = self.items(ids)
        # A program can build it, or match on it, by listing them all.
        if not has_hidden and "non_exhaustive" not in json.dumps(item["attrs"]):
            yield f"{path} has just {sorted(member['name'] for member in members)}"
        for block in self.items(details.get("impls", [])):
            block_details = kind_of(block)[1]
            trait = block_details["trait"]
            if trait is None:
                members += self.items(block_details["items"])
                continue
            is_own = not block_details["blanket_impl"] and not block_details["is_negative"]
            if is_own and trait["path"].split("::")[-1] not in UNSTABLE_TRAITS:
                yield f"{path} implements {self.plain(trait)}"
        for member in members:
            yield from self.lines(f"{path}::{member['name']}", member)


def main(old_folder: Path, new_folder: Path) -> None:
    broken: list[str] = []
    total = 0
    for file in sorted(old_folder.glob("*.json")):
        old, new = Crate(file), Crate(new_folder / file.name)
        new.keep_names(old)
        total += len(old.promises())
        broken += sorted(old.promises() - new.promises())
    for line in broken:
        print("no longer true:", line[:200])
    print(f"{total - len(broken)} of {total} released facts hold")
    sys.exit(bool(broken) or total == 0)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
