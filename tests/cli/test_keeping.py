"""No input, old text or folder is lost or exposed without a word."""

import gzip
import os
import shutil
import sqlite3
import stat

from containers import StoringTest, tar_of, zip_of
from slow_reader import Archive
from support import prose


class Clashes(StoringTest):
    def test_members_of_one_name_go_below_their_containers(self):
        for month in ["jan", "feb"]:
            self.write(f"in/{month}.tgz", gzip.compress(tar_of({"log.txt": month})))
        notices = self.said("pack", "--expand", "in", "-oa.whf")
        self.assertIn("stored as in/feb.tgz/log.txt", notices)
        both = {"in/jan.tgz/log.txt": b"jan", "in/feb.tgz/log.txt": b"feb"}
        self.assertEqual(self.held(), both)
        for path in ["in", "in/jan.tgz", "in/feb.tgz"]:
            self.assertIn("0 added, 0 replaced", self.output("add", "--expand", "a.whf", path))
        self.assertEqual(self.held(), both)

    def test_a_plain_file_keeps_its_name(self):
        self.write("app.log", "new")
        self.write("app.log.gz", gzip.compress(b"old"))
        for first, second in [("app.log", "app.log.gz"), ("app.log.gz", "app.log")]:
            expected = {"app.log": b"new", "app.log.gz/app.log": b"old"}
            self.assertEqual(self.said("pack", "-qf", "--expand", "-oa.whf", first, second), "")
            self.assertEqual(self.held(), expected)
            self.wordhuff("pack", "-f", "--expand", "-oa.whf", first)
            self.wordhuff("add", "--expand", "a.whf", second)
            self.assertEqual(self.held(), expected)

    def test_add_replaces_only_from_the_same_container(self):
        self.expand("jan.zip", zip_of({"data.txt": "jan"}))
        self.wordhuff("compact", "a.whf")
        self.write("feb.zip", zip_of({"data.txt": "feb"}))
        self.wordhuff("add", "--expand", "a.whf", "feb.zip")
        self.write("jan.zip", zip_of({"data.txt": "january"}))
        self.wordhuff("add", "--expand", "a.whf", "jan.zip")
        self.assertEqual(self.held(), {"data.txt": b"january", "feb.zip/data.txt": b"feb"})

    def test_a_member_with_idle_parts_is_known_again_under_its_long_name(self):
        for name in ["d//x", "d/./././././././x"]:
            self.write("jan.tar", tar_of({name: "jan"}))
            self.write("feb.tar", tar_of({name: "feb"}))
            self.wordhuff("pack", "-f", "--expand", "-oa.whf", "jan.tar", "feb.tar")
            self.write("jan.tar", tar_of({name: "january"}))
            self.wordhuff("add", "--expand", "a.whf", "jan.tar", "feb.tar")
            self.assertEqual(self.held(), {"jan.tar/d/x": b"january", "feb.tar/d/x": b"feb"})

    def test_plain_files_of_one_name_are_refused(self):
        here = self.write("data/x", "one")
        self.write("up/data/x", "two")
        other = f"up/../up/data/../../up/../{here.parent.name}/x"
        message = self.error("pack", "-oa.whf", "up/data/../data/x", other)
        self.assertIn("'up/data/../data/x'", message)
        self.assertIn(f"'{other}'", message)
        self.write("stdin", "three")
        self.assertIn("cannot both be stored", self.error("pack", "-oa.whf", "stdin", "-"))
        self.assertFalse(self.path("a.whf").exists())

    def test_the_last_of_a_name_wins_in_a_tar_but_not_in_a_zip(self):
        twice = [("a", "first"), ("a", "second")]
        self.assertIn("only the last", self.expand("x.tar", tar_of(twice)))
        self.assertEqual(self.held(), {"a": b"second"})
        self.expand("x.zip", zip_of(twice))
        self.assertEqual(self.held(), {"a": b"second", "x.zip/a": b"first"})

    def test_a_file_becomes_a_folder_and_back(self):
        self.pack({"x": "file"})
        self.path("x").unlink()
        self.write("x/y", "inner")
        self.wordhuff("add", "a.whf", "x")
        self.assertEqual(self.held(), {"x.~1~": b"file", "x/y": b"inner"})
        shutil.rmtree(self.path("x"))
        self.pack({"x": "again"}, archive="b.whf")
        self.assertIn("a file and a folder", self.error("merge", "-om.whf", "a.whf", "b.whf"))
        self.wordhuff("add", "a.whf", "x")
        self.assertEqual(self.held(), {"x.~1~": b"file", "x.~2~/y": b"inner", "x": b"again"})

    def test_merge_finds_a_clash_among_other_names_in_any_order(self):
        for archive, names in {"a": ["d/x", "d/x-1", "z"], "b": ["c", "d/x.1"],
                               "c": ["d//x/y", "e"], "d": ["d/./x"]}.items():
            self.write("t.tar", tar_of({name: name for name in names}))
            self.wordhuff("pack", "--expand", f"-o{archive}.whf", "t.tar")
        for inputs, message in [("abc", "a.whf has a document named 'd/x' and c.whf has 'd/x/y'"),
                                ("cba", "a.whf has a document named 'd/x' and c.whf has 'd/x/y'"),
                                ("dba", "d.whf has a document named 'd/x' and a.whf has another")]:
            self.assertIn(message, self.error("merge", "-om.whf", *(f"{x}.whf" for x in inputs)))
            self.assertFalse(self.path("m.whf").exists())
        self.wordhuff("merge", "-om.whf", "c.whf", "b.whf")


