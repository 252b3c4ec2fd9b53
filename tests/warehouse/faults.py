"""Striking at each write, sync and rename of an action: with a full disk, or as `kill -9` would."""

import errno
import multiprocessing
import os
import re
import shutil
import signal
from pathlib import Path

import pytest

from footvote.warehouse import disk, writer
from footvote.warehouse.export import to_duckdb, to_parquet
from footvote.warehouse.reader import Warehouse

# Everything through which the disk is changed. A write's first argument is its file.
WRITES = [
    (disk, "write_bytes"),
    (writer, "write_catalog"),
    (to_duckdb, "fill"),
    (to_parquet, "copy"),
]
OPERATIONS = [*WRITES, (disk, "sync"), (disk, "rename"), (Path, "symlink_to")]
# A sweep's failure is no failure of the commit before it, so these are only killed at.
REMOVALS = [(shutil, "rmtree")]


def sabotage(patch, strike, operations=OPERATIONS):
    """Call `strike(point)` before each operation, or halfway through a write."""
    seen = []
    for owner, name in operations:
        real, writes = getattr(owner, name), (owner, name) in WRITES

        def operation(*arguments, _real=real, _name=name, _writes=writes, **keywords):
            seen.append(_name)
            if not _writes:
                strike(len(seen) - 1)
                return _real(*arguments, **keywords)
            _real(*arguments)
            whole = arguments[0].read_bytes()
            os.truncate(arguments[0], len(whole) // 2)
            strike(len(seen) - 1)
            return arguments[0].write_bytes(whole)

        patch.setattr(owner, name, operation)
    return seen


def disk_full():
    raise OSError(errno.ENOSPC, "No space left on device")


def die(*_, **__):
    os.kill(os.getpid(), signal.SIGKILL)


def killed(target, *arguments):
    """Run a function that kills its own process."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        ["footvote.validation.suite", "footvote.flows.refresh", "tests.support", __name__]
    )
    process = context.Process(target=target, args=arguments)
    process.start()
    process.join()
    assert process.exitcode == -signal.SIGKILL, arguments


class Trials:
    """Each method puts the folder into one stricken state after another, and yields.

    Many points leave the same files behind. Recovering is what takes the time, so each state is
    yielded once.
    """

    def __init__(self, folder, scratch):
        self.folder, self._scratch = folder, scratch
        self._seen = set()
        self.operations = []
        shutil.copytree(folder, scratch / "start", symlinks=True)

    def restore(self, name="start"):
        shutil.rmtree(self.folder)
        shutil.copytree(self._scratch / name, self.folder, symlinks=True)

    def kills(self, action, is_chosen=lambda _: True):
        """A kill leaves the files as they are at that instant, so one run gives every state."""
        kept = []

        def keep(point):
            if is_chosen(point) and self._is_new():
                kept.append(f"kill-{point}")
                shutil.copytree(self.folder, self._scratch / kept[-1], symlinks=True)

        self.restore()
        with pytest.MonkeyPatch.context() as patch:
            seen = sabotage(patch, keep, OPERATIONS + REMOVALS)
            action()
        self.operations = [name for name in seen if name != "rmtree"]
        for name in kept:
            self.restore(name)
            yield name

    def full_disks(self, action, is_chosen=lambda _: True):
        """After `kills`, which counts the points."""
        assert self.operations
        for point in filter(is_chosen, range(len(self.operations))):
            self.restore()
            with pytest.MonkeyPatch.context() as patch:
                sabotage(patch, lambda at, point=point: at == point and disk_full())
                with pytest.raises(OSError, match="No space"):
                    action()
            if self._is_new():
                yield point

    def all(self, action, is_chosen=lambda _: True):
        yield from self.kills(action, is_chosen)
        yield from self.full_disks(action, is_chosen)

    def is_new_once_swept(self):
        """A writer first clears the debris away, and most states are alike from there on."""
        writer.sweep(Warehouse.open(self.folder))
        return self._is_new("swept")

    def _is_new(self, stage="stricken"):
        """Names made at random count as alike, and an unfinished draft as any other draft."""
        facts = {stage}
        for path in self.folder.rglob("*"):
            name = re.sub(r"(?<=-)[0-9a-f]{8,12}\b", "", str(path.relative_to(self.folder)))
            if path.is_symlink():
                facts.add((name, path.readlink().parent.name[:9]))
            elif path.name in ("FORMAT", "footvote.toml"):
                facts.add((name, path.read_bytes()))
            elif path.name != ".lock-holder":
                is_old = (start := self._scratch / "start" / path.relative_to(self.folder)).exists()
                is_same = is_old and (path.is_dir() or path.read_bytes() == start.read_bytes())
                facts.add((name, is_same))
        is_new = frozenset(facts) not in self._seen
        self._seen.add(frozenset(facts))
        return is_new
