"""Failures, signals, threads and processes."""

import gc
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

from module import ModuleTest, wordhuff

MANY = {f"d{i}": "".join(f"boat {i} w{n}\n" for n in range(500)) for i in range(8)}


class Failures(ModuleTest):
    def test_each_kind_has_its_exception(self):
        archive = self.opened(MANY)
        Path("text").write_text("no archive\n" * 99)
        Path("cut").write_bytes(Path("a.whf").read_bytes()[:2000])
        for kinds, fail in (
                ([FileNotFoundError], lambda: wordhuff.open("nothing")),
                ([FileNotFoundError], lambda: wordhuff.pack("nothing", "b.whf")),
                ([KeyError], lambda: archive.read("nothing")),
                ([KeyError], lambda: archive.count("boat", field="nothing")),
                ([KeyError], lambda: archive.search("boat", show="nothing")),
                ([KeyError], lambda: archive.words(field="nothing")),
                ([FileExistsError], lambda: wordhuff.pack("text", "a.whf")),
                ([wordhuff.FileError, OSError], lambda: archive.unpack("text/under")),
                ([wordhuff.NotArchiveError], lambda: wordhuff.open("text")),
                ([wordhuff.TruncatedError], lambda: wordhuff.open("cut").verify()),
                ([wordhuff.QueryError, ValueError], lambda: archive.search("a AND (b OR c")),
                ([wordhuff.QueryError], lambda: archive.grep("(")),
                ([wordhuff.BusyError], lambda: wordhuff.add("text", "./a.whf"))):
            with self.subTest(kinds), self.assertRaises(wordhuff.Error) as caught:
                fail()
            for kind in kinds:
                self.assertIsInstance(caught.exception, kind)
            self.assertEqual(str(pickle.loads(pickle.dumps(caught.exception))),
                             str(caught.exception))
        self.assertRaisesRegex(wordhuff.QueryError, "query 2", archive.counts, ["a", "(b OR c"])
        self.assertEqual(sorted(os.listdir()), ["a.whf", "cut", "text"])

    def test_nothing_is_cut_short_or_ignored(self):
        archive = self.opened()
        for fail in (lambda: archive.read("menu.txt\0x"), lambda: archive.read("menu.txt", -1),
                     lambda: archive.read("menu.txt", 1, lines=1), lambda: archive.words(top=0),
                     lambda: archive.ngrams(2**32 + 2), lambda: archive.ngrams(21),
                     lambda: archive.collocates("a", by="z"), lambda: wordhuff.open("a.whf\0"),
                     lambda: wordhuff.open("a.whf", wait=float("nan")),
                     lambda: wordhuff.pack([], "b.whf", level="9")):
            self.assertRaises(ValueError, fail)
        for fail in (lambda: archive.count("a", case=True), lambda: archive.words(folded=True),
                     lambda: archive.count(5), lambda: wordhuff.Corpus(["a.whf"]),
                     lambda: wordhuff.pack({"a": "b"}, "b.whf"),
                     lambda: wordhuff.pack([], "b.whf", texts={"a": 5})):
            self.assertRaises(TypeError, fail)
        self.assertEqual(os.listdir(), ["a.whf"])

    def test_an_exception_in_a_callback_stops_the_work_and_comes_out(self):
        def stop(done, total):
            raise SystemExit(done)

        def failing_texts():
            yield from MANY.items()
            raise SystemExit
        wordhuff.pack([], "a.whf", texts=MANY)
        before = Path("a.whf").read_bytes()
        self.assertRaises(SystemExit, wordhuff.pack, [], "b.whf", texts=MANY, progress=stop)
        self.assertRaises(SystemExit, wordhuff.add, [], "a.whf", texts=failing_texts())
        self.assertRaises(SystemExit, wordhuff.compact, "a.whf", progress=stop)
        self.assertEqual((os.listdir(), Path("a.whf").read_bytes()), (["a.whf"], before))
        with wordhuff.open("a.whf") as archive:
            self.assertRaises(SystemExit, archive.ngrams, 2, progress=stop)
            self.assertRaises(SystemExit, archive.verify, progress=stop)
            self.assertRaises(wordhuff.BusyError, archive.verify,
                              progress=lambda *_: archive.count("boat"))
            with mock.patch.object(wordhuff._archive, "bytes_at", side_effect=MemoryError):
                self.assertRaises(MemoryError, archive.read, "d1")
            self.assertEqual(archive.count("boat"), 4000)


