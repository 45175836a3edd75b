"""A write to a database of format 1 migrates it and makes its change, or else does neither."""
import lzma
import os
import random
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

from harness import Cli, wait_until
from injector import Injector, faulty, read_trace
from test_failed_calls import CAUSES
from test_kills import is_unlocked
from test_power_cuts import Disk, File

OLD = lzma.decompress((Path(__file__).parents[1] / "formats/version-1.db.xz").read_bytes())
WRITES = {"rename": ("rename", "dna", "new"), "append": ("add", "dna", "tail.fa", "--append")}
TAIL = ">tail kept\nacguK\n"


def lay_out(folder):
    for leftover in folder.glob("test.db*"):
        leftover.unlink()
    (folder / "test.db").write_bytes(OLD)
    (folder / "tail.fa").write_text(TAIL)


@pytest.fixture
def has_happened(cli, folder):
    """Asserts that a database is whole, and as it was before a write or after it."""
    lay_out(folder)
    before = cli.run("get", "dna")[0]

    def look(cli, write):
        assert cli.run("check") == ("", "")
        done = cli.json("status")["format_version"] == 2
        name = "new" if done and write == "rename" else "dna"
        assert cli.run("get", name)[0] == before + TAIL * (done and write == "append")
        return done
    return look


@pytest.mark.parametrize("write", WRITES)
@pytest.mark.parametrize("kind", ["full disk", "write", "sync", "allocation"])
def test_a_failed_call_leaves_one_format(build, cli, folder, has_happened, write, kind, long):
    injector = Injector(folder)
    writer = Cli(faulty(build), folder, "--db", "test.db")
    writer.environment.update(injector.environment)
    with injector.failing(kind, 10 ** 9):
        writer.run(*WRITES[write])
    calls = range(10 ** 9 - injector.countdown())
    assert calls and has_happened(cli, write)
    for passes in calls if long else random.Random(kind).sample(calls, 3):
        lay_out(folder)
        with injector.failing(kind, passes, lasting=kind == "full disk"):
            status, _, err = writer.outcome(*WRITES[write])
        assert status == 0 or (status == 1 and re.search(CAUSES[kind], err)), err
        assert has_happened(cli, write) or status == 1


@pytest.mark.parametrize("write", WRITES)
def test_a_power_cut_leaves_one_format(build, folder, has_happened, write, long):
    writer = Cli(faulty(build), folder, "--db", "test.db")
    writer.run(*WRITES[write], env={"JUMBLE_TRACE": str(folder / "trace")})
    trace = list(read_trace(folder / "trace"))
    generator = random.Random(write)
    cuts = range(len(trace)) if long else generator.sample(range(len(trace)), 6)
    after = Cli(build, folder / "after", "--db", "test.db")
    disk, file = Disk(), File()
    file.synced = bytearray(OLD)
    disk.files["test.db"] = disk.synced_files["test.db"] = file
    for position, call in enumerate(trace):
        for share in (generator.choice([0, 0.5, 0.98]), 1) if position in cuts else ():
            disk.restore(after.folder, lambda: generator.random() < share)
            has_happened(after, write)
        disk.apply(*call)
    disk.restore(after.folder, lambda: False)
    assert has_happened(after, write)


@pytest.mark.parametrize("write", WRITES)
def test_a_kill_leaves_one_format(cli, folder, has_happened, write, long):
    generator = random.Random(write)
    patience = 0.01  # it follows how long the write takes here
    for _ in range(200 if long else 5):
        lay_out(folder)
        process = cli.start(*WRITES[write], start_new_session=True, stderr=subprocess.DEVNULL)
        time.sleep(generator.uniform(0.5, 1) * patience)
        os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
        wait_until(lambda: is_unlocked(folder / "test.db"))
        done = has_happened(cli, write)
        assert done or process.returncode != 0
        patience *= 0.8 if done else 1.3
