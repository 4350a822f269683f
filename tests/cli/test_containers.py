"""What --expand makes of each kind of container, whole or damaged."""

import gzip
import os
import random
import struct
import subprocess
import tarfile

from containers import HardLink, StoringTest, by_libarchive, piped_through, tar_of, zip_of
from support import prose

TEXT = prose(3000).encode()
THREE = {"a": b"ash\n", "b": b"beech\n", "c": b"cedar\n"}
NOISE = random.Random(1).randbytes(600_000)


def skippable(length):
    return struct.pack("<II", 0x184D2A5E, length) + bytes(length)


class Formats(StoringTest):
    def test_compressed_files(self):
        zstd, lz4 = piped_through("zstd", TEXT), piped_through("lz4", TEXT)
        for name, content in [("t.lz4", lz4), ("t.lz4", skippable(9) + lz4),
                              ("t.lzma", piped_through("xz --format=lzma", TEXT)),
                              ("t.lz", by_libarchive("raw", "lzip", {"t": TEXT})),
                              ("t.Z", by_libarchive("raw", "compress", {"t": TEXT})),
                              ("t.zst", skippable(0) + skippable(77) + zstd + skippable(5)),
                              ("t.zst", skippable(300_000) + zstd)]:
            with self.subTest(name):
                self.assertEqual(self.expand(name, content), "")
                self.assertEqual(self.held(), {"t": TEXT})

    def test_7z(self):
        members = {**THREE, "d/empty": b""}
        content = by_libarchive("7zip", None, members)
        for name, whole in [("x.7z", content), ("x.7z.gz", gzip.compress(content))]:
            self.assertEqual(self.expand(name, whole), "")
            self.assertEqual(self.held(), members)
        self.assertIn("damaged", self.expand("x.7z", content[:-20], status=2))

    def test_an_unfinished_7z_is_not_taken_for_an_empty_one(self):
        content = by_libarchive("7zip", None, THREE)
        unfinished = content[:8] + bytes(24) + content[32:]
        self.assertIn("damaged", self.expand("x.7z", unfinished, status=2))
        self.assertEqual(self.expand("x.7z", by_libarchive("7zip", None, {})), "")

    def test_a_container_with_a_spoilt_start_gets_a_warning(self):
        for name, content in [("x.tar", tar_of(THREE)), ("t.gz", gzip.compress(TEXT))]:
            self.assertIn("named as a container", self.expand(name, b"?" + content[1:]))
            self.assertEqual(self.held(), {name: b"?" + content[1:]})

    def test_what_cannot_be_opened_gets_a_warning(self):
        for content in [by_libarchive("newc", None, THREE), by_libarchive("iso9660", None, THREE),
                        b"Rar!\x1a\x07\x01\0 and so on", piped_through("lz4 -l", TEXT)]:
            self.assertIn("cannot open that", self.expand("x", content))
            self.assertEqual(self.held(), {"x": content})
            self.assertIn("skipped", self.expand("x", content, "--include", "*.txt"))

    def test_a_container_stored_whole_gets_a_warning(self):
        self.write("t.gz", gzip.compress(TEXT))
        self.assertIn("--expand", self.said("pack", "-q", "t.gz"))

    def test_a_long_zstd_window_needs_memory_only_as_it_fills(self):
        self.assertEqual(self.expand("t.zst", piped_through("zstd --long=31", TEXT)), "")
        self.assertEqual(self.held(), {"t": TEXT})
        long = piped_through("zstd -1 --long=31", bytes(17 << 20))
        self.assertRegex(self.expand("t.zst", long, "--memory", "64M", status=2), r"--memory 8\d+M")
        self.expand("t.zst", long, "--fast", "--memory", "8200M")
        self.assertEqual(self.json("list", "--json", "a.whf")[0]["size"], 17 << 20)


