"""An exception for each kind of failure."""

from __future__ import annotations

from . import _abi as abi


class Error(Exception):
    """Any failure of the library. `problems` has each fault that it met on the way."""

    problems: tuple[str, ...] = ()


class OutOfMemoryError(Error, MemoryError):
    """The system had no more memory."""


class FileError(Error, OSError):
    """A file could not be read or written."""


class ArgumentError(Error, ValueError):
    """An argument cannot be used, or an archive is closed."""


class NotFoundError(Error, FileNotFoundError, KeyError):
    """There is no such file, document or field."""

    __str__ = Exception.__str__  # KeyError would put it in quotes


class ExistsError(Error, FileExistsError):
    """The name of a file or of a document is taken."""


class NotArchiveError(Error):
    """The file is something else."""


class NewerFormatError(Error):
    """The archive needs a later wordhuff."""


class DamagedError(Error):
    """The archive fails its checks."""


class TruncatedError(DamagedError):
    """The archive is cut short."""


class BusyError(Error):
    """Another reader or writer holds the archive."""


class QueryError(Error, ValueError):
    """The query or pattern is not valid."""


class LimitError(Error):
    """The work is past one of the stated limits."""


class UnavailableError(Error):
    """An optional library is not installed."""


class InputWarning(UserWarning):
    """Something was left out, or stored where searches will miss it."""


ERRORS: dict[int, type[Error]] = {
    abi.WH_ERR_NOMEM: OutOfMemoryError,
    abi.WH_ERR_IO: FileError,
    abi.WH_ERR_ARGUMENT: ArgumentError,
    abi.WH_ERR_NOT_FOUND: NotFoundError,
    abi.WH_ERR_EXISTS: ExistsError,
    abi.WH_ERR_NOT_ARCHIVE: NotArchiveError,
    abi.WH_ERR_NEWER_FORMAT: NewerFormatError,
    abi.WH_ERR_TRUNCATED: TruncatedError,
    abi.WH_ERR_CORRUPT: DamagedError,
    abi.WH_ERR_BUSY: BusyError,
    abi.WH_ERR_QUERY: QueryError,
    abi.WH_ERR_LIMIT: LimitError,
    abi.WH_ERR_UNAVAILABLE: UnavailableError,
}

for kind in (Error, InputWarning, *ERRORS.values()):
    kind.__module__ = "wordhuff"  # the name that tracebacks show
