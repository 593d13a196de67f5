"""The way to the native module."""

import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from . import _native

Source: TypeAlias = bytes | bytearray | memoryview | str | os.PathLike[str]
"""A file's bytes, or its path. A `str` is always a path."""

UNNAMED = "input"


class Answer(NamedTuple):
    value: Any
    data: bytes


def call(function: str, data: bytes = b"", /, **options: object) -> Answer:
    value, data = _native.call(json.dumps({"call": function, **options}), data)
    return Answer(json.loads(value), data)


def read(source: Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        return Path(source).read_bytes()
    try:
        # Through a view, since bytes(5) would be five zeros.
        return source if isinstance(source, bytes) else bytes(memoryview(source))
    except TypeError:
        kind = type(source).__name__
        raise TypeError(f"expected a file's bytes or its path, not {kind}") from None


def name_of(source: Source) -> str:
    """A name that JSON can hold, even for a path that is not UTF-8."""
    if isinstance(source, str | os.PathLike):
        return os.fsencode(source).decode(errors="replace")
    return UNNAMED


def words(given: str | Iterable[str]) -> list[str]:
    """One word or several. A lone string is not taken for its letters."""
    return [given] if isinstance(given, str) else list(given)
