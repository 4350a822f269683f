"""An archive's handle: its life, across threads and processes."""

from __future__ import annotations

import os
import threading
import weakref
from contextlib import suppress

from . import _abi as abi
from ._calls import Call, Handles
from ._errors import BusyError
from ._library import lib
from ._values import Name, c_name, limit, milliseconds


class Opening:
    def __init__(self, path: Name, threads: int | None, wait: float) -> None:
        self.path = os.fsdecode(path)
        # For opening it again, perhaps from another folder.
        self.arguments = os.path.realpath(os.fsdecode(c_name(path))), threads, wait
        self._options = abi.wh_open_options(limit("threads", threads, 32), milliseconds(wait))
        self._open(path)

    def _open(self, path: Name) -> None:
        call, handles = Call(), Handles(self.path)
        weakref.finalize(self, handles.close).atexit = False

        def work() -> None:
            with handles.hold():
                handle = call.new(lib.wh_archive_open, c_name(path), self._options)
                handles.adopt(None, lambda: lib.wh_archive_close(handle))
                self.handle, self.handles = handle, handles
        call.run(work)
        self.opener = threading.get_ident()
        with suppress(OSError):
            OPENED[self] = os.stat(path)

    def ready(self) -> Opening:
        """A child process opens the archive again for itself."""
        with REOPENING.setdefault(os.getpid(), threading.RLock()):
            if self.handles.is_inherited and not self.handles.is_closed:
                self._open(self.arguments[0])
        return self


# By process, since fork() can leave a lock held for ever.
REOPENING: dict[int, threading.RLock] = {}
OPENED: weakref.WeakKeyDictionary[Opening, os.stat_result] = weakref.WeakKeyDictionary()


def require_not_open(path: Name) -> None:
    """A change waits for readers to close, which one on this very thread never would."""
    try:
        file = os.stat(c_name(path))
    except OSError:
        return  # the library says why
    for reference in OPENED.keyrefs():
        opening = reference()
        if (opening and opening.opener == threading.get_ident() and not opening.handles.is_closed
                and os.path.samestat(OPENED[opening], file)):
            raise BusyError(f"{os.fsdecode(path)}: still open for reading; close it to change it")
