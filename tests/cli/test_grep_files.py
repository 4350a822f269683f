"""What grep reads besides archives, and the files that its options name."""

import bz2
import gzip
import io
import lzma
import os
import tarfile

from support import CliTest, prose

TEXT = "one\ncafé crème, s'il vous plaît\nthree\n"
HIT = "café crème, s'il vous plaît\n"


def tar_of(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        for name, text in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(text.encode())
            tar.addfile(member, io.BytesIO(text.encode()))
    return packed.getvalue()


class Operands(CliTest):
    def test_each_kind_of_file_by_name_and_on_standard_input(self) -> None:
        plain = TEXT.encode()
        self.path("scratch").mkdir()
        files = {"t": plain, "t.gz": gzip.compress(plain), "t.xz": lzma.compress(plain),
                 "t.bz2": bz2.compress(plain), "wide": TEXT.encode("utf-16"),
                 "unnamed": gzip.compress(plain) + gzip.compress(b"four\n")}
        for name, content in files.items():
            self.write(name, content)
            for operand in name, "-":
                found = self.wordhuff("grep", "-n", "café", operand, stdin=content,
                                      env={"TMPDIR": "scratch"})
                self.assertEqual((found.stdout.decode(), found.stderr), ("2:" + HIT, b""), name)
        self.assertEqual(os.listdir(self.path("scratch")), [])

    def test_names(self) -> None:
        self.pack({"doc": TEXT})
        self.write("t.gz", gzip.compress(TEXT.encode()))
        self.write("t.tgz", tar_of({"x": TEXT, "y": "none\n"}))
        self.assertEqual(self.output("grep", "-c", "café", "a.whf", "doc", "t.gz", "t.tgz", "-"),
                         "doc:1\ndoc:1\nt.gz:1\nt.tgz/x:1\nt.tgz/y:0\n(standard input):0\n")
        self.assertEqual(self.wordhuff("grep", "-H", "--label=in", "one", "-", stdin=TEXT).stdout,
                         b"in:one\n")

    def test_a_folder(self) -> None:
        self.write("d/b.txt", TEXT)
        self.write("d/sub/a.gz", gzip.compress(TEXT.encode()))
        self.pack({"doc": TEXT}, archive="d/k.whf")
        self.path("d/link").symlink_to("../doc")
        self.path("d/sub/loop").symlink_to("..")
        os.mkfifo(self.path("d/pipe"))
        for flags, expected in [
            ([], "d/b.txt d/k.whf/doc d/sub/a.gz"), (["--include=*.txt"], "d/b.txt"),
            (["-R", "--exclude=*.whf"], "d/b.txt d/link d/sub/a.gz"),
            (["--exclude-dir=sub"], "d/b.txt d/k.whf/doc"),
        ]:
            self.assertEqual(self.output("grep", "-l", *flags, "café", "d").split(),
                             expected.split())
        self.assertEqual(self.output("grep", "-rl", "--exclude-dir=d", "café"), "doc\n")
        self.assertIn("Is a directory", self.error("grep", "-d", "read", "café", "d"))

    def test_context_and_offsets_across_reads(self) -> None:
        self.pack({"t": prose(40_000) + "x" * 200_000 + " last"})
        for flags in ["-nb", "-B3", "-A2", "tt.*ss\\|last"], ["-c", "-v", "e"], ["-ob", "last"]:
            self.assertEqual(self.output("grep", "-H", *flags, "t"),
                             self.output("grep", *flags, "a.whf"))

    def test_a_pipe_is_answered_as_it_comes(self) -> None:
        process = self.start("grep", "-m2", "one", "-")
        for _ in range(2):
            process.stdin.write(TEXT.encode())
            process.stdin.flush()
            self.assertEqual(process.stdout.readline(), b"one\n")
        self.assertEqual(process.wait(60), 0)

    def test_what_cannot_be_read_is_an_error(self) -> None:
        self.write("cut.gz", gzip.compress(prose(5000).encode())[:-500])
        self.write("bad.whf", TEXT)
        for name in "cut.gz", "bad.whf", "absent":
            self.assertIn(name, self.error("grep", "café", name))
        archive = self.path(self.pack({"doc": TEXT})).read_bytes()
        self.assertIn(b"give the name of its file",
                      self.wordhuff("grep", "one", "-", stdin=archive, status=2).stderr)
        with self.path("doc").open("ab") as same:
            self.assertEqual(self.start("grep", "one", "doc", stdout=same).wait(60), 2)


class Options(CliTest):
    def test_a_pattern_file_from_windows_gets_a_warning(self) -> None:
        self.pack({"doc": TEXT})
        for content, warning, lines in [
            (b"one\nthree\n", b"", b"one\nthree\n"), (b"one\r\nthree", b"CRLF", b"three\n"),
            (b"\xef\xbb\xbfone\nthree\n", b"byte order mark", b"three\n"),
            ("one".encode("utf-16"), b"UTF-16", b""),
        ]:
            self.write("patterns", content)
            found = self.wordhuff("grep", "-hf", "patterns", "a.whf", status=0 if lines else 1)
            self.assertEqual((found.stdout, bool(found.stderr)), (lines, bool(warning)))
            self.assertIn(warning, found.stderr)

    def test_exclude_from(self) -> None:
        self.pack({"a.c": "x", "b.h": "x", "c.md": "x"})
        for encoding in "utf-8", "utf-8-sig", "utf-16":
            self.write("globs", "*.c\r\n\r\nb*\r\n".encode(encoding))
            self.assertEqual(self.output("grep", "-l", "--exclude-from=globs", "x", "a.whf"),
                             "c.md\n")

    def test_binary_documents(self) -> None:
        self.pack({"b": "x\n\0\0\0y\1\n", "t": "x\n"})
        for operands in ["a.whf"], ["b", "t"]:
            self.assertEqual(self.output("grep", "x", *operands), "b:x\nt:x\n")
            self.assertEqual(self.output("grep", "-I", "x", *operands), "t:x\n")
            found = self.wordhuff("grep", "--binary-files=binary", "x", *operands)
            self.assertEqual((found.stdout, found.stderr),
                             (b"t:x\n", b"wordhuff: b: binary file matches\n"))

    def test_version(self) -> None:
        self.assertEqual(self.output("grep", "-V"), self.output("--version"))

    def test_negated_classes_match_past_ascii(self) -> None:
        self.pack({"t": "café\nпривет\nabc\n"})
        for pattern, count in (r"^\S+$", 3), (r"^\D+$", 3), (r"^\W+$", 1):
            self.assertEqual(self.output("grep", "-hcP", pattern, "a.whf"), f"{count}\n")
        for query in r"/\S+/", r"/\D+/", r"/[^\W]+/":
            self.assertEqual(self.output("search", "-c", query, "a.whf"), "3\n")
