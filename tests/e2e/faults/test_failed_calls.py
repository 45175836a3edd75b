"""Failing the Nth write, sync, read and allocation."""
import random
import re
from collections import Counter

import pytest

from harness import Cli, Daemon
from injector import Injector, faulty
from model import (APPENDED, QUERIES, add, answers, append, observe, rebuild, remove, rename,
                   settle)

CAUSES = {"full disk": "disk is full", "write": "I/O error|unable to open",
          "sync": "I/O error", "read": "I/O error|Input/output error",
          "allocation": "[Mm]emory|hung up"}
QUESTIONS = {"count": ("count", "kept", *QUERIES),
             "find": ("find", "kept", "like=GATTACA", "len=20..22,GC=80%..", "--merge-all"),
             "profile": ("profile", "kept", "AG", "--where"),
             "distinct": ("distinct", "kept", "--lengths", "3,135", "--list"),
             "get": ("get", "kept"),
             "check": ("check",)}


def next_change(what, folder, state):
    edition, _ = state["x"]
    return {"add": add(folder, "x", 1 - edition, "auto", "--replace", "--class", "GC"),
            "rebuild": rebuild(state, "x", "bsg"), "remove": remove("x"),
            "append": append(folder, state, "x", "auto"), "rename": rename(state, "x", "y")}[what]


class Rig:
    """A database, reached through a daemon or not, and the state that it must have."""

    def __init__(self, build, folder, kind, listens):
        self.folder, self.kind, self.injector = folder, kind, Injector(folder)
        self.daemon = Daemon(faulty(build), folder) if listens else None
        self.cli = self.daemon.cli if listens else Cli(faulty(build), folder, "--db", "test.db")
        self.cli.environment.update(self.injector.environment)
        self.restart()
        self.state = {}
        self.ensure("kept")
        self.right = {what: self.cli.run(*question)[0] for what, question in QUESTIONS.items()}
        assert self.right["count"] == answers(0)
        self.tally = Counter()

    def restart(self):
        self.stop()
        if self.daemon:
            self.daemon.start(env=self.cli.environment)

    def stop(self):
        if self.daemon and self.daemon.process:
            self.daemon.stop()

    def ensure(self, name):
        if "y" in self.state:
            self.cli.run("remove", "y")
            del self.state["y"]
        edition, method = self.state.get(name, (0, "bsg"))
        if method == "bsg" or edition >= APPENDED:
            change = add(self.folder, name, 0, "auto", "--replace")
            self.cli.run(*change.arguments)
            self.state = change.after(self.state)

    def attempt(self, arguments, passes, lasting):
        """Returns the output, or None after a failure, which must name its cause."""
        with self.injector.failing(self.kind, passes, lasting):
            status, out, err = self.cli.outcome(*arguments)
        self.tally["faults"] += self.injector.failures() > 0
        if status == 0:
            return out
        assert status == 1 and re.search(CAUSES[self.kind], err) and "damaged" not in err, err
        self.tally["failed operations"] += 1
        return None

    def trial(self, what, passes, lasting):
        self.ensure("x")
        if what in QUESTIONS or self.kind == "read":
            self.restart()  # so that it has something to load
        if what in QUESTIONS:
            out = self.attempt(QUESTIONS[what], passes, lasting)
            if out is None and self.daemon:
                out = self.cli.run(*QUESTIONS[what])[0]
            assert out in (None, self.right[what])
            return
        change = next_change(what, self.folder, self.state)
        failed = self.attempt(change.arguments, passes, lasting) is None
        if self.daemon:
            settle(self.cli)
        seen = observe(self.cli)
        assert change.allows(self.state, seen) if failed else seen == change.after(self.state)
        self.state = seen

    def calls_of(self, what):
        self.trial(what, 10 ** 9, False)
        return 10 ** 9 - self.injector.countdown()


@pytest.mark.parametrize("kind", CAUSES)
@pytest.mark.parametrize("where", ["daemon", "command"])
def test_a_failed_call_fails_one_operation(build, folder, where, kind, long, report):
    rig = Rig(build, folder, kind, where == "daemon")
    generator = random.Random(kind)
    operations = ["add", "rebuild", "append", "rename", "remove"]
    if kind in ("read", "allocation"):
        operations += QUESTIONS if where == "daemon" else ["count"]
    try:
        for what in operations:
            calls = range(rig.calls_of(what))
            for passes in calls if long else generator.sample(calls, min(len(calls), 1)):
                rig.trial(what, passes, generator.random() < 0.5)
        assert rig.tally["faults"] > 0
        rig.cli.run(*add(folder, "last", 0).arguments)
    finally:
        rig.stop()
    report(dict(rig.tally))
