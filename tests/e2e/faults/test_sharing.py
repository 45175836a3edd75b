"""Queries during changes. Run these under ThreadSanitizer too."""
import random
import threading
from concurrent.futures import ThreadPoolExecutor

from model import QUERIES, add, answers, count, edition_of, observe, random_change


def change_often(cli, folder, state, name, changes, keep=False):
    generator = random.Random(name)
    for _ in range(changes):
        change = random_change(generator, folder, state, name, editions=4)
        if change.outcome or not keep:
            cli.run(*change.arguments)
            state = change.after(state)
    return state


def test_fifty_readers_and_two_writers_all_succeed(cli, folder, long):
    for edition in range(4):
        cli.run(*add(folder, "xyzw"[edition], edition).arguments)
    before = observe(cli)
    with ThreadPoolExecutor(52) as pool:
        writers = [pool.submit(change_often, cli, folder, before, name, 60 if long else 6, True)
                   for name in "xy"]
        names = "xyzw" * 12 + "xy"
        readers = [pool.submit(lambda name=name: [count(cli, name)
                                                  for _ in range(20 if long else 1)])
                   for name in names]
    for name, reader in zip(names, readers):
        for out in reader.result():
            edition = edition_of(out)
            assert name in "xy" or edition == before[name][0]
    assert observe(cli) == {**before, "x": writers[0].result()["x"], "y": writers[1].result()["y"]}


def test_queries_during_rebuilds_replaces_and_removes(idle_daemon, folder, long, report):
    """Its memory does not hold them all, so indexes are unloaded and loaded too."""
    cli = idle_daemon.start("--workers", "2", "--memory", "5M").cli
    for edition in range(4):
        cli.run(*add(folder, f"kept{edition}", edition).arguments)
    before = observe(cli)
    done = threading.Event()

    def ask(name):
        asked = 0
        while not done.is_set():
            status, out, err = cli.outcome("count", name, *QUERIES)
            if status == 0:
                edition_of(out)
            else:
                assert "no dataset named" in err, err
            assert count(cli, f"kept{asked % 4}") == answers(asked % 4)
            cli.run(*[("check",), ("backup", "/dev/null"), ("list",), ("jobs",),
                      ("profile", "kept2", "GC")][asked % 5])
            asked += 1
        return 2 * asked

    with ThreadPoolExecutor(6) as pool:
        askers = [pool.submit(ask, name) for name in "xyxy"]
        writers = [pool.submit(change_often, cli, folder, {}, name, 300 if long else 12)
                   for name in "xy"]
        try:
            after = {**before, **writers[0].result(), **writers[1].result()}
        finally:
            done.set()
    asked = sum(asker.result() for asker in askers)
    assert asked > 0 and observe(cli) == after
    report(f"{asked} batches during 600 changes")
