"""Makes containers in memory, and asks what an archive holds."""

import ctypes
import io
import subprocess
import tarfile
import warnings
import zipfile

from support import CliTest, as_bytes


class HardLink(str):
    """In place of a member's bytes: the name that it is a link to."""


def tar_of(members, **options):
    """`members` is a dict, or pairs if a name comes twice."""
    made = io.BytesIO()
    with tarfile.open(fileobj=made, mode="w", **{"format": tarfile.GNU_FORMAT, **options}) as tar:
        for name, content in members.items() if isinstance(members, dict) else members:
            info = tarfile.TarInfo(name)
            if isinstance(content, HardLink):
                info.type, info.linkname, content = tarfile.LNKTYPE, str(content), b""
            info.size = len(as_bytes(content))
            tar.addfile(info, io.BytesIO(as_bytes(content)))
    return made.getvalue()


def zip_of(members):
    made = io.BytesIO()
    with warnings.catch_warnings(), zipfile.ZipFile(made, "w") as archive:
        warnings.simplefilter("ignore")  # of a name that comes twice
        for name, content in members.items() if isinstance(members, dict) else members:
            archive.writestr(zipfile.ZipInfo(name), content)
    return made.getvalue()


def piped_through(command, content):
    return subprocess.run(command.split(), input=as_bytes(content), capture_output=True,
                          check=True).stdout


def by_libarchive(kind, compression, members):
    """For the formats whose own tools are rarely installed."""
    library = ctypes.CDLL("libarchive.so.13")
    library.archive_write_new.restype = library.archive_entry_new.restype = ctypes.c_void_p
    writer = ctypes.c_void_p(library.archive_write_new())
    room, used = ctypes.create_string_buffer(1 << 20), ctypes.c_size_t()
    assert library.archive_write_set_format_by_name(writer, kind.encode()) == 0
    if compression:
        assert library.archive_write_add_filter_by_name(writer, compression.encode()) == 0
    library.archive_write_set_bytes_in_last_block(writer, 1)
    library.archive_write_open_memory(writer, room, ctypes.c_size_t(len(room)), ctypes.byref(used))
    for name, content in members.items():
        entry = ctypes.c_void_p(library.archive_entry_new())
        library.archive_entry_set_pathname(entry, name.encode())
        library.archive_entry_set_mode(entry, 0o100644)
        library.archive_entry_set_size(entry, ctypes.c_int64(len(content)))
        assert library.archive_write_header(writer, entry) == 0
        library.archive_write_data(writer, content, ctypes.c_size_t(len(content)))
        library.archive_entry_free(entry)
    assert library.archive_write_free(writer) == 0
    return room.raw[:used.value]


class StoringTest(CliTest):
    def held(self, archive="a.whf"):
        """Each document's bytes by its name, as unpacking gives them."""
        self.unpackings = getattr(self, "unpackings", 0) + 1
        target = self.path(f".unpacked-{self.unpackings}")
        self.wordhuff("unpack", archive, "-C", str(target))
        return {str(path.relative_to(target)): path.read_bytes()
                for path in target.rglob("*") if path.is_file()}

    def said(self, *arguments, status=0, stdin=b""):
        return self.wordhuff(*arguments, status=status, stdin=stdin).stderr.decode(errors="replace")

    def expand(self, name, content, *options, status=0):
        """Packs one file into a.whf, and returns the warnings and errors."""
        self.write(name, content)
        self.path("a.whf").unlink(missing_ok=True)
        return self.said("pack", "-q", "--expand", "-o", "a.whf", *options, name, status=status)
