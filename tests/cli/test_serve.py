"""wordhuff serve, as a client of HTTP sees it."""

import json
import os
import re
import signal
import socket
import unittest
from concurrent import futures
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

from serving import SLOW_QUERY, SLOW_TEXT, ServeTest, process_status, wait_until
from support import prose

SEA = "The red boat left.\nA blue boat came; the Boat sank.\n"


class Answers(ServeTest):
    def setUp(self):
        super().setUp()
        self.pack({"sea.txt": SEA, "long.txt": prose(3000)})
        self.pack({"lake.txt": "one boat\n"}, archive="./-b.whf")
        self.serve("--", "a.whf", "-b.whf")

    def rows(self, *request):
        return [json.loads(line) for line in self.get(*request).splitlines()]

    def test_each_command_answers_as_in_a_shell(self):
        for command, options, before, after in (
                ("search", {"json": "", "kwic": 2, "sort": "left"}, ["boat"], []),
                ("search", {"csv": "", "kwic": 3, "case-sensitive": ""}, ["Boat"], []),
                ("search", {"count": "", "exclude": "sea*"}, ["boat"], []),
                ("search", {"count": ""}, ["--svg=x"], []),
                ("dispersion", {"csv": ""}, ["boat"], []),
                ("collocates", {"json": "", "min-count": 1, "window": "1:0"}, ["boat"], []),
                ("ngrams", {"csv": "", "length": 2, "with": "boat", "fold": ""}, [], []),
                ("words", {"json": "", "top": 3}, [], ["b*"])):
            with self.subTest((command, options)):
                flags = [f"--{name}={value}".rstrip("=") for name, value in options.items()]
                expected = self.wordhuff(command, *flags, "--", *before, "a.whf", "-b.whf", *after,
                                         status=None).stdout
                self.assertTrue(expected)
                self.assertEqual(self.get(f"/api/{command}", {**options, "q": before + after}),
                                 expected)
                self.assertEqual(self.headers.get_content_type() == "text/csv", "csv" in options)

    def test_pages_join_up_to_the_whole(self):
        for order in ({}, {"sort": "right"}):
            asked = {"q": "*", "json": "", "kwic": 9, **order}
            whole = self.get("/api/search", asked)
            pages = [self.get("/api/search", {**asked, "skip": skip, "take": 701})
                     for skip in range(0, 4000, 701)]
            self.assertEqual([page.count(b"\n") for page in pages], [701] * 4 + [209, 0])
            self.assertEqual(b"".join(pages), whole)

    def test_a_part_of_a_document(self):
        part = {"archive": 0, "name": "sea.txt", "bytes": "4:12", "utf8": ""}
        self.assertEqual(self.get("/api/cat", part), b"red boat")

    def test_documents_and_strips(self):
        self.assertEqual(self.rows("/api/archives"), [{"path": "a.whf"}, {"path": "-b.whf"}])
        self.assertEqual([(row["archive"], row["name"], row["words"])
                          for row in self.rows("/api/documents", {"exclude": "long*"})],
                         [("a.whf", "sea.txt", 11), ("-b.whf", "lake.txt", 2)])
        self.assertEqual(self.rows("/api/documents", {"totals": "", "archive": 1}),
                         [{"documents": 1, "size": 9, "lines": 1, "words": 2}])
        (strip,) = self.rows("/api/strips", {"q": "boat", "archive": 1})
        self.assertEqual(strip["slices"].index(1), len(strip["slices"]) * 4 // 9)

    def test_drawings_keep_text_as_text(self):
        for command, asked in (("plot", {"q": "<b>boat"}), ("tree", {"text": "<b> &"})):
            drawing = ElementTree.fromstring(self.get(f"/api/{command}", asked))
            self.assertIn("<", "".join(drawing.itertext()))
            self.assertIn("sandbox", self.headers["Content-Security-Policy"])

    def test_messages_come_with_the_answer(self):
        self.get("/api/search", {"q": "boat", "stats": ""})
        self.assertIn("true hits: 4\n", unquote(self.headers["Wordhuff-Messages"]))

    def test_mistakes_are_explained(self):
        for command, asked, reason in (
                ("search", {"q": "a AND ("}, "never closed"), ("search", {}, "q is missing"),
                ("search", {"q": "a\0b"}, "NUL"), ("search", {"q": "a", "skip": -1}, "number"),
                ("search", {"q": "a", "archive": 2}, "no such archive"),
                ("search", {"q": "a", "json": "x"}, "no value"),
                ("ngrams", {"length": 99}, "--length"), ("cat", {"name": "none"}, "none")):
            with self.subTest(asked):
                self.assertIn(reason, self.get(f"/api/{command}", asked, status=400).decode())

    def test_no_request_reaches_another_file(self):
        self.pack({"secret.txt": "secret\n"}, archive="other.whf")
        before = self.files()
        for path in ("/api/pack", "/api/remove", "/api/serve", "/a.whf", "/../secret.txt", "/api/"):
            self.get(path, status=404)
        self.get("/api/dispersion", {"q": "boat", "svg": "x.svg"}, status=400)
        self.get("/api/words", {"stop-words": "secret.txt"}, status=400)
        self.get("/api/codes", {"q": "secret.txt"}, status=400)
        self.assertEqual(self.get("/api/words", {"q": "other.whf"}), b"")
        self.get("/api/dispersion?include&q=--svg=x.svg")
        self.assertEqual(self.files(), before)

    def test_foreign_requests_are_refused(self):
        ours = f"localhost:{self.port}"
        for path in ("/", "/api/archives"):
            self.get(path, headers={"Host": ours, "Origin": f"http://{ours}"})
            for host in ("example.test", f"example.test:{self.port}", "127.0.0.1:1", "",
                         f"localhost.example.test:{self.port}", f"{ours}.example.test"):
                self.get(path, headers={"Host": host}, status=403)
                self.get(path, headers={"Origin": f"http://{host}"}, status=403)
            self.get(path, headers={"Origin": "null"}, status=403)
        self.get("/api/archives", headers={"Sec-Fetch-Site": "cross-site"}, status=403)
        self.get("/", headers={"Sec-Fetch-Site": "cross-site"})  # a link to the page

    def test_only_small_requests_to_read_are_taken(self):
        self.assertEqual(self.get("/api/archives", method="HEAD"), b"")
        self.get("/api/archives", method="POST", status=405)
        self.get("/", body=b"x", status=400)
        self.get("/api/codes", {"text": "a " * 31000})
        self.get("/api/codes", {"text": "a " * 33000}, status=414)

    def test_the_page_needs_nothing_from_elsewhere(self):
        wanted, seen = {"/"}, set()
        while wanted - seen:
            path = (wanted - seen).pop()
            seen.add(path)
            text = self.get(path).decode()
            self.assertIn("default-src 'none'", self.headers["Content-Security-Policy"])
            self.assertNotIn("unsafe", self.headers["Content-Security-Policy"])
            self.assertNotRegex(text, r"https?://(?!www\.w3\.org/2000/svg)")
            wanted |= set(re.findall(r"""(?:src="|href="|from '\.)(/[^"']+)""", text))
        folder = Path(__file__).parents[2] / "src/cli/serve/page"
        self.assertEqual({path[1:] or "index.html" for path in seen}, set(os.listdir(folder)))

    def test_many_requests_at_once(self):
        with futures.ThreadPoolExecutor(20) as pool:
            counts = list(pool.map(lambda _: self.get("/api/search?q=boat&count"), range(20)))
        self.assertEqual(counts, [b"4\n"] * 20)

    def test_an_idle_server_blocks_no_change_and_sees_it(self):
        self.assertEqual(self.get("/api/search?q=boat&count"), b"4\n")
        self.get("/api/search?q=*&take=1")  # a search that is left unfinished
        self.write("new.txt", "boat\n")
        self.wordhuff("add", "--wait=0", "a.whf", "new.txt")
        self.assertEqual(self.get("/api/search?q=boat&count"), b"5\n")
        self.wordhuff("compact", "--wait=0", "a.whf")
        self.assertEqual(self.get("/api/search?q=boat&count"), b"5\n")
        self.path("a.whf").unlink()
        self.assertIn(b"a.whf", self.get("/api/search?q=boat&count", status=400))

    def test_it_listens_on_one_loopback_address(self):
        sockets = [line.split() for name in ("tcp", "tcp6") if Path("/proc/net", name).exists()
                   for line in Path("/proc/net", name).read_text().splitlines()]
        self.assertEqual([row[1] for row in sockets
                          if row[3] == "0A" and row[1].endswith(f":{self.port:04X}")],
                         [f"0100007F:{self.port:04X}"])


class SlowQueries(ServeTest):
    def setUp(self):
        super().setUp()
        self.pack({"slow.txt": SLOW_TEXT + "boat\n"}, "--fast")

    def start_slow_query(self, *options):
        self.serve("-j1", *options, "a.whf")
        connection = self.send("/api/search", {"q": SLOW_QUERY})
        return connection, wait_until(self.jobs, "the query to start")[0]

    def test_one_holds_up_no_other_and_ends_with_its_connection(self):
        connection, job = self.start_slow_query()
        self.assertEqual(self.get("/api/search?q=boat&count"), b"1\n")
        self.assertEqual(self.jobs(), [job])
        connection.close()
        wait_until(lambda: not self.jobs(), "the query to stop", seconds=5)
        self.assertEqual(self.get("/api/search?q=boat&count"), b"1\n")

    def test_one_ends_at_the_time_limit(self):
        response = self.start_slow_query("--time-limit=1")[0].getresponse()
        self.assertEqual(response.status, 504)
        self.assertIn(b"--time-limit", response.read())
        self.assertEqual(self.jobs(), [])

    def test_one_ends_with_the_server(self):
        job = self.start_slow_query()[1]
        self.server.kill()
        wait_until(lambda: (process_status(job) or "Z")[0] == "Z", "the query to stop", seconds=5)

    def test_one_that_is_killed_gives_no_answer(self):
        connection, job = self.start_slow_query()
        os.kill(job, signal.SIGKILL)
        self.assertEqual(connection.getresponse().status, 500)


class Starting(ServeTest):
    def test_mistakes_end_it_before_it_prints_an_address(self):
        self.pack({"sea.txt": SEA})
        with socket.create_server(("127.0.0.1", 0)) as taken:
            port = str(taken.getsockname()[1])
            for arguments, reason in ((["none.whf"], "none.whf"), (["sea.txt"], "sea.txt"),
                                      (["--port=65536"], "--port"), (["--port", port], port)):
                result = self.wordhuff("serve", "a.whf", *arguments, status=2)
                self.assertEqual(result.stdout, b"")
                self.assertIn(reason, result.stderr.decode())

    @unittest.skipIf(os.environ.get("WORDHUFF_EMULATED") == "1", "the emulator sets the path")
    def test_only_serve_needs_the_library(self):
        self.pack({"sea.txt": SEA})
        self.write("lib/libmicrohttpd.so.12", "")
        without = {"LD_LIBRARY_PATH": str(self.path("lib"))}
        self.wordhuff("search", "boat", "a.whf", env=without)
        self.assertIn(b"libmicrohttpd.so.12 is not installed",
                      self.wordhuff("serve", "--port=0", "a.whf", env=without, status=2).stderr)
