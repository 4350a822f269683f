"""Making and changing archives. Each change is made whole, or not at all."""

from __future__ import annotations

from typing import Any, Callable, Iterable, Iterator, Mapping, Tuple, Union

from . import _abi as abi
from ._calls import Call, Handles, Progress
from ._library import lib
from ._opening import require_not_open
from ._rows import Repair, Summary, fields_of
from ._values import (Name, Names, Text, c_name, c_names, c_string, c_text, choice, limit,
                      milliseconds, name_filter, several)

Documents = Union[Mapping[Any, Text], Iterable[Tuple[Name, Text]]]
Step = Tuple[Any, ...]  # a function of the writer, and its other arguments

BATCH_STEPS = 256
BATCH_BYTES = 4 << 20


class Change:
    """The options of a change, and the running of it."""

    def __init__(self, progress: Progress, wait: float, *, level: str = "default",
                 threads: int | None = None, memory: int | None = None,
                 encoding: str | None = None, locale: str | None = None,
                 include: Names | None = None, exclude: Names | None = None, force: bool = False,
                 expand: bool = False, keep_going: bool = False, follow_links: bool = False,
                 keep_old: bool = False, parity: int | None = None,
                 reading: str = "default") -> None:
        self.call = Call(progress, writes=True)
        self.options = abi.wh_pack_options(
            level=choice("level", level, abi.LEVELS), threads=limit("threads", threads, 32),
            memory=limit("memory", memory), encoding=c_string(encoding) if encoding else None,
            locale=c_string(locale) if locale else None, filter=name_filter(include, exclude),
            force=force, expand=expand, keep_going=keep_going, wait_ms=milliseconds(wait),
            observer=self.call.observer(), reading=choice("reading", reading, abi.READINGS),
            parity=abi.WH_PARITY_DEFAULT if parity == 0 else limit("parity", parity),
            flags=(abi.WH_PACK_WARNINGS | abi.WH_PACK_FOLLOW_LINKS * bool(follow_links)
                   | abi.WH_PACK_KEEP_OLD * bool(keep_old)))

    def summarise(self, work: Callable[[Any], object]) -> Summary:
        summary = abi.wh_write_summary()
        self.call.run(lambda: work(summary))
        return Summary(*fields_of(Summary, summary))

    def at_once(self, function: Any, *arguments: Any) -> Summary:
        return self.summarise(
            lambda summary: self.call.check(function(*arguments, self.options, summary)))

    def in_steps(self, start: Any, archive: Name, steps: Iterable[Step]) -> Summary:
        """The user's iterables are read on the user's own thread, between batches."""
        handles, writer = Handles("the writer"), abi.handle()

        def begin() -> None:
            with handles.hold():
                self.call.check(start(c_name(archive), self.options, writer))
                handles.adopt(None, lambda: (lib.wh_writer_free(writer), self.options))

        def take(batch: list[Step]) -> None:
            with handles.hold():
                for function, *arguments in batch:
                    if not self.call.is_cancelled:
                        self.call.check(function(writer, *arguments))

        try:
            self.call.run(begin)
            for batch in batches_of(steps):
                self.call.run(lambda: take(batch))
            return self.summarise(lambda summary: take([(lib.wh_writer_commit, summary)]))
        finally:
            handles.close()


def batches_of(steps: Iterable[Step]) -> Iterator[list[Step]]:
    """A path goes at once: whatever yields it may delete the file when asked for the next."""
    batch, size = [], 0
    for step in steps:
        batch.append(step)
        size += step[-1] if step[0] is lib.wh_writer_add_memory else BATCH_BYTES
        if size >= BATCH_BYTES or len(batch) == BATCH_STEPS:
            yield batch
            batch, size = [], 0
    yield batch