class Lifetimes(ModuleTest):
    def test_nothing_works_after_close(self):
        archive = self.opened(MANY)
        hits, corpus = archive.search("boat"), wordhuff.Corpus([archive])
        kept = next(hits), next(hits)
        archive.close()
        for use in (archive.documents, archive.__enter__, corpus.words, lambda: next(hits),
                    lambda: archive.read("d0"), lambda: archive.search("a")):
            self.assertRaisesRegex(ValueError, "closed", use)
        self.assertEqual([hit.text for hit in kept], ["boat", "boat"])
        self.assertEqual(wordhuff.remove("d0", "a.whf", wait=0).removed, 1)

    def test_a_search_is_lazy_and_keeps_its_archive_only_while_it_lives(self):
        wordhuff.pack([], "a.whf", texts=MANY)
        with mock.patch.object(wordhuff._archive, "hit_of", side_effect=lambda *_: 0) as made:
            hits = wordhuff.open("a.whf").search("boat", include=[f"d{i}" for i in range(4)])
        gc.collect()
        next(hits)
        self.assertEqual(made.call_count, 1)
        self.assertEqual(len(list(hits)), 1999)
        self.assertEqual(list(hits), [])
        hits = wordhuff.open("a.whf").search("boat")
        next(hits)
        del hits
        gc.collect()
        self.assertEqual(wordhuff.remove("d0", "a.whf", wait=0).removed, 1)

    def test_closing_in_a_callback_waits_for_the_call(self):
        archive = self.opened(MANY)
        self.assertEqual(archive.words(top=1, progress=lambda *_: archive.close()),
                         [("boat", 4000)])
        self.assertEqual(wordhuff.remove("d0", "a.whf", wait=0).removed, 1)

    def test_threads_share_archives_and_searches(self):
        first, second = self.opened(MANY), self.opened(path="b.whf")
        hits = first.search("boat")

        def work(i):
            pair = [first, second][::(-1)**i]
            return (first.read(f"d{i}").decode() == MANY[f"d{i}"],
                    wordhuff.Corpus(pair).counts("boat") == [4004]), list(hits)
        with ThreadPoolExecutor(4) as pool:
            checks, shares = zip(*pool.map(work, range(8)))
        self.assertEqual(set(checks), {(True, True)})
        self.assertEqual(sorted(sum(shares, [])), list(first.search("boat")))

    def test_other_processes_open_it_again(self):
        archive = self.opened(MANY)
        hits = archive.search("boat")
        next(hits)
        copy = pickle.dumps(archive)
        os.chdir("/")

        def child():
            self.assertRaisesRegex(ValueError, "parent", next, hits)
            self.assertEqual(len(list(archive.search("boat"))), 4000)
            archive.close()
        process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
        process.start()
        process.join(60)
        self.assertEqual(process.exitcode, 0)
        self.assertEqual((len(list(hits)), pickle.loads(copy).count("boat")), (3999, 4000))


class Signals(ModuleTest):
    def setUp(self):
        super().setUp()
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))

    def test_ctrl_c_stops_a_pack_that_would_never_end(self):
        os.mkfifo("endless")
        script = ("import signal, wordhuff; signal.signal(2, signal.default_int_handler); "
                  "wordhuff.pack('endless', 'a.whf', level='fast')")
        with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as process:
            with self.assertRaises(BrokenPipeError), open("endless", "wb") as pipe:
                pipe.write(b"boat " * 100000)
                process.send_signal(signal.SIGINT)
                for _ in range(4000):
                    pipe.write(b"boat " * 100000)
            errors = process.stderr.read().decode()
        self.assertTrue(errors.endswith("KeyboardInterrupt\n"), errors)
        self.assertNotIn("ignored", errors)
        self.assertEqual(os.listdir(), ["endless"])

    def test_ctrl_c_ends_the_work_of_a_search(self):
        archive, resume, statuses = self.opened(MANY), threading.Event(), []
        count = wordhuff._library.lib.wh_search_count

        def interrupted(*arguments):
            os.kill(os.getpid(), signal.SIGINT)
            resume.wait(60)
            statuses.append(count(*arguments))
            return statuses[0]
        with mock.patch.object(wordhuff._library.lib, "wh_search_count", interrupted):
            self.assertRaises(KeyboardInterrupt, archive.count, "boat *")
        resume.set()
        self.assertEqual(archive.count("boat *"), 4000)
        self.assertEqual(statuses, [wordhuff._abi.WH_ERR_CANCELLED])

    def test_an_interrupted_search_is_left_at_once_and_never_looks_complete(self):
        archive, resume = self.opened(MANY), threading.Event()

        def stall(*_):
            os.kill(os.getpid(), signal.SIGINT)
            resume.wait(60)
        with mock.patch.object(wordhuff._archive, "hit_of", stall):
            hits = archive.search("boat")
        self.assertRaises(KeyboardInterrupt, next, hits)
        self.assertRaisesRegex(ValueError, "interrupted", list, hits)
        resume.set()
        self.assertEqual(archive.count("boat"), 4000)
