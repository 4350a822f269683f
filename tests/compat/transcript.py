"""Transcripts: shell commands, each with what release 1.0 printed for it.

    $ COMMAND     must print the same again; with --json, objects may gain keys
    $+ COMMAND    must print these lines in this order, and may print others among them
    > LINE        its standard output; a last line with no LF ends in a backslash
    [STATUS]      its exit status, if not 0

Any other line is a comment. A transcript runs in one shell, after prelude.sh, in a folder that has
the fixtures and the documents in them.
"""

import codecs
import json
import os
import re
import runpy
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
RELEASE = HERE / "release-1.0"
FIXTURES = HERE.parent / "fixtures"
MAKER = runpy.run_path(str(FIXTURES / "make_format_1.py"))
CASE = re.compile(r"^\$(\+?) ((?:.*\\\n)*.*)\n((?:>.*\n)*)(?:\[(\d+)\]\n)?", re.MULTILINE)
# Backslashes, controls but tab and LF, spaces that end a line, and bytes that are not UTF-8.
UNSAFE = re.compile(r"[\\\0-\x08\x0b-\x1f\x7f\ufeff\udc80-\udcff]| $", re.MULTILINE)


class Answer(NamedTuple):
    output: bytes
    status: int = 0
    errors: bytes = b""


class Case(NamedTuple):
    command: str
    may_grow: bool
    recorded: Answer


def spell(answer):
    """An answer as lines of a transcript."""
    text = UNSAFE.sub(lambda unsafe: "".join(
        f"\\x{byte:02x}" for byte in unsafe[0].encode(errors="surrogateescape")),
        answer.output.decode(errors="surrogateescape"))
    *lines, rest = text.split("\n")
    return "".join(f"> {line}".rstrip(" ") + "\n" for line in lines + [rest + "\\"] * bool(rest)
                   ) + f"[{answer.status}]\n" * bool(answer.status)


def cases_of(text):
    return [Case(command, bool(plus), Answer(
        codecs.escape_decode(re.sub(r"(?m)^> ?", "", lines).encode())[0], int(status or 0)))
        for plus, command, lines, status in CASE.findall(text)]


def run(cases, build, archive="default.whf", log=os.devnull):
    """The answers of the programs in the folder `build`, with a.whf a copy of `archive`.

    Each command line of wordhuff is added to the file `log`."""
    with tempfile.TemporaryDirectory(prefix="wordhuff-test-") as scratch:
        folder, answers = Path(scratch, "work"), Path(scratch)
        shutil.copytree(FIXTURES / "format-1", folder, copy_function=shutil.copyfile)
        folder.chmod(0o755)
        for name, content in MAKER["documents"]().items():
            MAKER["write"](str(folder / name), content)
        names = " ".join(MAKER["documents"]())
        script = f'. "$COMPAT/prelude.sh"\nchoose_archive {archive} {names}\n'
        for number, case in enumerate(cases):
            script += f"{{ {case.command}\n}} >../{number}.out 2>../{number}.err; echo $?\n"
        environment = {"PATH": f"{build}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8",
                       "LD_LIBRARY_PATH": str(build), "BUILD": str(build), "COMPAT": str(HERE),
                       "LOG": str(log), "TMPDIR": scratch}
        statuses = subprocess.run(["bash", "-c", script], cwd=folder, env=environment, check=True,
                                  stdin=subprocess.DEVNULL, stdout=subprocess.PIPE).stdout.split()
        if len(statuses) != len(cases):
            raise RuntimeError(f"the shell ended at: {cases[len(statuses)].command}")
        return [Answer((answers / f"{number}.out").read_bytes(), int(status),
                       (answers / f"{number}.err").read_bytes())
                for number, status in enumerate(statuses)]


def archives_for(transcript):
    """What a.whf stands for. No answer in reading.txt depends on how the documents were packed."""
    if transcript.name != "reading.txt":
        return ["default.whf"]
    return [f"{kind}.whf" for kind in MAKER["ARCHIVES"]] + ["new"]


def holds(new, old):
    """Whether one JSON value is another, but for added keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list) and isinstance(new, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return type(new) is type(old) and new == old


def holds_json(new, old):
    """A script may read a line at a time wherever each line was a whole value."""
    try:
        old_values = [json.loads(line) for line in old.splitlines()]
    except ValueError:
        return holds(json.loads(new), json.loads(old))
    return holds([json.loads(line) for line in new.splitlines()], old_values)


def keeps(case, answer):
    new, old = answer.output, case.recorded.output
    if answer.status != case.recorded.status:
        return False
    if new == old:
        return True
    if case.may_grow:
        lines = iter(new.split(b"\n"))
        return all(line in lines for line in old.split(b"\n"))
    try:
        return "--json" in case.command and holds_json(new, old)
    except ValueError:
        return False
