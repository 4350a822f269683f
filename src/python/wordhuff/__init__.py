"""Pack text into one file of word-level Huffman codes, and search it in place.

    wordhuff.pack(["novels"], "novels.whf")
    with wordhuff.open("novels.whf") as archive:
        for hit in archive.search("white whale"):
            print(hit.name, hit.line, hit.text)

docs/python.md is the guide.
"""

from ._archive import Archive, open as open  # noqa: F401
from ._errors import (ArgumentError, BusyError, DamagedError, Error, ExistsError, FileError,
                      InputWarning, LimitError, NewerFormatError, NotArchiveError, NotFoundError,
                      OutOfMemoryError, QueryError, TruncatedError, UnavailableError)
from ._library import library_version
from ._rows import (Collocate, Dispersion, Document, Frequency, Hit, Info, Keyword, Line, Overlap,
                    Ranked, Repair, Summary)
from ._search import Results
from ._study import Corpus
from ._writing import add, compact, merge, pack, remove, repair

__version__ = "2.0.0"

# Without `open`, so that `import *` does not hide Python's own.
__all__ = [
    "pack", "add", "remove", "compact", "merge", "repair", "library_version",
    "Archive", "Corpus", "Results",
    "Collocate", "Dispersion", "Document", "Frequency", "Hit", "Info", "Keyword", "Line", "Overlap",
    "Ranked", "Repair", "Summary",
    "Error", "ArgumentError", "BusyError", "DamagedError", "ExistsError", "FileError", "LimitError",
    "NewerFormatError", "NotArchiveError", "NotFoundError", "OutOfMemoryError", "QueryError",
    "TruncatedError", "UnavailableError", "InputWarning",
]
