"""wordhuff-cluster against one archive of the same files. Everything listens on loopback only."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support import PROGRAM, CliTest, prose

DRIVER = Path(__file__).resolve().parents[2] / "src/cluster/wordhuff-cluster"
LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the cluster made no progress")
        time.sleep(0.05)


class DriverTest(CliTest):
    def setUp(self):
        super().setUp()
        # These names sort differently as whole paths and folder by folder.
        for seed, name in enumerate(["a.txt", "a/b", "a/c/d", "a-z", "a0", "b\nc", "-n", "é"]):
            self.write(f"text/{name}", prose(800, seed) + "Salt marsh, salt\n" * (seed % 3))
        self.write(b"text/\xff", "SALT")
        self.write("text/empty", "")
        self.path("text/link").symlink_to("a.txt")
        self.wordhuff("pack", "-o", "one.whf", "text")

    def start_driver(self, command, *arguments):
        process = subprocess.Popen(
            [sys.executable, DRIVER, command, f"--wordhuff={PROGRAM}", *self.cluster, *arguments],
            cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(process.kill)
        return process

    def finish(self, process, status=0):
        output, messages = process.communicate(timeout=120)
        self.assertEqual(process.returncode, status, messages)
        return output, messages.decode()

    def driver(self, *arguments, status=0):
        return self.finish(self.start_driver(*arguments), status)

    def shards(self):
        return [f"shards/{name}"
                for name in json.loads(self.path("shards/shards.json").read_text())["shards"]]

    def check_same(self, *arguments):
        one = self.wordhuff(*arguments, "one.whf", status=None)
        self.assertEqual(self.driver(*arguments, "shards", status=one.returncode)[0], one.stdout)

    def check_whole(self):
        self.assertEqual(b"".join(self.wordhuff("cat", shard).stdout for shard in self.shards()),
                         self.wordhuff("cat", "one.whf").stdout)


class LocalCluster(DriverTest):
    cluster = ["--workers=2"]

    def test_a_rerun_packs_only_what_is_missing_or_changed(self):
        command = ["pack", "--shards=4", "-o", "shards", "text"]
        self.assertIn("4 packed, 0 already", self.driver(*command)[1])
        self.assertIn("0 packed, 4 already", self.driver(*command)[1])
        self.path(self.shards()[0]).unlink()
        self.write(b"text/\xff", "MOTH")
        self.assertIn("2 packed, 2 already", self.driver(*command)[1])
        self.assertEqual(len(os.listdir(self.path("shards"))), 5)
        self.wordhuff("pack", "--force", "-o", "one.whf", "text")
        self.check_whole()

    def test_two_files_that_would_get_one_name_are_refused(self):
        self.write("other/text/a.txt", "another text")
        self.path("there").symlink_to("other/text")
        messages = self.driver("pack", "-o", "s", "text", "there/../text", status=2)[1]
        self.assertIn("text/a.txt and there/../text/a.txt would get one name", messages)

    def test_bad_input_is_explained(self):
        self.assertIn("nowhere: No such", self.driver("pack", "-o", "s", "nowhere", status=2)[1])
        self.assertFalse(self.path("s").exists())
        self.assertIn("has no shards.json", self.driver("search", "salt", "text", status=2)[1])
        self.write("text/shards.json", '{"shards": ["../one.whf"]}')
        self.assertIn("damaged", self.driver("words", "text", status=2)[1])


class OwnScheduler(DriverTest):
    @classmethod
    def start_dask(cls, role, *arguments):
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *arguments],
            cwd=cls.scratch, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            env={**os.environ, "TMPDIR": str(cls.scratch)})
        cls.addClassCleanup(process.wait)
        cls.addClassCleanup(process.kill)
        return process

    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(tempfile.mkdtemp(prefix="wordhuff-dask-"))
        cls.addClassCleanup(shutil.rmtree, cls.scratch)
        card = cls.scratch / "scheduler.json"
        cls.start_dask("scheduler", "--port=0", f"--scheduler-file={card}")
        wait_for(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        cls.cluster = [f"--scheduler={address}"]
        workers = [cls.start_dask("worker", address, "--nthreads=1", "--no-nanny")
                   for _ in range(2)]
        cls.workers = {worker.pid: worker for worker in workers}

    def test_a_worker_is_killed_in_the_middle_of_a_task(self):
        # The first task to run names its worker, and stalls for as long as that worker lives.
        stalling = self.write("stalling", f"""#!/bin/sh
            ln -s $PPID stalled 2>/dev/null || exec '{PROGRAM}' "$@"
            exec tail --pid=$PPID -f /dev/null""")
        stalling.chmod(0o755)
        driver = self.start_driver("pack", f"--wordhuff={stalling}", "--shards=4", "-o", "shards",
                                   "text")
        wait_for(self.path("stalled").is_symlink)
        victim = self.workers[int(os.readlink(self.path("stalled")))]
        self.assertIsNone(driver.poll())
        victim.kill()
        victim.wait()
        self.assertIn("4 packed", self.finish(driver)[1])
        self.check_whole()

    def test_answers_are_those_of_one_archive(self):
        self.driver("pack", "--shard-size=10K", "-o", "shards", "text")
        sizes = [self.json("info", "--json", shard)["original_bytes"] for shard in self.shards()]
        self.write("list", "salt marsh\nabsent\ne*\n" + prose(100, 3) + prose(100, 6))
        self.assertGreater(len(sizes), 3)
        self.assertLess(max(sizes), 10240 + len(prose(1000)))
        for arguments in (["search", "salt marsh"], ["search", "--json", "-s", "-m1", "salt"],
                          ["search", "-c", "e*"], ["search", "-c", "absent"],
                          ["search", "--by-document", "--exclude=a*", "salt"],
                          ["search", "-l", "--in=document", "salt NOT marsh"],
                          ["words"], ["words", "--fold", "--top=500"],
                          ["search", "-cFf", "list"], ["search", "-c", "--json", "-f", "list"],
                          ["ngrams", "-n3", "--min-count=2"], ["ngrams", "--json", "--with=salt"],
                          ["overlap", "-n1", "list"], ["overlap", "-n2", "--json", "list"]):
            with self.subTest(arguments):
                self.check_same(*arguments)

    def test_a_field_need_be_in_only_one_shard(self):
        self.write("text/z.jsonl", '{"id": 7, "text": "a\\nsalt"}\n{"salt": 1}\n')
        self.wordhuff("pack", "--force", "-o", "one.whf", "text")
        self.driver("pack", "--as=auto", "--shards=3", "-o", "shards", "text")
        self.check_same("search", "--field=text", "--show=id", "salt")
        self.check_same("search", "--records", "--field=text", "--in=record", "salt AND a")
        self.check_same("words", "--field=text")
        self.assertIn("no record has the field 'title'",
                      self.driver("search", "--field=title", "salt", "shards", status=2)[1])

    def test_a_failed_shard_fails_the_run(self):
        self.driver("pack", "--shards=2", "-o", "shards", "text")
        self.path(self.shards()[1]).unlink()
        output, messages = self.driver("search", "-c", "salt", "shards", status=2)
        self.assertEqual(output, b"")
        self.assertIn(self.shards()[1], messages)
