"""Calls the library so that no signal, message or exception is lost, and no freed handle is used.

Python runs signal handlers on its main thread, at any step. In a callback that can be before its
`try`, and ctypes then drops the exception and hands the library an undefined result. So the main
thread never enters the library to work: it waits, interruptibly, for a thread that does.
"""

from __future__ import annotations

import _thread
import ctypes
import logging
import os
import sys
import threading
import warnings
import weakref
from collections import deque
from contextlib import contextmanager
from typing import Any, Callable, Iterator, Optional, TypeVar

from . import _abi as abi
from ._errors import ERRORS, ArgumentError, BusyError, Error, InputWarning
from ._library import lib

T = TypeVar("T")
Progress = Optional[Callable[[int, int], object]]

POLL_SECONDS = 0.2
PROBLEMS_SHOWN = 10


def message_of(raw: bytes, kept: str = "") -> str:
    """Messages quote names, which can hold anything."""
    return "".join(letter if letter.isprintable() or letter in kept else ascii(letter)[1:-1]
                   for letter in raw.decode("utf-8", "backslashreplace"))


def warn(message: str) -> None:
    """Lays the warning at the user's line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


class Call:
    """One request of the user's, which may take several calls of the library."""

    def __init__(self, progress: Progress = None, *, writes: bool = False) -> None:
        self.is_cancelled = False
        self._progress = progress
        self._writes = writes
        self._failure: BaseException | None = None
        self._messages: deque[tuple[int, str]] = deque()

    def run(self, work: Callable[[], T]) -> T:
        is_main = threading.get_ident() == threading.main_thread().ident
        try:
            return self._run_aside(work) if is_main else work()
        finally:
            while self._messages:
                severity, message = self._messages.popleft()
                if severity == abi.WH_NOTICE:
                    logging.getLogger("wordhuff").info("%s", message)
                else:
                    warn(message)

    def _run_aside(self, work: Callable[[], T]) -> T:
        pending = [work]  # once done, the thread must not keep alive what the user drops
        results: list[T] = []
        errors: list[BaseException] = []
        working, unfinished = threading.Lock(), threading.Lock()

        def aside() -> None:
            with working:
                try:
                    if not self.is_cancelled:
                        results.append(pending.pop()())
                except BaseException as error:
                    errors.append(error)
            unfinished.release()

        unfinished.acquire()
        try:
            try:
                # A threading.Thread has a finalizer, which would swallow a signal's exception.
                _thread.start_new_thread(aside, ())
            except RuntimeError:  # no more threads, or Python is shutting down
                aside()
            while not unfinished.acquire(timeout=POLL_SECONDS):
                pass
        except BaseException:
            self.is_cancelled = True
            # A write must tidy up. Other work may take its last step in the background.
            working.acquire(timeout=-1 if self._writes else POLL_SECONDS)
            raise
        if errors:
            raise errors.pop()
        return results[0]

    def check(self, status: int) -> bool:
        """Raises what a callback did, or else the library's failure. False for WH_DONE."""
        if self._failure:
            raise self._failure
        if status in (abi.WH_OK, abi.WH_DONE):
            return status == abi.WH_OK
        summary = message_of(lib.wh_last_error(), "\n" if status == abi.WH_ERR_QUERY else "")
        problems = tuple(text for severity, text in self._messages if severity == abi.WH_PROBLEM)
        self._messages = deque(item for item in self._messages if item[0] != abi.WH_PROBLEM)
        error = ERRORS.get(status, Error)("\n".join([summary, *problems[:PROBLEMS_SHOWN]]))
        error.problems = problems
        raise error

    def new(self, function: Any, *arguments: Any) -> ctypes.c_void_p:
        """Calls a function whose last parameter receives a handle."""
        handle = ctypes.c_void_p()
        self.check(function(*arguments, handle))
        return handle

    def _attempt(self, action: Callable[..., object], *arguments: Any) -> bool:
        """Whether the work may go on."""
        if self.is_cancelled or self._failure:
            return False
        try:
            action(*arguments)
        except BaseException as error:
            self._failure = error
        return not self._failure

    def visit(self, function: Any, *arguments: Any, each: Callable[..., object]) -> None:
        """Calls a function whose last parameters are a callback and its context."""
        def callback(context: object, *values: Any) -> int:
            return abi.WH_OK if self._attempt(each, *values) else abi.WH_ERR_CANCELLED
        self.check(function(*arguments, function.argtypes[-2](callback), None))

    def rows(self, function: Any, *arguments: Any, convert: Callable[[Any], T]) -> list[T]:
        rows: list[T] = []
        self.visit(function, *arguments, each=lambda row: rows.append(convert(row[0])))
        return rows

    def observer(self) -> Any:
        def keep(severity: int, message: bytes) -> None:
            self._messages.append((severity, message_of(message)))
        progress = self._progress or (lambda done, total: None)
        return abi.wh_observer(abi.report_fn(lambda _, *values: self._attempt(keep, *values)),
                               abi.progress_fn(lambda _, *done: self._attempt(progress, *done)))


class Handles:
    """A handle and those made from it, which one thread at a time may use.

    Freeing never waits, since the garbage collector or a callback may ask for it while they are in
    use. It is then left to the thread that is using them.
    """

    def __init__(self, what: str) -> None:
        self.is_closed = False
        self._process = os.getpid()
        self._what = what
        self._lock = threading.Lock()
        self._user: int | None = None
        self._frees: dict[object, list[Callable[[], object]]] = {}
        self._released: deque[object] = deque()

    @property
    def is_inherited(self) -> bool:
        """After fork(), they have the parent's locks and lack their threads."""
        return self._process != os.getpid()

    def require_usable(self) -> None:
        if self.is_closed:
            raise ArgumentError(f"{self._what} is closed")
        if self.is_inherited:
            raise ArgumentError(f"{self._what} was being used by the parent of this process")

    @contextmanager
    def hold(self) -> Iterator[None]:
        self.require_usable()
        if self._user == threading.get_ident():
            raise BusyError(f"{self._what} cannot be used from its own progress function")
        try:
            with self._lock:
                self.require_usable()
                self._user = threading.get_ident()
                try:
                    yield
                finally:
                    self._user = None
        finally:
            self.sweep()

    def adopt(self, owner: object, free: Callable[[], object]) -> None:
        """Only within hold(). The last adopted is the first freed."""
        self._frees.setdefault(owner, []).append(free)

    def owner_for(self, user: object) -> object:
        """One that is released when `user` is dropped, with no Python code to interrupt."""
        owner = weakref.ref(user, self._released.append)
        hash(owner)  # or it has none once the user is gone
        return owner

    def release(self, owner: object) -> None:
        """What it owns is freed by the next sweep()."""
        self._released.append(owner)

    def close(self) -> None:
        self.is_closed = True
        self.release(None)
        self.sweep()

    def sweep(self) -> None:
        while self._released and not self.is_inherited and self._lock.acquire(blocking=False):
            try:
                while self._released:
                    released = self._released.popleft()
                    for owner in list(self._frees)[::-1] if self.is_closed else [released]:
                        for free in reversed(self._frees.pop(owner, [])):
                            free()
            finally:
                self._lock.release()
