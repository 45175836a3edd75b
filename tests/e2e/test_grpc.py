"""A stock grpcio client that has only jumble.proto."""
import random
import sqlite3
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import grpc
import pytest
from grpc import StatusCode

from harness import ENDLESS, ENDLESS_OPTIONS, wait_until, windows


@pytest.fixture
def pb(stock):
    return stock.pb


@pytest.fixture(params=["unix", "tcp"])
def stub(request, daemon, stock):
    address = f"unix:{daemon.socket}" if request.param == "unix" else f"127.0.0.1:{daemon.port}"
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        yield stock.Stub(channel)


def upload(pb, name, alphabet, *pieces):
    yield pb.AddRequest(dataset=pb.NewDataset(name=name, alphabet=alphabet))
    for record, sequence in pieces:
        yield pb.AddRequest(pieces=[pb.Piece(record=record, sequence=sequence.encode())])


def joined(replies):
    """A stream as one message. Where the daemon cuts it depends on how long the work takes."""
    whole, *rest = replies
    for reply in rest:
        whole.MergeFrom(reply)
    return whole


def refusal(call):
    with pytest.raises(grpc.RpcError) as caught:
        call()
    return caught.value.code(), caught.value.details()


def test_every_method(stub, pb):
    sequence = "".join(random.Random(1).choices("ACGT", k=3000))
    records = [("a", sequence), ("b", "GGNCC")]
    pieces = [("a", sequence[:99] + "\n"), ("", sequence[99:]), records[1]]
    added = stub.Add(upload(pb, "é", "gc", *pieces))
    assert (added.dataset.records, added.dataset.length, added.dataset.break_count) == (2, 3005, 1)
    assert list(stub.Watch(pb.WatchRequest(job=added.job.id)))[-1].state == pb.JOB_STATE_DONE
    info = stub.Info(pb.InfoRequest(dataset="é"))
    assert (info.state, info.symbols) == (pb.DATASET_STATE_READY, ["AT", "GC"])
    assert list(stub.List(pb.ListRequest())) == [info]

    hits = [(name, start) for name, start, v in windows(records, ["AT", "GC"], 2) if v == (0, 2)]
    vectors = {"dataset": "é", "counts": [0, 2, 0, 500]}
    assert stub.Exists(pb.ExistsRequest(**vectors)).found == [True, False]
    assert stub.Exists(pb.ExistsRequest(dataset="é")).found == []
    assert stub.Count(pb.CountRequest(**vectors, dimension=2)).windows == [len(hits), 0]
    assert [(matches.record, start) for reply in stub.Find(pb.FindRequest(**vectors))
            for matches in reply.matches for start in matches.starts] == hits
    rows = joined(stub.Profile(pb.ProfileRequest(dataset="é", lengths=[{"first": 1, "last": 2}])))
    assert (rows.lengths, rows.min, rows.max) == ([1, 2], [0, 0], [1, 2])

    job = stub.Rebuild(pb.RebuildRequest(dataset="é", options={"method": pb.METHOD_SCAN}))
    list(stub.Watch(pb.WatchRequest(job=job.id)))
    code, _ = refusal(lambda: stub.Cancel(pb.CancelRequest(job=job.id)))
    assert code == StatusCode.FAILED_PRECONDITION
    assert [job.progress for job in stub.Jobs(pb.JobsRequest())] == [1, 1]
    stub.Remove(pb.RemoveRequest(dataset="é"))
    assert stub.Status(pb.StatusRequest()).datasets == 0
    assert refusal(lambda: stub.Exists(pb.ExistsRequest(**vectors))) == (
        StatusCode.NOT_FOUND, "there is no dataset named 'é'")


def test_lists_longer_than_a_page_are_whole(daemon, stub, pb):
    names = [f"d{i:03}" for i in range(70)]
    for name in names:
        stub.Add(upload(pb, name, "dna", ("r", "ACGT")))
    assert [dataset.name for dataset in stub.List(pb.ListRequest())] == names
    assert [job.dataset for job in stub.Jobs(pb.JobsRequest())] == names


def test_large_uploads_batches_and_results(daemon, stub, pb):
    job = stub.Add(upload(pb, "x", "dna", ("r", "A" * 12000000))).job
    stream = stub.Find(pb.FindRequest(dataset="x", counts=[10000000, 0, 0, 0]))
    assert sum(len(matches.starts) for reply in stream for matches in reply.matches) == 2000001
    assert list(stub.Watch(pb.WatchRequest(job=job.id)))[-1].progress == 1
    daemon.cli.add("y", "0011")
    found = stub.Exists(pb.ExistsRequest(dataset="y", counts=[1, 2, 3, 0] * 300000)).found
    assert found == [True, False] * 300000


