"""The section on damage: how much text each format gives back from a spoilt or cut file."""

import random
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from benchmark.corpus import Corpus, regular_files
from benchmark.measure import execute
from benchmark.report import Report

SECTOR = 4096
Harm = Callable[[bytes], bytes]
# Each leaves under out/ what it can save from the file `bad`. "$0" is the program.
UNPACK = '"$0" unpack --keep-going bad -C out'
UNTAR = "{} -dc <bad | tar -x -C out"
RECOVER = """bzip2recover bad
             for part in rec*; do bzip2 -dc "$part" >block && cat block; done >out/all"""


def spoil(places: Iterable[float], share: float = 0) -> Harm:
    """Overwrites a sector at each place, from 0 to 1, or a burst of that share of the file."""
    def harm(sound: bytes) -> bytes:
        data = bytearray(sound)
        for place in places:
            start = int(place * len(sound)) // SECTOR * SECTOR
            length = min(max(SECTOR, int(share * len(sound))), len(sound) - start)
            data[start:start + length] = random.Random(start).randbytes(length)
        return bytes(data)
    return harm


def cut(share: float) -> Harm:
    return lambda sound: sound[:int(share * len(sound))]


def lines_of(paths: Iterable[Path]) -> Counter[bytes]:
    return Counter(line for path in paths for line in path.read_bytes().splitlines(keepends=True))


def damage(corpus: Corpus, report: Report) -> None:
    original = lines_of(corpus.files)

    def saved(sound: Path, script: str, harm: Harm) -> float:
        with tempfile.TemporaryDirectory(dir=corpus.work) as name:
            folder = Path(name)
            (folder / "bad").write_bytes(harm(sound.read_bytes()))
            (folder / "out").mkdir()
            execute(["bash", "-c", script, corpus.settings.program], folder)
            kept = original & lines_of(regular_files(folder / "out"))
        return 100 * sum(len(line) * count for line, count in kept.items()) / corpus.size

    def packed(name: str, *arguments: str | Path) -> Path:
        return corpus.kept(name, lambda path: corpus.run(corpus.pack(path, *arguments)), renew=True)

    forms = {"wordhuff": (corpus.archive(), UNPACK),
             "as one document": (packed("one.whf", corpus.joined), UNPACK),
             "`--parity 3`": (packed("parity.whf", "--parity=3", corpus.name), UNPACK),
             "tar.zst": (corpus.compressed("zstd -3", True), UNTAR.format("zstd")),
             "tar.bz2 and `bzip2recover`": (corpus.compressed("bzip2 -9", True), RECOVER)}
    if corpus.wants("xz"):
        forms["tar.xz"] = (corpus.compressed("xz -6 -T1", True), UNTAR.format("xz"))
    picks = corpus.settings.picks
    cases = {"the first sector": [spoil([0])],
             f"one other sector, mean of {picks}": [spoil([(pick + 0.5) / picks])
                                                    for pick in range(picks)],
             "five scattered sectors": [spoil([0.02, 0.21, 0.47, 0.66, 0.83])],
             "a burst of 1% in the middle": [spoil([0.5], 0.01)],
             "cut at 99%": [cut(0.99)],
             "cut at 50%": [cut(0.5)]}
    rows = [["size, as % of the text",
             *(f"{100 * path.stat().st_size / corpus.size:.1f}" for path, _ in forms.values())]]
    with ThreadPoolExecutor(corpus.settings.threads) as pool:  # nothing is timed here
        for case, harms in cases.items():
            cells = [[pool.submit(saved, *form, harm) for harm in harms] for form in forms.values()]
            rows.append([case, *(f"{mean(job.result() for job in cell):.1f}" for cell in cells)])
    report.heading(f"Damage: {corpus.name}")
    report.paragraph("The percentage of the text that comes back, in lines that are right.")
    report.table(["damage", *forms], rows)
