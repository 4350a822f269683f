"""Running a command, and measuring its time and memory."""

import json
import os
import shlex
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

Command = Sequence[str]
Variables = Mapping[str, str] | None  # added to the environment
TIMED_OUT = (124, 137)  # the exit statuses of timeout(1), which differ between its versions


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
    shrink: int
    reuse: bool
    thorough: bool
    skipped: frozenset[str]


@dataclass(frozen=True)
class Run:
    seconds: float
    peak_bytes: int
    finished: bool = True
    disk_bytes: int = 0  # read from the disk, not from the cache


class Failure(BenchError):
    """A command ended with an error."""

    def __init__(self, command: Command, stderr: bytes) -> None:
        self.message = stderr.decode(errors="replace")[-500:].strip()
        super().__init__(f"{shlex.join(command)[:500]} failed: {self.message}")


def processors() -> dict[str, Variables]:
    """A heading for each way to run wordhuff: at its best, and held to AVX2 if that differs."""
    if "avx512_vbmi2" not in Path("/proc/cpuinfo").read_text():
        return {"wordhuff": None}
    return {"wordhuff, AVX-512": None, "wordhuff, AVX2": {"WORDHUFF_CPU": "avx2"}}


def execute(command: Command, cwd: Path | None = None,
            variables: Variables = None) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run(command, cwd=cwd, env={**os.environ, **(variables or {})},
                          stdin=subprocess.DEVNULL, capture_output=True)


def output_of(command: Command, cwd: Path | None = None, variables: Variables = None) -> bytes:
    """Exit status 1 with nothing on stderr is a search that found nothing."""
    result = execute(command, cwd, variables)
    if result.returncode and (result.returncode != 1 or result.stderr):
        raise Failure(command, result.stderr)
    return result.stdout


def run_once(command: Command, cwd: Path, output: Path, timeout: float = 0,
             variables: Variables = None) -> Run:
    """Keeps what the command prints. A timeout of 0 is none."""
    with tempfile.NamedTemporaryFile("r") as usage, output.open("wb") as stdout:
        wrapped = ["/usr/bin/time", "-q", "-f", "%M %I", "-o", usage.name,
                   "timeout", "--foreground", "--signal=KILL", str(timeout), *command]
        start = time.perf_counter()
        result = subprocess.run(wrapped, cwd=cwd, env={**os.environ, **(variables or {})},
                                stdin=subprocess.DEVNULL, stdout=stdout, stderr=subprocess.PIPE)
        seconds = time.perf_counter() - start
        finished = not (result.returncode in TIMED_OUT and 0 < timeout <= seconds)
        if finished and result.returncode and (result.returncode != 1 or result.stderr):
            raise Failure(command, result.stderr or b"exit status %d" % result.returncode)
        kibibytes, sectors = map(int, usage.read().split())
        return Run(seconds, kibibytes * 1024, finished, sectors * 512)


def measure(command: Command, cwd: Path, output: Path, settings: Settings, *,
            timeout: float = 0, prepare: Command = (), variables: Variables = None) -> Run:
    """A first run warms the cache and gives the output and the memory; hyperfine times the rest."""
    if prepare:
        output_of(prepare, cwd)
    first = run_once(command, cwd, output, timeout, variables)
    if not first.finished:
        return first
    # Writing back the first run's output would otherwise compete with the timed ones.
    output_of(["sync", str(output)])
    runs = max(1, min(settings.runs, int(settings.seconds / first.seconds)))
    with tempfile.NamedTemporaryFile("r") as results:
        output_of(["hyperfine", "--shell=none", "--output=pipe", "--style=none", "--ignore-failure",
                   f"--runs={runs}", f"--export-json={results.name}",
                   *(["--prepare", shlex.join(prepare)] if prepare else []), shlex.join(command)],
                  cwd, variables)
        timed = json.loads(Path(results.name).read_text())["results"][0]
    if not set(timed["exit_codes"]) <= {0, 1}:
        raise Failure(command, f"exit statuses {timed['exit_codes']}".encode())
    return Run(timed["median"], first.peak_bytes)


def evict(path: Path) -> None:
    """Drops one file from the page cache, which keeps any page that is not yet on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fdatasync(descriptor)
        os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
    finally:
        os.close(descriptor)


def median_run(runs: Sequence[Run]) -> Run:
    """The median time and reading, and the highest memory."""
    return Run(median(run.seconds for run in runs), max(run.peak_bytes for run in runs),
               all(run.finished for run in runs), int(median(run.disk_bytes for run in runs)))
