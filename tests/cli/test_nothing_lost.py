"""Random trees of files, links and nested containers, with a few names that clash all the time.
Whenever the exit status is 0, every text that was given must come back."""

import bz2
import gzip
import os
import random

from containers import HardLink, StoringTest, tar_of, zip_of

SEEDS = 400 if os.environ.get("WORDHUFF_EXHAUSTIVE") else 20
STEMS = ["a", "b", "x.tar", "x.zip", "a.gz"]


class Maker:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.texts = set()

    def text(self):
        text = f"text number {len(self.texts)}.\n".encode()
        self.texts.add(text)
        return text

    def members(self, depth):
        """Their names differ, since in a tar the last of a name would rightly win."""
        folders = ["", "", "d/", "a/" if self.random.random() < 0.1 else "x.tar/"]
        return [(f"{folder}{self.random.choice(['a', 'b'])}{suffix}", content)
                for folder in dict.fromkeys(self.random.sample(folders, 3))
                for suffix, content in [self.file(depth)]]

    def file(self, depth):
        """A suffix and bytes."""
        kind = self.random.randrange(8) if depth < 3 else 0
        if kind < 4:
            return "", self.text()
        if kind == 4:
            suffix, content = self.file(depth + 1)
            if self.random.random() < 0.5:
                return suffix + ".bz2", bz2.compress(content)
            return suffix + ".gz", gzip.compress(content)
        members = self.members(depth + 1)
        if kind == 5:
            return self.random.choice([".zip", ".epub"]), zip_of(members)
        if kind == 6:
            return ".tar", tar_of(members) + tar_of(self.members(depth + 1))
        return ".tar", tar_of([*members, ("link", HardLink(members[0][0]))])

    def tree(self, folder, outside, depth=0):
        folder.mkdir(parents=True)
        for _ in range(self.random.randint(1, 4)):
            stem, kind = self.random.choice(STEMS), self.random.randrange(6)
            target = outside / str(self.random.getrandbits(64))
            if kind == 0 and depth < 2:
                suffix = ""
                self.tree(target, outside, depth + 1)
            else:
                suffix, content = self.file(0)
                target.write_bytes(content)
            path = folder / (stem + suffix)
            while os.path.lexists(path):
                path = path.with_name("c" + path.name)
            if self.random.random() < 0.2:
                path.symlink_to(target)
            else:
                target.rename(path)
        if self.random.random() < 0.2:
            (folder / "loop").symlink_to(".")


class NothingLost(StoringTest):
    def test_every_text_comes_back(self):
        packed = 0
        for seed in range(SEEDS):
            with self.subTest(seed=seed):
                packed += self.pack_and_add(Maker(seed), f"{seed}")
        self.assertGreater(packed, SEEDS)  # of twice as many: refusing everything would not do

    def pack_and_add(self, maker, home):
        """Packs one tree, and adds another under the same names. Returns how many went in."""
        outside, archive = self.path(f"{home}/outside"), f"{home}/a.whf"
        outside.mkdir(parents=True)
        commands = [("pack", "-o", archive), ("add", "--keep-old", archive)]
        for done, command in enumerate(commands):
            maker.tree(self.path(f"{home}/{done}/in"), outside)
            line = (*command, "-L", "--expand", f"{home}/{done}/in/../in")
            result = self.wordhuff(*line, status=None)
            if result.returncode != 0:
                self.assertEqual(result.returncode, 2)
                self.assertIn(b"cannot both be stored", result.stderr)
                return done
            held = self.held(archive)
            self.assertEqual(set(held.values()), maker.texts, result.stderr.decode())
            self.wordhuff("add", archive, *line[-3:])
            self.assertEqual(set(self.held(archive).values()), maker.texts, "after adding it again")
        return len(commands)