def additions(paths: Names | None, texts: Documents) -> Iterator[Step]:
    if isinstance(paths, Mapping):
        raise TypeError("give documents that are in memory as texts=, not as paths")
    for path in several(paths):
        yield lib.wh_writer_add_path, c_name(path)
    for name, text in texts.items() if isinstance(texts, Mapping) else texts:
        content = c_text(text)
        yield lib.wh_writer_add_memory, c_name(name), content, len(content)


def pack(paths: Names | None, archive: Name, *, texts: Documents = (), force: bool = False,
         level: str = "default", parity: int | None = None, reading: str = "default",
         include: Names | None = None, exclude: Names | None = None,
         expand: bool = False, follow_links: bool = False, keep_going: bool = False,
         encoding: str | None = None, locale: str | None = None, threads: int | None = None,
         memory: int | None = None, wait: float = 30, progress: Progress = None) -> Summary:
    """Makes an archive of files and folders, and of `texts`: a dict, or (name, content) pairs."""
    change = Change(progress, wait, force=force, level=level, include=include, exclude=exclude,
                    expand=expand, follow_links=follow_links, keep_going=keep_going,
                    encoding=encoding, locale=locale, threads=threads, memory=memory, parity=parity,
                    reading=reading)
    return change.in_steps(lib.wh_writer_create, archive, additions(paths, texts))


def add(paths: Names | None, archive: Name, *, texts: Documents = (), keep_old: bool = False,
        level: str = "default", parity: int | None = None, reading: str = "default",
        include: Names | None = None, exclude: Names | None = None,
        expand: bool = False, follow_links: bool = False, keep_going: bool = False,
        encoding: str | None = None, locale: str | None = None, threads: int | None = None,
        memory: int | None = None, wait: float = 30, progress: Progress = None) -> Summary:
    """As pack(), into an existing archive. A document replaces the one of its name."""
    require_not_open(archive)
    change = Change(progress, wait, keep_old=keep_old, level=level, include=include,
                    exclude=exclude, expand=expand, follow_links=follow_links,
                    keep_going=keep_going, encoding=encoding, locale=locale, threads=threads,
                    memory=memory, parity=parity, reading=reading)
    return change.in_steps(lib.wh_writer_update, archive, additions(paths, texts))


def remove(names: Names, archive: Name, *, wait: float = 30) -> Summary:
    """Removes the documents of these names or in these folders; none if any name is missing."""
    require_not_open(archive)
    steps = ((lib.wh_writer_remove, c_name(name)) for name in several(names))
    return Change(None, wait).in_steps(lib.wh_writer_update, archive, steps)


def compact(archive: Name, *, level: str = "default", parity: int | None = None,
            locale: str | None = None, threads: int | None = None, memory: int | None = None,
            reading: str = "default", wait: float = 30, progress: Progress = None) -> Summary:
    """Recodes an archive, and gives back the space of removed documents."""
    require_not_open(archive)
    change = Change(progress, wait, level=level, locale=locale, threads=threads, memory=memory,
                    parity=parity, reading=reading)
    return change.at_once(lib.wh_compact, c_name(archive))


def merge(inputs: Names, archive: Name, *, force: bool = False, parity: int | None = None,
          wait: float = 30, progress: Progress = None) -> Summary:
    """Joins archives into a new one, without recoding them."""
    change = Change(progress, wait, force=force, parity=parity)
    return change.at_once(lib.wh_merge, c_name(archive), *c_names(inputs))


def repair(damaged: Name, archive: Name, *, force: bool = False, parity: int | None = None,
           threads: int | None = None, memory: int | None = None, wait: float = 30,
           progress: Progress = None) -> Repair:
    """Writes a sound archive from a damaged or cut one. Each loss is a warning."""
    change = Change(progress, wait, force=force, parity=parity, threads=threads, memory=memory)
    summary = abi.wh_repair_summary()
    change.call.run(lambda: change.call.check(
        lib.wh_repair(c_name(damaged), c_name(archive), change.options, summary)))
    return Repair(*fields_of(Repair, summary))