class Origins(StoringTest):
    def setUp(self):
        super().setUp()
        self.members = {f"d/{number}": prose(5, number).encode() for number in range(40)}
        self.expand("in/jan.tar", tar_of(self.members))

    def origins(self, archive="a.whf"):
        self.wordhuff("verify", archive)
        rows = Archive(self.path(archive)).details.values()
        return sorted((row["origin"], row["prefix"]) for row in rows)

    def test_each_is_stored_once_and_goes_with_its_last_member(self):
        jan, feb = ("in/jan.tar", len("in/")), ("feb.tar", 0)
        self.write("feb.tar", tar_of(self.members))
        self.wordhuff("pack", "--expand", "-ob.whf", "feb.tar")
        for command, origins in [(["remove", "a.whf", "in/d/0", "in/d/7"], [jan]),
                                 (["compact", "a.whf"], [jan]),
                                 (["merge", "-foa.whf", "a.whf", "b.whf"], [feb, jan]),
                                 (["remove", "a.whf", "in"], [feb]),
                                 (["remove", "a.whf", "d"], [])]:
            self.wordhuff(*command)
            self.assertEqual(self.origins(), origins, command)

    def test_members_that_take_long_names_still_share_theirs(self):
        self.write("in/feb.tar", tar_of(self.members))
        self.wordhuff("pack", "-f", "--expand", "-oa.whf", "in")
        self.assertEqual(self.origins(), [("in/feb.tar", 11), ("in/jan.tar", 11)])
        self.write("in/jan.tar", tar_of({name: "new" for name in self.members}))
        self.assertIn("0 added, 40 replaced", self.output("add", "--expand", "a.whf", "in"))
        self.assertEqual(self.origins(), [("in/feb.tar", 11), ("in/jan.tar", 11)])

    def test_a_lost_one_is_noticed_and_costs_no_text(self):
        whole = self.path("a.whf").read_bytes()
        for change in ["DELETE FROM details", "UPDATE details SET prefix = 0"]:
            with sqlite3.connect(self.write("a.whf", whole)) as database:
                database.execute(change)
            database.close()
            self.assertIn("damaged", self.error("verify", "a.whf"))
            self.wordhuff("repair", "-f", "a.whf", "-o", "new.whf")
            self.assertEqual(self.held("new.whf"),
                             {f"in/{name}": text for name, text in self.members.items()})


class Replacing(StoringTest):
    def test_an_archive_is_not_replaced_by_itself_or_by_nothing(self):
        self.pack({"t": "elm"}, archive="k.whf")
        self.path("empty").mkdir()
        self.path("links").mkdir()
        self.path("links/t").symlink_to("../t")
        self.path("alias").symlink_to("k.whf")
        self.write("list", "")
        before = self.path("k.whf").read_bytes()
        self.assertIn("compact --best", self.error("pack", "-f", "--best", "-ok.whf", "k.whf"))
        for inputs in [["empty"], ["links"], ["-k", "t", "alias"], ["-k", "absent"], ["-Tlist"],
                       ["--include=*.md", "."]]:
            self.assertIn("not replaced", self.error("pack", "-f", "-ok.whf", *inputs))
        self.assertEqual(self.path("k.whf").read_bytes(), before)

    def test_keep_old_loses_nothing_of_rotated_logs(self):
        days = [prose(200, seed).encode() for seed in range(5)]
        self.pack({"logs/app.log": days[0][:400]})
        for today in range(1, 5):
            self.write("logs/app.log", days[today][:400])
            self.write("logs/app.log.1", days[today - 1])
            if today > 1:
                self.write("logs/app.log.2.gz", gzip.compress(days[today - 2]))
            self.wordhuff("add", "--keep-old", "--expand", "a.whf", "logs")
        self.assertEqual(self.held(), {"logs/app.log": days[4][:400], "logs/app.log.1": days[3],
                                       "logs/app.log.2": days[2], "logs/app.log.2.~2~": days[1],
                                       "logs/app.log.2.~1~": days[0]})

    def test_adding_the_originals_mends_damage(self):
        documents = {"a": prose(20_000).encode(), "b": prose(20_000, 2).encode()}
        self.pack(documents)
        with sqlite3.connect(self.path("a.whf")) as database:
            database.execute("UPDATE data SET bytes = zeroblob(length(bytes)) WHERE id = 2")
        database.close()
        self.wordhuff("verify", "a.whf", status=2)
        self.assertIn("damaged", self.said("add", "-q", "a.whf", "a"))
        self.wordhuff("add", "a.whf", "a", "b")
        self.wordhuff("verify", "a.whf")
        self.assertEqual(self.held(), documents)

    def test_add_never_calls_a_zeroed_sector_unchanged(self):
        documents = {"a": prose(6000).encode(), "b": prose(6000, 2).encode()}
        whole = self.path(self.pack(documents)).read_bytes()
        for at in range(512, len(whole), 2560):
            self.write("a.whf", whole[:at] + bytes(512) + whole[at + 512:])
            result = self.wordhuff("add", "a.whf", *documents, status=None)
            if result.returncode == 0:
                self.assertEqual(self.held(), documents, at)
            else:
                self.assertIn(b"pack --force", result.stderr, at)


