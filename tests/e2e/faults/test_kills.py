"""kill -9 at random moments."""
import fcntl
import os
import random
import signal
import struct
import subprocess
import time
from collections import Counter

import pytest

from harness import ENDLESS, ENDLESS_OPTIONS, wait_until
from model import APPENDED, add, append, observe, random_change, rename, settle


def is_unlocked(path):
    with open(path) as file:
        lock = fcntl.fcntl(file, fcntl.F_GETLK, struct.pack("hhqqq", fcntl.F_WRLCK, 0, 0, 0, 0))
    return struct.unpack("hhqqq", lock)[0] == fcntl.F_UNLCK


def append_or_rename(generator, folder, state):
    name, = set(state) - {"kept"} or {None}
    if not name or state[name][0] >= APPENDED:
        return add(folder, name or "x", generator.randrange(APPENDED), "auto", "--replace")
    return generator.choice([append(folder, state, name, "auto"),
                             rename(state, name, "y" if name == "x" else "x")])


@pytest.mark.parametrize("choose", [random_change, append_or_rename])
@pytest.mark.parametrize("victim", ["daemon", "command"])
def test_a_kill_loses_nothing_acknowledged(victim, choose, idle_daemon, cli, folder, long, report):
    generator = random.Random(victim)
    cli = idle_daemon.start().cli if victim == "daemon" else cli
    cli.run(*add(folder, "kept", 0).arguments)
    cli.run(*add(folder, "x", 2).arguments)
    state = observe(cli)
    patience = Counter()  # of each kind of change: it follows how long that takes here
    tally = Counter()
    while tally["kills"] < (250 if long else 8):
        change = choose(generator, folder, state)
        kind = change.arguments[0], change.outcome
        process = cli.start(*change.arguments, start_new_session=True, stderr=subprocess.DEVNULL)
        time.sleep(generator.uniform(0, 0.03 * 1.3 ** patience[kind]))
        if victim == "daemon":
            idle_daemon.stop(signal.SIGKILL)
        else:
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()
        wait_until(lambda: is_unlocked(folder / "test.db"))
        if victim == "daemon":
            settle(idle_daemon.start().cli)

        seen = observe(cli)
        acknowledged = process.returncode == 0
        assert seen == change.after(state) if acknowledged else change.allows(state, seen), change
        if victim == "daemon":  # which resumes jobs
            assert all(method != "none" for _, method in seen.values())
        tally["acknowledged" if acknowledged else "absent" if seen == state else "applied"] += 1
        tally["kills"] += victim == "daemon" or not acknowledged
        patience[kind] += -2 if acknowledged else 1
        state = seen
    report(dict(tally))


def test_a_job_that_keeps_killing_the_daemon_fails(idle_daemon):
    cli = idle_daemon.start().cli
    cli.add("x", ENDLESS[:2 ** 23], *ENDLESS_OPTIONS)
    for how in signal.SIGKILL, signal.SIGTERM, signal.SIGKILL, signal.SIGKILL:
        wait_until(lambda: cli.job_states() == ["running"])
        idle_daemon.stop(how)
        idle_daemon.start()
    job, = cli.json("jobs")
    assert job["state"] == "failed" and "the daemon died" in job["reason"]
    assert cli.count("x", "0,2") == 2 ** 21


def test_an_abandoned_upload_leaves_nothing(idle_daemon, folder):
    cli = idle_daemon.start("--memory", "24M").cli
    empty = cli.json("status")["database_bytes"]
    for _ in range(4):  # together they would not fit
        process = cli.start("add", "x", "-", "--alphabet", "protein", "--method", "scan")
        process.stdin.write(b"ACDEFGHI" * 2 ** 20)
        process.kill()
        process.communicate()
    assert cli.json("list") == [] and cli.json("status")["database_bytes"] == empty
    cli.add("x", b"ACDEFGHI" * 2 ** 20, "--alphabet", "protein", "--method", "scan")