class Streams(StoringTest):
    def test_junk_at_the_end_is_left_out_with_a_warning(self):
        for program in ["gzip", "zstd", "bzip2", "lz4"]:
            with self.subTest(program):
                content = piped_through(program, TEXT)
                self.assertIn("the last 5 bytes", self.expand("t", content + b"junk\n"))
                self.assertEqual(self.held(), {"t": TEXT})
                self.assertEqual(self.expand("t", content + bytes(700)), "")
                self.assertIn("damaged", self.expand("t", content + b"junk\n" + content, status=2))

    def test_keep_going_saves_the_start_of_a_cut_file(self):
        text = prose(120_000).encode()
        for program in ["gzip -1", "zstd", "xz -0", "bzip2 -1"]:
            with self.subTest(program):
                content = piped_through(program, text)
                cut = content[:len(content) * 3 // 4]
                self.expand("t", cut, status=2)
                self.assertFalse(self.path("a.whf").exists())
                self.assertIn("only its start", self.expand("t", cut, "-k", status=2))
                saved = self.held()["t"]
                self.assertTrue(text.startswith(saved) and len(saved) > len(text) // 3)

    def test_text_that_fails_its_checksum_is_not_saved(self):
        self.expand("t.gz", gzip.compress(TEXT)[:-8] + bytes(8), "-k", status=2)
        self.assertEqual(self.held(), {})

    def test_a_cut_copy_does_not_cost_the_whole_one(self):
        content = gzip.compress(TEXT)
        self.expand("t.gz", content)
        self.write("t.gz", content[:len(content) // 2])
        self.wordhuff("add", "-k", "--expand", "a.whf", "t.gz", status=2)
        self.assertIn(TEXT, self.held().values())


class Tars(StoringTest):
    def test_holes_are_stored_as_zeros(self):
        files = {"h": bytes(100_000), "m": bytes(70_000) + b"elm\n" + bytes(300_000)}
        for name, content in files.items():
            with open(self.path(name), "wb") as file:
                file.seek(70_000)
                file.write(content.strip(b"\0"))
                file.truncate(len(content))
        for kind in ["gnu", "pax"]:
            made = subprocess.run(["tar", "-Sc", "-H", kind, *files], cwd=self.folder,
                                  capture_output=True, check=True).stdout
            self.assertEqual(self.expand("s.tar", made), "")
            self.assertEqual(self.held(), files)

    def test_joined_tars_are_all_read(self):
        joined = tar_of(THREE) + tar_of({"noise": NOISE}) + tar_of({"a": "alder\n"})
        for content in [joined, gzip.compress(joined, 1)]:
            self.assertEqual(self.expand("x.tar", content), "")
            self.assertEqual(self.held(), {"x.tar/a": b"ash\n", "b": b"beech\n", "c": b"cedar\n",
                                           "noise": NOISE, "x.tar.~2~/a": b"alder\n"})

    def test_a_lost_header_is_an_error_and_keep_going_reads_on(self):
        for members in [THREE, {**THREE, "b": b""}, {"a": b"ash\n", "b": TEXT}]:
            for filler in [b"\0", b"x"]:
                whole = tar_of(members)
                content = whole[:1024] + filler * 512 + whole[1536:]
                self.assertIn("damaged", self.expand("x.tar", content, status=2))
                self.expand("x.tar", content, "-k", status=2)
                self.assertEqual(self.held(), {k: v for k, v in members.items() if k != "b"})

    def test_what_may_be_damage_gets_a_warning(self):
        whole = tar_of(THREE)
        self.assertIn("may be cut short", self.expand("x.tar", whole[:2048]))
        self.assertEqual(list(self.held()).count("c"), 0)
        self.assertIn("members are missing",
                      self.expand("x.tar", whole[:1024] + bytes(1024) + whole[2048:]))
        self.assertIn("is left out", self.expand("x.tar", whole + b"junk\n"))
        self.assertEqual(self.held(), THREE)

    def test_no_cut_passes_in_silence(self):
        whole = tar_of(THREE)
        for length in range(512, 3073, 256):
            self.write("x.tar", whole[:length])
            self.assertTrue(self.said("pack", "-qf", "--expand", "x.tar", status=None), length)

    def test_hard_links_are_stored(self):
        content = tar_of([("a", TEXT), ("noise", NOISE), ("b", HardLink("a")),
                          ("z.gz", gzip.compress(b"yew\n")), ("y.gz", HardLink("./z.gz")),
                          ("c", HardLink("b")), ("a", HardLink("a")), ("n2", HardLink("noise")),
                          ("n3", HardLink("noise")), ("d", HardLink("a")), ("d", "later\n")])
        expected = {**dict.fromkeys("abc", TEXT), **dict.fromkeys(["noise", "n2", "n3"], NOISE),
                    "y": b"yew\n", "z": b"yew\n", "d": b"later\n"}
        for whole in [content, gzip.compress(content, 1), piped_through("zstd", content),
                      piped_through("lz4", content), zip_of({"inner.tar": content})]:
            self.assertEqual(self.expand("x", whole), "")
            self.assertEqual(self.held(), expected)
        self.wordhuff("pack", "-f", "--expand", "-o", "a.whf", "-", stdin=gzip.compress(content, 1))
        self.assertEqual(self.held(), expected)
        self.expand("x", content, "--exclude", "a", "--exclude", "n*", "--exclude", "b")
        self.assertEqual(self.held(), {name: expected[name] for name in "cdyz"})

    def test_hard_links_in_a_long_pipe(self):
        content = tar_of([("zeros", bytes(5 << 20)), ("a", TEXT), ("b", HardLink("a"))])
        self.wordhuff("pack", "--expand", "--exclude", "zeros", "-o", "a.whf", "-", stdin=content)
        self.assertEqual(self.held(), {"a": TEXT, "b": TEXT})

    def test_a_hard_link_needs_the_name_of_a_file(self):
        for name in ["d/x/", "d/.", ".."]:
            content = tar_of({"a": TEXT, name: HardLink("a")})
            self.assertIn("no usable name", self.expand("x.tar", content, "-k", status=2))
            self.assertEqual(self.held(), {"a": TEXT})

    def test_a_hard_link_to_nothing_gets_a_warning(self):
        self.assertIn("b: skipped", self.expand("x.tar", tar_of({"a": "", "b": HardLink("gone")})))

    def test_folders_keep_their_modes(self):
        with tarfile.open(self.path("x.tar"), "w") as tar:
            folder = tarfile.TarInfo("private")
            folder.type, folder.mode = tarfile.DIRTYPE, 0o700
            tar.addfile(folder)
        self.wordhuff("pack", "--expand", "x.tar", "-o", "a.whf")
        self.wordhuff("unpack", "a.whf")
        self.assertEqual(self.path("private").stat().st_mode, 0o40700)


class Zips(StoringTest):
    def test_a_zip_with_a_prefix(self):
        for prefix in [b"#!/bin/sh\nexit\n", NOISE]:
            self.assertIn("comes before the zip", self.expand("x.zip", prefix + zip_of(THREE)))
            self.assertEqual(self.held(), THREE)
        self.expand("x.zip.gz", gzip.compress(b"stub" + zip_of(THREE)))
        self.assertEqual(self.held(), THREE)

    def test_a_zip_in_the_middle_of_a_file_is_left_alone(self):
        content = b"mail\n" + zip_of(THREE) + b"more mail\n"
        self.expand("x", content)
        self.assertEqual(self.held(), {"x": content})

    def test_joined_zips_are_an_error(self):
        self.assertIn("joined", self.expand("x.zip", zip_of(THREE) + zip_of({"d": "x"}), status=2))

    def test_a_list_that_ends_early_is_an_error(self):
        start, _, end = zip_of(THREE).rpartition(b"PK\1\2")
        self.expand("x.zip", start + b"PK\6\6" + end, status=2)

    def test_deflate64_is_not_called_damage(self):
        content = bytearray(zip_of(THREE))
        content[8] = content[content.index(b"PK\1\2") + 10] = 9
        message = self.expand("x.zip", bytes(content), "-k", status=2)
        self.assertIn("x.zip: a: method not supported", message)
        self.assertNotIn("damaged", message)
        self.assertEqual(sorted(self.held()), ["b", "c"])

    def test_names_in_old_code_pages_are_found_in_utf8(self):
        for name, code_page in [("café.txt", "cp437"), ("Größe/Übung", "cp437"),
                                ("日本語の表.txt", "cp932"), ("отчет.txt", "cp866")]:
            raw = name.encode(code_page)
            self.expand("x.zip", zip_of({"#" * len(raw): "elm\n"}).replace(b"#" * len(raw), raw))
            self.assertEqual(self.output("cat", "a.whf", name), "elm\n")
            self.assertEqual(self.output("cat", "a.whf", raw), "elm\n")
            stored = os.fsdecode(raw) if code_page == "cp866" else name
            self.assertEqual(list(self.held()), [stored])
            self.wordhuff("remove", "a.whf", name)
