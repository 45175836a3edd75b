"""Failing the Nth write, sync, read and allocation."""
import random
import re
from collections import Counter

import pytest

from harness import Cli, Daemon
from injector import Injector, faulty
from model import QUERIES, add, answers, observe, rebuild, remove, settle

CAUSES = {"full disk": "disk is full", "write": "I/O error|unable to open",
          "sync": "I/O error", "read": "I/O error|Input/output error",
          "allocation": "memory|closed the connection|cannot start"}


def next_change(what, folder, state):
    edition, method = state["x"]
    return {"add": add(folder, "x", 1 - edition, "auto", "--replace"),
            "rebuild": rebuild(state, "x", "prune" if method == "auto" else "auto"),
            "remove": remove("x")}[what]


def attempt(cli, arguments, kind):
    """Returns the output, or None after a failure, which must name its cause."""
    status, out, err = cli.outcome(*arguments)
    if status == 0:
        return out
    assert status == 1 and re.search(CAUSES[kind], err) and "damaged" not in err, err
    return None


@pytest.fixture(params=["daemon", "command"])
def rig(request, build, folder):
    injector = Injector(folder)
    daemon = Daemon(faulty(build), folder) if request.param == "daemon" else None
    cli = daemon.cli if daemon else Cli(faulty(build), folder, "--db", "test.db")
    cli.environment.update(injector.environment)
    yield cli, injector, daemon and daemon.start(env=cli.environment)
    if daemon:
        daemon.stop()


@pytest.mark.parametrize("kind", CAUSES)
def test_a_failed_call_fails_one_operation(rig, kind, folder, long, report):
    cli, injector, daemon = rig
    generator = random.Random(kind)
    first = add(folder, "x", 0)
    cli.run(*add(folder, "kept", 1).arguments)
    state = {"kept": (1, "auto")}
    tally = Counter()

    def trial(what, passes, lasting):
        nonlocal state
        if "x" not in state:
            cli.run(*first.arguments)
            state = first.after(state)
        if daemon and (what == "query" or kind == "read"):  # which only happen on a cold start
            daemon.stop()
            daemon.start(env=cli.environment)
        if what == "query":
            with injector.failing(kind, passes, lasting):
                out = attempt(cli, ("count", "kept", *QUERIES), kind)
            assert out in (None, answers(1))
        else:
            change = next_change(what, folder, state)
            with injector.failing(kind, passes, lasting):
                out = attempt(cli, change.arguments, kind)
            if daemon:
                settle(cli)
            seen = observe(cli)
            assert change.allows(state, seen) if out is None else seen == change.after(state)
            state = seen
        tally["faults"] += injector.failures() > 0
        tally["failed operations"] += out is None

    for what in "add", "rebuild", "remove", "query":
        trial(what, 10 ** 9, False)
        calls = 10 ** 9 - injector.countdown()
        for passes in range(calls) if long else generator.sample(range(calls), min(calls, 2)):
            trial(what, passes, generator.random() < 0.5)
    assert tally["faults"] > 0
    cli.run(*add(folder, "x", 0, "auto", "--replace").arguments)
    assert observe(cli) == first.after(state)
    report(dict(tally))