def test_malformed_requests_name_their_cause(daemon, stub, pb):
    daemon.cli.add("x", "0011")
    head = pb.AddRequest(dataset=pb.NewDataset(name="y", alphabet="dna"))
    calls = {
        "2 symbols, not 4": lambda: stub.Exists(
            pb.ExistsRequest(dataset="x", counts=[1] * 4, dimension=4)),
        "2 counts per vector": lambda: stub.Exists(pb.ExistsRequest(dataset="x", counts=[1] * 3)),
        "query 1 add up": lambda: stub.Exists(
            pb.ExistsRequest(dataset="x", counts=[1, 1, 2**63, 2**63])),
        "2^64": lambda: list(stub.Find(pb.FindRequest(dataset="x", counts=[2**64 - 1, 1]))),
        "name is empty": lambda: stub.Count(pb.CountRequest(counts=[1, 1])),
        "control characters": lambda: stub.Remove(pb.RemoveRequest(dataset="x\0y")),
        "field 'dataset'": lambda: stub.Exists(pb.ExistsRequest(dataset="x\0", counts=[1, 1])),
        "field 'record'": lambda: stub.Add(upload(pb, "y", "dna", ("a\tb", "A"))),
        "0..3": lambda: list(stub.Profile(pb.ProfileRequest(dataset="x", lengths=[{"last": 3}]))),
        "method 77": lambda: stub.Rebuild(pb.RebuildRequest(dataset="x", options={"method": 77})),
        "position 2: '!'": lambda: stub.Add(
            upload(pb, "y", "dna", ("r", "AC!"), *[("", "A" * 10**6)] * 30)),
        "unknown alphabet": lambda: stub.Add(upload(pb, "y", "", ("r", "AC"))),
        "before the first record": lambda: stub.Add(upload(pb, "y", "dna", ("", "AC"))),
        "no records": lambda: stub.Add(iter([head])),
        "only the first": lambda: stub.Add(iter([head, head])),
        "must begin": lambda: stub.Add(iter([])),
    }
    for cause, call in calls.items():
        code, message = refusal(call)
        assert code == StatusCode.INVALID_ARGUMENT and cause in message
    assert refusal(lambda: stub.Add(upload(pb, "x", "dna")))[0] == StatusCode.ALREADY_EXISTS
    assert [dataset.name for dataset in stub.List(pb.ListRequest())] == ["x"]


def test_a_cancelled_upload_stores_nothing(daemon, stub, pb):
    sent, cancelled = threading.Event(), threading.Event()

    def messages():
        yield from upload(pb, "x", "dna", ("r", "ACGT"))
        sent.set()
        cancelled.wait()

    call = stub.Add.future(messages())
    sent.wait()
    call.cancel()
    cancelled.set()
    wait_until(daemon.is_idle)
    assert list(stub.List(pb.ListRequest())) == []


