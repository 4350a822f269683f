"""Files as people save them, pipes and containers: the same hits, and the same bytes back."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import tarfile
import unicodedata
import zipfile

from support import CliTest, prose

WESTERN = "Un café près de la gare.\nRien à voir ici.\nLe café noir, déjà froid.\n"
WIDE = ("utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
# A text, a word on its first and last lines, and the code pages that it is saved in.
TEXTS = [
    (WESTERN, "café", ("cp1252", "latin-1")),
    ("Večer přišel děda.\nŘeka teče pod mlýnem.\nDěda přinesl čerstvé ořechy.\n", "děda",
     ("cp1250", "iso8859-2")),
    ("Вечером пришёл дедушка.\nРека течёт мимо мельницы.\nДедушка принёс орехи.\n", "дедушка",
     ("cp1251", "koi8-r", "cp866")),
    ("Το βράδυ ήρθε ο παππούς.\nΤο ποτάμι κυλάει.\nΟ παππούς έφερε καρύδια.\n", "παππούς",
     ("cp1253", "iso8859-7")),
    ("夕方、祖父が来た。\n川が流れている。\n祖父はくるみを持ってきた。\n", "祖父",
     ("cp932", "euc-jp", "iso2022-jp")),
    ("傍晚爷爷来了。\n小河从房子旁边流过。\n爷爷带来了新鲜的核桃。\n", "爷爷", ("gbk", "gb18030")),
    ("傍晚爺爺來了。\n小河從房子旁邊流過。\n爺爺帶來了新鮮的核桃。\n", "爺爺", ("big5",)),
    ("저녁에 할아버지 오셨다.\n강은 집 옆으로 흐른다.\n할아버지 호두를 가져오셨다.\n", "할아버지",
     ("euc-kr", "cp949")),
]


def saved_forms(text: str, code_pages: tuple[str, ...]) -> dict[str, bytes]:
    forms = {name: text.encode(name) for name in ("utf-8", *WIDE, *code_pages)}
    forms |= {f"{name}-marked": f"\ufeff{text}".encode(name) for name in ("utf-8", *WIDE)}
    for name in ("utf-8", "utf-16-le", code_pages[0]):
        forms[f"{name}-crlf"] = text.replace("\n", "\r\n").encode(name)
        forms[f"{name}-cr"] = text.replace("\n", "\r").encode(name)
    forms["decomposed"] = unicodedata.normalize("NFD", text).encode()
    forms["no-break"] = text.replace(" ", "\u00a0").encode()
    forms["stray"] = text.encode().replace(b"\n", b"\xff\n", 1)
    return forms


def tar_of(members: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as tar:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return stream.getvalue()


def zip_of(members: dict[str, bytes]) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as container:
        for name, content in members.items():
            container.writestr(name, content)
    return stream.getvalue()


class InputTest(CliTest):
    def places(self, query: str) -> list[tuple[str, int]]:
        hits = self.json_lines("search", "--json", query, "a.whf")
        return [(hit["name"], hit["line"]) for hit in hits]

    def notices(self, *arguments: str, stdin: bytes = b"") -> str:
        result = self.wordhuff("pack", "--force", "-o", "a.whf", *arguments, stdin=stdin)
        return result.stderr.decode()

    def without(self, library: str) -> dict[str, str]:
        """An environment in which the library cannot be loaded."""
        return {"LD_LIBRARY_PATH": str(self.write(f"lib/{library}", "").parent)}


class Encodings(InputTest):
    def test_every_saved_form_has_the_same_hits_and_is_restored(self) -> None:
        for text, word, code_pages in TEXTS:
            with self.subTest(word):
                forms = saved_forms(text, code_pages)
                self.pack(forms)
                self.assertEqual(self.places(word),
                                 [(name, line) for name in forms for line in (1, 3)])
                self.wordhuff("unpack", "--force", "a.whf", "-C", "out")
                restored = {name: self.path(f"out/{name}").read_bytes() for name in forms}
                self.assertEqual(restored, forms)

    def test_offsets_count_the_original_only_when_it_is_utf8(self) -> None:
        self.pack({"a": "\ufeffé owl".encode(), "b": "\ufeffé owl".encode("utf-16-le"),
                   "c": "é owl".encode("cp1252")})
        hits = self.json_lines("search", "--json", "owl", "a.whf")
        self.assertEqual([hit["start"] for hit in hits], [6, 3, 3])

    def test_a_guess_is_announced_and_can_be_corrected(self) -> None:
        self.write("a", "točna\n".encode("cp1250"))
        self.assertIn("a: guessed the encoding windows-1252", self.notices("a"))
        self.wordhuff("add", "--encoding", "cp1250", "a.whf", "a")
        self.assertEqual(self.output("cat", "--utf8", "a.whf"), "točna\n")

    def test_common_code_pages_are_guessed_without_uchardet(self) -> None:
        for number, (text, _, code_pages) in enumerate(TEXTS):
            self.write(f"d/{number}", text.encode(code_pages[0]))
        result = self.wordhuff("pack", "-o", "a.whf", "d", env=self.without("libuchardet.so.0"))
        self.assertEqual(result.stderr.count(b"libuchardet.so.0 is not installed"), 1)
        self.assertEqual(self.output("cat", "--utf8", "a.whf"), "".join(row[0] for row in TEXTS))

    def test_an_unknown_encoding_makes_no_archive(self) -> None:
        self.write("a", "owl\n")
        self.assertIn("klingon", self.error("pack", "--encoding", "klingon", "-o", "a.whf", "a"))
        self.assertEqual(list(self.files()), ["a"])

    def test_a_long_pipe_is_converted_and_leaves_nothing_behind(self) -> None:
        text = prose(20_000) * 24 + WESTERN
        original = text.encode("utf-16")
        self.assertGreater(len(original), 5 << 20)
        self.notices("--fast", "--name", "in", "-", stdin=original)
        self.assertEqual(self.places("froid"), [("in", text.count("\n"))])
        self.assertEqual(self.wordhuff("cat", "a.whf").stdout, original)
        self.assertEqual(list(self.files()), ["a.whf"])


class Containers(InputTest):
    def test_members_are_searched_in_any_encoding_and_any_locale(self) -> None:
        text = WESTERN.encode("cp1252")
        self.write("d/a.txt.gz", gzip.compress(text))
        self.write("d/b.txt.bz2", bz2.compress(WESTERN.encode("utf-16")))
        self.write("d/c.tar.xz", lzma.compress(tar_of({"é/c.txt.gz": gzip.compress(text)})))
        self.write("d/d.zip", zip_of({"../日本.txt": text}))
        archives = set()
        for locale in ("C", "C.UTF-8"):
            self.wordhuff("pack", "--expand", "--force", "-o", "a.whf", "d", env={"LC_ALL": locale})
            archives.add(self.path("a.whf").read_bytes())
        self.assertEqual(len(archives), 1)
        names = ["d/a.txt", "d/b.txt", "d/é/c.txt", "d/日本.txt"]
        self.assertEqual(self.places("froid"), [(name, 3) for name in names])
        self.assertEqual(self.wordhuff("cat", "a.whf", "d/é/c.txt").stdout, text)

    def test_containers_come_from_stdin_too(self) -> None:
        members = {"a": b"elm\n", "b": b"yew\n"}
        for container in (gzip.compress(tar_of(members)), zip_of(members)):
            self.notices("--expand", "-", stdin=container)
            self.assertEqual(self.places("yew"), [("b", 1)])

    def test_without_expand_a_container_is_stored_as_it_is(self) -> None:
        container = gzip.compress(b"elm\n")
        self.write("a.gz", container)
        self.assertIn("--expand", self.notices("a.gz"))
        self.assertEqual(self.wordhuff("cat", "a.whf", "a.gz").stdout, container)

    def test_a_missing_libarchive_is_named(self) -> None:
        self.write("a.xz", lzma.compress(b"elm\n"))
        result = self.wordhuff("pack", "--expand", "-o", "a.whf", "a.xz", status=2,
                               env=self.without("libarchive.so.13"))
        self.assertIn(b"libarchive.so.13 is not installed", result.stderr)

    def test_a_damaged_container_makes_no_archive_unless_told_to_keep_going(self) -> None:
        self.write("a.gz", gzip.compress(prose(100_000).encode())[:-20])
        self.write("b", "yew\n")
        command = ("pack", "--expand", "-o", "a.whf", "a.gz", "b")
        self.assertIn("a.gz: damaged or cut short", self.error(*command))
        self.assertFalse(self.path("a.whf").exists())
        self.error(*command, "--keep-going")
        self.assertEqual(self.output("cat", "a.whf", "b"), "yew\n")
        self.wordhuff("verify", "a.whf")
