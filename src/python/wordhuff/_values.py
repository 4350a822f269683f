"""Python's values as C's, and back. ctypes would cut a number or a name short in silence."""

from __future__ import annotations

import ctypes
import math
import operator
import os
from typing import Any, Iterable, Union

from . import _abi as abi
from ._errors import ArgumentError

Name = Union[str, bytes, "os.PathLike[str]", "os.PathLike[bytes]"]
Names = Union[Name, Iterable[Name]]
Text = Union[str, bytes]
Texts = Union[Text, Iterable[Text]]


def number(option: str, value: int, bits: int = 64) -> int:
    if not 0 <= operator.index(value) < 1 << bits:
        raise ArgumentError(f"{option} must be from 0 to {(1 << bits) - 1}, not {value}")
    return operator.index(value)


def limit(option: str, value: int | None, bits: int = 64) -> int:
    """The library takes 0 for no limit, which a Python user would not expect."""
    if value == 0:
        raise ArgumentError(f"{option} must be above 0, or None")
    return 0 if value is None else number(option, value, bits)


def milliseconds(seconds: float) -> int:
    if not seconds >= 0:
        raise ArgumentError(f"wait must be 0 seconds or more, not {seconds}")
    return max(1, math.ceil(min(seconds * 1000, 2**31 - 1)))


def choice(option: str, value: str, enum: tuple[str, tuple[str, ...]]) -> int:
    names = enum[1]
    if value not in names:
        raise ArgumentError(f"{option} must be one of {', '.join(names)}; not {value!r}")
    return names.index(value)


def c_text(text: Text) -> bytes:
    if isinstance(text, str):
        return text.encode("utf-8", "surrogateescape")
    return text if isinstance(text, bytes) else memoryview(text).tobytes()


def c_string(text: Text) -> bytes:
    encoded = c_text(text)
    if b"\0" in encoded:
        raise ArgumentError(f"{text!r} holds a NUL")
    return encoded


def c_name(name: Name) -> bytes:
    return c_string(os.fsencode(name))


def several(values: Any) -> Iterable[Any]:
    """A lone string or path is not a list of its letters."""
    if isinstance(values, (str, bytes, os.PathLike)):
        return [values]
    return () if values is None else values  # type: ignore[no-any-return]


def array(kind: Any, items: list[Any]) -> tuple[Any, int]:
    return (kind * len(items))(*items), len(items)


def c_names(names: Names | None) -> tuple[Any, int]:
    return array(ctypes.c_char_p, [c_name(name) for name in several(names)])


def c_strings(texts: Texts | None) -> tuple[Any, int]:
    return array(ctypes.c_char_p, [c_string(text) for text in several(texts)])


def name_filter(include: Names | None, exclude: Names | None) -> Any:
    return abi.wh_name_filter(*c_names(include), *c_names(exclude))


def bytes_at(address: int, size: int) -> bytes:
    """ctypes.string_at() takes its size as an int, which ends at 2 GiB."""
    if size < 1 << 31:
        return ctypes.string_at(address, size)
    return bytes((ctypes.c_char * size).from_address(address))


def text_of(text: Any) -> str:
    size = text.len
    return bytes_at(text.bytes, size).decode("utf-8", "replace") if size else ""