def test_an_upload_cancelled_while_it_waits_for_the_database_stores_nothing(daemon, stub, pb):
    with closing(sqlite3.connect(daemon.folder / "test.db", isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        messages = upload(pb, "x", "dna", ("r", "ACGT"))
        assert refusal(lambda: stub.Add(messages, timeout=0.5))[0] == StatusCode.DEADLINE_EXCEEDED
        stub.Status(pb.StatusRequest())  # the cancel has arrived by now
    daemon.cli.add("later", "AC")
    assert [dataset.name for dataset in stub.List(pb.ListRequest())] == ["later"]


def test_a_replaced_dataset_is_noticed(daemon, stub, pb):
    daemon.cli.add("x", "0011")
    version = {"dataset": "x", "dataset_id": daemon.cli.json("info", "x")["id"]}
    lengths = {**version, "lengths": [{"first": 2, "last": 2}]}
    calls = [lambda: stub.Exists(pb.ExistsRequest(**version, counts=[1, 1])).found,
             lambda: joined(stub.Profile(pb.ProfileRequest(**lengths))).max,
             lambda: joined(stub.Distinct(pb.DistinctRequest(**lengths))).vectors]
    assert [call() for call in calls] == [[True], [2], [3]]
    daemon.cli.add("x", "0011", "--replace")
    assert [refusal(call)[0] for call in calls] == [StatusCode.ABORTED] * 3


def test_the_job_of_another_dataset_is_neither_watched_nor_cancelled(daemon, stub, pb):
    daemon.cli.add("x", ENDLESS, *ENDLESS_OPTIONS)
    for call in (lambda: next(stub.Watch(pb.WatchRequest(job=1, dataset="y"))),
                 lambda: stub.Cancel(pb.CancelRequest(job=1, dataset="y"))):
        assert refusal(call)[0] == StatusCode.NOT_FOUND
    assert stub.Cancel(pb.CancelRequest(job=1, dataset="x")).state == pb.JOB_STATE_CANCELLED


def test_slow_calls_hold_nobody_up_and_stop_when_given_up(daemon, stub, pb):
    daemon.cli.add("x", ENDLESS, *ENDLESS_OPTIONS)
    daemon.cli.run("cancel", 1)
    daemon.cli.add("quick", "AC")
    slow = pb.CountRequest(dataset="x", counts=[count for i in range(100000) for count in (i, i)])
    calls = [stub.Count.future(slow) for _ in range(20)]
    lengths = [{"first": 10000002, "last": 10000002}]
    rows = joined(stub.Profile(pb.ProfileRequest(dataset="x", lengths=lengths)))
    assert (rows.min, rows.max) == ([5000000], [5000002])
    calls += [stub.Profile(pb.ProfileRequest(dataset="x")) for _ in range(20)]
    assert stub.Count(pb.CountRequest(dataset="quick", counts=[1, 1, 0, 0])).windows == [1]
    assert all(call.cancel() for call in calls)
    assert refusal(lambda: stub.Count(slow, timeout=0.2))[0] == StatusCode.DEADLINE_EXCEEDED
    wait_until(daemon.is_idle)


def test_answers_hold_through_replaces_and_rebuilds(daemon, stub, pb):
    daemon.cli.add("x", "0" * 9 + "1")
    seen = []

    def write():
        for text, answer in [("1" * 9 + "0", [False, True]), ("0" * 9 + "1", [True, False])] * 5:
            daemon.cli.add("x", text, "--replace", "--no-wait")
            daemon.cli.run("rebuild", "x")
            wait_until(lambda: seen[-1:] == [answer])

    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(write)
        while not writer.done():
            seen.append(stub.Exists(pb.ExistsRequest(dataset="x", counts=[9, 0, 0, 9])).found)
    writer.result()
    assert set(map(tuple, seen)) == {(True, False), (False, True)}


def test_distinct_and_explanations(stub, pb):
    added = stub.Add(upload(pb, "x", "dna", ("a", "ACGTA")))
    list(stub.Watch(pb.WatchRequest(job=added.job.id)))
    lengths = [{"first": 4, "last": 6}]
    rows = joined(stub.Distinct(pb.DistinctRequest(dataset="x", lengths=lengths)))
    assert (rows.lengths, rows.vectors) == ([4, 5, 6], [1, 1, 0])
    rows = joined(stub.Distinct(pb.DistinctRequest(dataset="x", lengths=lengths, list=True)))
    assert (rows.counts, rows.windows) == ([1, 1, 1, 1, 2, 1, 1, 1], [2, 1])
    counts = [1, 1, 0, 0, 9, 0, 0, 0]
    reply = stub.Exists(pb.ExistsRequest(dataset="x", counts=counts, explain=True))
    assert [(how.route, how.cell) for how in reply.explanations] == [
        (pb.ROUTE_STORED, pb.CELL_POPULAR), (pb.ROUTE_IMPOSSIBLE, pb.CELL_NONE)]
    assert refusal(lambda: list(stub.Distinct(pb.DistinctRequest(dataset="x"))))[0] == (
        StatusCode.INVALID_ARGUMENT)


def test_ranges_travel_as_messages(stub, pb):
    stub.Add(upload(pb, "x", "dna", ("a", "AAGGCTT")))
    rich = {"lengths": {"first": 2, "last": 3},
            "terms": [{"symbol_class": "GC", "min": 100, "per": 100}]}
    poor = {"lengths": {"first": 2, "last": 2}, "terms": [{"symbol_class": "GC", "max": 0}]}
    asked = {"dataset": "x", "counts": [2, 0, 0, 0], "ranges": [rich, poor]}
    assert stub.Count(pb.CountRequest(**asked)).windows == [1, 3, 2]
    assert stub.Exists(pb.ExistsRequest(**asked)).found == [True] * 3
    first = (reply for reply in stub.Find(pb.FindRequest(**asked, both_strands=True))
             if reply.query == 0)
    [matches] = joined(first).matches
    assert (matches.starts, matches.reverse) == ([0, 5], [False, True])
    [merged] = joined(stub.Find(pb.FindRequest(**asked, merge=pb.MERGE_ALL))).matches
    assert (merged.starts, merged.ends) == ([0], [7])
    rows = joined(stub.Profile(pb.ProfileRequest(dataset="x", symbol_class="GC", where=True,
                                                 lengths=[{"first": 3, "last": 3}])))
    assert (rows.member_count, rows.symbol_count) == (3, 7)
    assert (rows.max, rows.max_places.starts) == ([3], [2])
    assert rows.records[rows.max_places.records[0]].name == "a"
    for bad, cause in [({}, "start at 1"), ({**poor, "terms": [{"symbol_class": "Q"}]}, "'Q'"),
                       ({**poor, "terms": [{}]}, "query 1, term 0"),
                       ({**poor, "terms": [{"symbol_class": "A", "min": 2, "max": 1}]}, "rise"),
                       ({**poor, "terms": [{"symbol_class": "A", "min": 3, "per": 2}]}, "whole")]:
        for call in (lambda: stub.Count(pb.CountRequest(dataset="x", ranges=[rich, bad])),
                     lambda: next(stub.Find(pb.FindRequest(dataset="x", ranges=[rich, bad])))):
            code, message = refusal(call)
            assert code == StatusCode.INVALID_ARGUMENT and cause in message


def test_queries_travel_as_text_after_the_other_forms(daemon, stub, pb):
    added = stub.Add(upload(pb, "x", "dna", ("r", "GGCATTTAGCC")))
    list(stub.Watch(pb.WatchRequest(job=added.job.id)))
    assert stub.Info(pb.InfoRequest(dataset="x")).query_language == 1
    asked = {"dataset": "x", "counts": [0, 0, 0, 3],
             "ranges": [{"lengths": {"first": 10, "last": 11}}],
             "queries": ["len=2..3,GC=100%", "like=AT", "len=12", "G=2"]}
    assert stub.Count(pb.CountRequest(**asked)).windows == [1, 3, 6, 2, 0, 1]
    assert stub.Count(pb.CountRequest(**asked, both_strands=True)).windows == [1, 3, 6, 2, 0, 2]
    assert stub.Exists(pb.ExistsRequest(**asked)).found == [True, True, True, True, False, True]
    assert [(reply.query, list(matches.starts)) for reply in stub.Find(pb.FindRequest(**asked))
            for matches in reply.matches] == [
        (0, [4]), (1, [0, 0, 1]), (2, [0, 0, 1, 8, 8, 9]), (3, [3, 6]), (5, [0])]
    code, message = refusal(lambda: stub.Count(pb.CountRequest(dataset="x", queries=["GC=35"])))
    assert code == StatusCode.INVALID_ARGUMENT and "query 'GC=35'" in message


def test_a_vector_that_comes_as_text_loads_the_stored_answers(daemon, stock, pb):
    daemon.cli.add("x", "GGCATTTAGCC")
    daemon.stop()
    daemon.start()
    with grpc.insecure_channel(f"unix:{daemon.socket}") as channel:
        reply = stock.Stub(channel).Count(
            pb.CountRequest(dataset="x", queries=["like=AT"], explain=True))
    assert (reply.windows, reply.explanations[0].route) == ([2], pb.ROUTE_STORED)


@pytest.mark.parametrize("path", [None, "lab/tool/jumblev1"])
def test_protoc_makes_go_stubs(pb, tmp_path, path):
    moved = f"Mjumble.proto={path}:" if path else ""
    done = subprocess.run(["protoc", f"-I{Path(__file__).parents[2] / 'proto/jumble/v1'}",
                           f"--go_out={moved}.", f"--go-grpc_out={moved}.", "jumble.proto"],
                          cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    messages, service = ((tmp_path / (path or "jumble/v1") / name).read_text()
                         for name in ("jumble.pb.go", "jumble_grpc.pb.go"))
    assert "\npackage jumblev1\n" in messages and "\npackage jumblev1\n" in service
    assert all(f"type {name} struct" in messages for name in pb.DESCRIPTOR.message_types_by_name)
    assert all(f"(c *jumbleClient) {method.name}(" in service
               for method in pb.DESCRIPTOR.services_by_name["Jumble"].methods)
