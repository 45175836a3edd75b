"""Power cuts: the disk is rebuilt from a trace, without some or all of what was not synced."""
import os
import random
import shutil
from pathlib import Path

import pytest

from harness import Cli, Daemon
from injector import faulty, read_trace
from model import add, append, observe, rebuild, remove, rename

SECTOR = 512


class File:
    def __init__(self):
        self.synced = bytearray()
        self.pending = []  # an offset and data, or a new size and None

    def content(self, survives):
        content = self.synced.copy()
        for offset, data in self.pending:
            if data is None and survives():
                content[offset:] = bytes(max(offset - len(content), 0))
            for at in range(offset - offset % SECTOR, offset + len(data), SECTOR) if data else []:
                start = max(at, offset)
                piece = data[start - offset:at + SECTOR - offset]
                if survives():
                    content += bytes(max(start - len(content), 0))
                    content[start:start + len(piece)] = piece
        return content


class Disk:
    """A write lasts once its file is synced, and a creation or deletion once its folder is."""

    def __init__(self):
        self.files, self.synced_files = {}, {}

    def apply(self, what, path, offset, data):
        name = Path(path).name
        if not name.startswith("test.db"):
            self.synced_files = dict(self.files) if what == "s" else self.synced_files
        elif name.endswith("-shm"):  # shared memory, which is rebuilt
            pass
        elif what == "u":
            self.files.pop(name, None)
        elif what == "s":
            file = self.files.setdefault(name, File())
            file.synced, file.pending = file.content(lambda: True), []
        else:
            self.files.setdefault(name, File()).pending.append(
                (offset, data if what == "w" else None))

    def restore(self, folder, survives):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for name in sorted({*self.files, *self.synced_files}):
            if file := (self.files if survives() else self.synced_files).get(name):
                (folder / name).write_bytes(file.content(survives))


def record(build, folder, writer):
    """Returns the trace, and for each change the length that it had at the acknowledgement."""
    trace = folder / "trace"
    environment = {"JUMBLE_TRACE": str(trace)}
    cli = Cli(faulty(build), folder, "--db", "test.db")
    cli.environment.update(environment)
    if writer == "daemon":
        daemon = Daemon(faulty(build), folder).start(env={**os.environ, **environment})
        cli = daemon.cli
    ends = []
    try:
        for change in (add(folder, "x", 0), add(folder, "y", 2),
                       rebuild({"x": (0,)}, "x", "prune"), add(folder, "x", 3, "auto", "--replace"),
                       append(folder, {"y": (2,)}, "y", "auto"),
                       rename({"x": (3, "auto")}, "x", "z"), remove("y")):
            cli.run(*change.arguments)
            ends.append((change, len(list(read_trace(trace)))))
    finally:
        if writer == "daemon":
            daemon.stop()
    return list(read_trace(trace)), ends


@pytest.mark.parametrize("writer", ["daemon", "command"])
def test_a_power_cut_loses_nothing_acknowledged(build, folder, writer, long, report):
    trace, ends = record(build, folder, writer)
    generator = random.Random(writer)
    cuts = range(len(trace) + 1)
    cuts = cuts if long else {*generator.sample(cuts, 8), *(end for _, end in ends)}
    after = Cli(build, folder / "after", "--db", "test.db")
    disk, state, disks = Disk(), {}, 0
    for position, call in enumerate(trace, 1):
        disk.apply(*call)
        while ends and ends[0][1] <= position:
            state = ends.pop(0)[0].after(state)
        for share in (0, generator.choice([0.5, 0.98, 1])) if position in cuts else ():
            disk.restore(after.folder, lambda: generator.random() < share)
            if state:
                seen = observe(after)
            else:  # there may be no database yet, but nothing may stand in the way of one
                after.run(*add(folder, "new", 1).arguments)
                after.run("remove", "new")
                seen = observe(after)
            assert ends[0][0].allows(state, seen) if ends else seen == state, (position, share)
            disks += 1

    disk.restore(after.folder, lambda: True)
    assert (after.folder / "test.db").read_bytes() == (folder / "test.db").read_bytes()
    report(f"{len(trace)} calls, {disks} disks")
