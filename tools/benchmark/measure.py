"""Running a command, and measuring its time and memory."""

import json
import shlex
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str]
TIMED_OUT = 124  # the exit status of timeout(1)


class BenchError(Exception):
    """The benchmark cannot go on."""


@dataclass(frozen=True)
class Settings:
    program: str
    work: Path
    threads: int
    runs: int
    seconds: float
    timeout: float
    picks: int
    reuse: bool
    skipped: frozenset[str]


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    finished: bool = True


def failure(command: Command, stderr: bytes) -> BenchError:
    return BenchError(f"{shlex.join(command)} failed: {stderr.decode(errors='replace')[-500:]}")


def output_of(command: Command, cwd: Path | None = None) -> bytes:
    """Exit status 1 with nothing on stderr is a search that found nothing."""
    result = subprocess.run(command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True)
    if result.returncode and (result.returncode != 1 or result.stderr):
        raise failure(command, result.stderr)
    return result.stdout


def run_once(command: Command, cwd: Path, output: Path, timeout: float = 0) -> Run:
    """Keeps what the command prints. A timeout of 0 is none."""
    with tempfile.NamedTemporaryFile("r") as memory, output.open("wb") as stdout:
        wrapped = ["/usr/bin/time", "-q", "-f", "%M", "-o", memory.name,
                   "timeout", "--foreground", str(timeout), *command]
        start = time.perf_counter()
        result = subprocess.run(wrapped, cwd=cwd, stdin=subprocess.DEVNULL, stdout=stdout,
                                stderr=subprocess.PIPE)
        seconds = time.perf_counter() - start
        if result.returncode not in (0, TIMED_OUT) and (result.returncode != 1 or result.stderr):
            raise failure(command, result.stderr)
        return Run(seconds, int(memory.read()) * 1024, result.returncode != TIMED_OUT)


def measure(command: Command, cwd: Path, output: Path, settings: Settings, *,
            timeout: float = 0, prepare: Command = ()) -> Run:
    """A first run warms the cache and gives the output and the memory; hyperfine times the rest."""
    if prepare:
        output_of(prepare, cwd)
    first = run_once(command, cwd, output, timeout)
    if not first.finished:
        return first
    # Writing back the first run's output would otherwise compete with the timed ones.
    output_of(["sync", str(output)])
    runs = max(1, min(settings.runs, int(settings.seconds / first.seconds)))
    with tempfile.NamedTemporaryFile("r") as results:
        output_of(["hyperfine", "--shell=none", "--output=pipe", "--style=none", "--ignore-failure",
                   f"--runs={runs}", f"--export-json={results.name}",
                   *(["--prepare", shlex.join(prepare)] if prepare else []), shlex.join(command)],
                  cwd)
        timed = json.loads(Path(results.name).read_text())["results"][0]
    if not set(timed["exit_codes"]) <= {0, 1}:
        raise failure(command, f"exit statuses {timed['exit_codes']}".encode())
    return Run(timed["median"], first.peak_bytes)