class Links(StoringTest):
    def setUp(self):
        super().setUp()
        self.write("far/b", "beech")
        self.write("d/a", "ash")
        for name, target in {"file": "a", "folder": "../far", "loop": ".", "gone": "x"}.items():
            self.path(f"d/{name}").symlink_to(target)

    def test_each_link_that_is_skipped_gets_a_warning(self):
        self.assertEqual(self.said("pack", "-q", "-oa.whf", "d").count("symbolic link"), 4)
        self.assertEqual(self.held(), {"d/a": b"ash"})
        self.assertIn("d/folder: skipped", self.said("pack", "-qf", "--include=a", "-oa.whf", "d"))

    def test_links_are_followed_but_not_in_circles(self):
        message = self.said("pack", "-qL", "-oa.whf", "d")
        self.assertRegex(message, "d/gone: .*leads nowhere\n.*d/loop/: .*leads back")
        self.assertEqual(self.held(), {"d/a": b"ash", "d/file": b"ash", "d/folder/b": b"beech"})

    def test_a_long_chain_of_linked_folders(self):
        for depth in range(25):
            self.write(f"chain/{depth}/z", str(depth))
            self.path(f"chain/{depth}/next").symlink_to(f"../{depth + 1}")
        self.wordhuff("pack", "-L", "-oa.whf", "chain/0")
        self.assertEqual(len(set(self.held().values())), 25)


class Folders(StoringTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(os.umask, os.umask(0o022))

    def mode(self, name):
        return stat.S_IMODE(self.path(name).stat().st_mode)

    def test_a_private_folder_stays_private(self):
        self.write("top/private/x", "secret")
        for mode, archive_mode in [(0o700, 0o600), (0o750, 0o640), (0o755, 0o644)]:
            self.path("top/private").chmod(mode)
            for path in ["top", "top/private", "top/private/x"]:
                self.wordhuff("pack", "-f", "-oa.whf", path)
                self.assertEqual(self.mode("a.whf"), archive_mode, path)
                self.wordhuff("unpack", "a.whf", "-C", "out")
                self.assertEqual(self.mode("out/top"), 0o755)
                self.assertEqual(self.mode("out/top/private"), mode)
                shutil.rmtree(self.path("out"))

    def test_empty_folders_come_back_after_every_change(self):
        self.write("d/full/x", "elm")
        self.path("d/empty/inner").mkdir(parents=True)
        os.utime(self.path("d/empty/inner"), (86400, 86400))
        self.wordhuff("pack", "-oa.whf", "d")
        self.path("e").mkdir(0o750)
        self.wordhuff("add", "a.whf", "e")
        self.wordhuff("compact", "a.whf")
        self.wordhuff("merge", "-om.whf", "a.whf")
        self.assertEqual([row["path"] for row in Archive(self.path("m.whf")).folders],
                         ["d/empty/inner/", "e/"])
        self.wordhuff("unpack", "m.whf", "-C", "out")
        self.assertEqual(self.path("out/d/empty/inner").stat().st_mtime, 86400)
        self.assertEqual(self.mode("out/e"), 0o750)
        self.wordhuff("remove", "m.whf", "d/empty")
        self.wordhuff("unpack", "m.whf", "-C", "less")
        self.assertEqual(os.listdir(self.path("less/d")), ["full"])


class Lists(StoringTest):
    def test_a_list_saved_by_windows(self):
        self.write("café", "one")
        self.write("d", "two")
        for encoding in ["utf-8", "utf-8-sig", "utf-16"]:
            self.write("list", "café\r\nd\r\n".encode(encoding))
            self.wordhuff("pack", "-f", "-oa.whf", "-Tlist")
            self.assertEqual(self.held(), {"café": b"one", "d": b"two"})
