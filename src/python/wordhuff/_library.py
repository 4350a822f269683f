"""Finds and loads the shared library."""

from __future__ import annotations

import ctypes
import os
import shutil
import sys
from pathlib import Path
from typing import Iterator

from ._abi import FUNCTIONS

SONAME = "libwordhuff.so.1"
VARIABLE = "WORDHUFF_LIBRARY"


def candidates() -> Iterator[str]:
    """A library that was chosen, by the user or by installing it with us, has no fallback."""
    chosen = os.environ.get(VARIABLE)
    beside = Path(__file__).with_name(SONAME)
    if chosen:
        yield os.path.abspath(os.path.join(chosen, SONAME) if os.path.isdir(chosen) else chosen)
    elif os.path.lexists(beside):
        yield str(beside)
    else:
        yield SONAME
        # Prefixes that the system's loader does not know, or not before ldconfig has run.
        program = shutil.which("wordhuff")
        prefixes = [Path(program).resolve().parent.parent] if program else []
        for prefix in [*prefixes, Path(sys.prefix), Path("/usr/local")]:
            for folder in ("lib", "lib64", "lib/*-linux-*"):
                yield from map(str, prefix.glob(f"{folder}/{SONAME}"))


def load() -> ctypes.CDLL:
    reasons = []
    for path in candidates():
        try:
            library = ctypes.CDLL(path)
            for name, (result, *parameters) in FUNCTIONS.items():
                function = getattr(library, name)
                function.restype, function.argtypes = result, parameters
            return library
        except OSError as error:
            reasons.append(str(error))
        except AttributeError:
            reasons.append(f"{path} has no {name}, so it is older than this module, or another "
                           "library")
    raise ImportError(f"wordhuff needs its C library. Install that, or set {VARIABLE} to the path "
                      f"of {SONAME}. Tried: " + "; ".join(reasons), name="wordhuff")


lib = load()


def library_version() -> str:
    """The version of the C library that is running."""
    return str(lib.wh_version(), "ascii")
