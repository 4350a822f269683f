"""Builds the wheel for pip. With setuptools, pip would first have to download that."""

from __future__ import annotations

import base64
import hashlib
import re
import zipfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent / "wordhuff"
METADATA = """Metadata-Version: 2.1
Name: wordhuff
Version: {version}
Summary: Pack, search and study text with the wordhuff C library
Requires-Python: >=3.7
Classifier: Typing :: Typed
"""
WHEEL = "Wheel-Version: 1.0\nGenerator: wordhuff\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


class UnsupportedOperation(Exception):
    """The name that PEP 517 gives to a refusal."""


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    files = {f"wordhuff/{path.name}": path.read_bytes()
             for path in sorted(PACKAGE.iterdir()) if path.suffix in (".py", ".typed")}
    version = re.findall(r'__version__ = "(.*)"', files["wordhuff/__init__.py"].decode())[0]
    about = f"wordhuff-{version}.dist-info"
    files[f"{about}/METADATA"] = METADATA.format(version=version).encode()
    files[f"{about}/WHEEL"] = WHEEL.encode()
    record = "".join(record_line(*file) for file in files.items()) + f"{about}/RECORD,,\n"
    files[f"{about}/RECORD"] = record.encode()
    wheel_name = f"wordhuff-{version}-py3-none-any.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel_name), "w") as wheel:
        for name, content in files.items():
            wheel.writestr(name, content)
    return wheel_name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("the wheel holds all of the source; build that")
