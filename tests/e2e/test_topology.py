"""Each record is circular or linear by itself."""
import random

import pytest

from annotated_files import embl, genbank, read_back, snapgene, zip_of
from harness import Cli, fasta, windows

RING = "GGATTATACC"  # CCGG occurs only across its origin


def wrapping(cli, *source, **options):
    rows = cli.rows("count", *source, "len=4,GC=4", "--per", "record", **options)
    return "".join(row[0] for row in rows if row[-1] == "1")


def test_a_record_is_as_its_file_says_unless_an_option_overrides_it(build, folder):
    (folder / "all.zip").write_bytes(zip_of({
        "1.gb": genbank("a", RING, "circular") + genbank("b", RING) + genbank("c", RING, ""),
        "d.dna": snapgene(RING, True), "e.dna": snapgene(RING), "2.fa": fasta([("f", RING)]),
        "3.embl": (embl("g", RING, "circular") + embl("h", RING)).replace("SV 2", "SV")}))
    cli = Cli(build, folder)
    assert wrapping(cli, "--file", "all.zip") == "adg"
    assert wrapping(cli, "--file", "all.zip", "--circular") == "abcdefgh"
    assert wrapping(cli, "--file", "all.zip", "--linear") == ""
    assert "not both" in cli.fails(2, "get", "--file", "all.zip", "--linear", "--circular")
    assert "--linear needs --file" in cli.fails(2, "get", "x", "--linear")


def test_appended_records_keep_their_own_topology(either):
    def shape():
        info = either.json("info", "x")
        return wrapping(either, "x"), info["circular"], info.get("circular_records")

    either.add("x", genbank("a", RING, "circular"))
    assert shape() == ("a", True, None)
    either.add("x", fasta([("b", RING)]), "--append")
    either.add("x", fasta([("c", RING)]), "--append", "--circular")
    either.add("x", genbank("d", RING, "circular"), "--append", "--linear")
    either.add("x", genbank("e", RING) + genbank("f", RING, "circular"), "--append")
    assert shape() == ("acf", False, 3)
    assert [row[-1][0] for row in either.rows("track", "x", "topology", "--window", "all")
            if row[0][0] != "#"] == list("clcllc")
    assert read_back(either, "x")[1] == [(name, RING) for name in "abcdef"]

    # A dataset keeps --circular for the records whose files say nothing.
    either.add("x", genbank("a", RING), "--circular", "--replace")
    either.add("x", fasta([("b", RING)]), "--append")
    assert shape() == ("ab", True, None)
    either.add("x", genbank("c", RING), "--append")
    either.add("x", fasta([("d", RING)]), "--append", "--linear")
    either.add("x", fasta([("e", RING)]), "--append")
    assert shape() == ("abe", False, 3)
    either.run("check")


def test_a_stock_client_states_topologies(daemon, stock):
    import grpc
    pb = stock.pb
    pieces = [pb.Piece(record=name, sequence=RING.encode(), topology=topology) for name, topology in
              zip("abc", (pb.TOPOLOGY_UNSTATED, pb.TOPOLOGY_LINEAR, pb.TOPOLOGY_CIRCULAR))]
    with grpc.insecure_channel(f"unix:{daemon.socket}") as channel:
        stub = stock.Stub(channel)
        for circular, wrap in (False, "c"), (True, "ac"):
            new = pb.NewDataset(name=wrap, alphabet="dna", circular=circular)
            added = stub.Add(iter([pb.AddRequest(dataset=new, pieces=pieces)])).dataset
            assert (added.circular, added.circular_records) == (False, len(wrap))
            assert wrapping(daemon.cli, wrap) == wrap
        assert [each.circular_records for each in stub.List(pb.ListRequest())] == [2, 1]
        pieces[0].topology, new.name = 7, "bad"
        with pytest.raises(grpc.RpcError, match="no topology 7"):
            stub.Add(iter([pb.AddRequest(dataset=new, pieces=pieces)]))


def draw(seed, letters):
    """Records of all sizes, with breaks also at their ends, and which of them are circular."""
    chance = random.Random(seed)
    records = [(f"r{i}", "".join(chance.choices(letters + "X", [20] * len(letters) + [i % 3],
                                                k=chance.choice([1, 2, 7, 20, 64, 65, 300]))))
               for i in range(24)]
    return records, {name for name, _ in chance.sample(records, 12)}


def as_genbank(records, circular, unit):
    return "".join(genbank(name, sequence, "circular" if name in circular else "linear", unit)
                   for name, sequence in records)


@pytest.mark.parametrize("alphabet, classes, method", [
    ("dna", "ACGT", "auto"), ("dna", "ACGT", "bsg"), ("dna", "ACGT", "scan"),
    ("gc", ["AT", "GC"], "auto"), ("gc", ["AT", "GC"], "bsg")])
def test_a_mixed_dataset_has_the_windows_that_the_oracle_has(daemon, alphabet, classes, method):
    records, circular = draw(method + alphabet, "ACGT")
    cli = daemon.cli
    cli.add("x", as_genbank(records, circular, "bp"), "--alphabet", alphabet, "--method", method)
    for length in 1, 2, 7, 20, 64, 66:
        found = [window for name, sequence in records if len(sequence) >= length for window in
                 windows([(name, sequence + sequence[:length - 1] * (name in circular))],
                         classes, length)]
        vectors = [vector for *_, vector in found]
        asked = sorted(set(vectors))[::3] + [(length, *[0] * (len(classes) - 1))]
        queries = [",".join(map(str, vector)) for vector in asked]
        counts = [vectors.count(vector) for vector in asked]
        assert [int(row[1]) for row in cli.rows("count", "x", *queries)] == counts
        assert [row[1] == "yes" for row in cli.rows("exists", "x", *queries)] == [
            count > 0 for count in counts]
        sizes = {name: len(sequence) for name, sequence in records}
        rows = [(name, start, end) for name, first, _ in found for start, end in
                ((first, min(first + length, sizes[name])), (0, first + length - sizes[name]))
                if end > start]
        assert [(row[0], int(row[1]), int(row[2]))
                for row in cli.rows("find", "x", f"len={length}")] == rows


QUESTIONS = [
    ("find", "len=5..9,AC=4..", "--merge"), ("find", "len=7,A=3..", "len=3,C=2", "--sorted"),
    ("find", "len=6,G=3..", "--show", "seq,run,A%"), ("find", "len=4,anchor=end"),
    ("find", "len=all"), ("find", "len=9,A=3..", "--merge", "--trim"),
    ("count", "len=3..70,C=30%..", "--per", "record"), ("exists", "len=65", "--per", "record"),
    ("profile", "AC", "--lengths", "1..70", "--per", "record"),
    ("track", "A%", "run", "--window", "9"),
    ("top", "len=6", "--by", "A", "--limit", "9999"),
    ("top", "len=2..,T=0", "--by", "len", "--limit", "9999"),
    ("segments", "2*A+C-G-T"), ("segments", "A+C-T", "len=3..", "--sorted"),
    ("find", "len=5..8,word:AC=1..,entropy=1.5..", "--same", "GT"), ("find", "like=AACG~1"),
    ("profile", "2*A-C", "--lengths", "1..30", "--per", "record"),
    ("screen", "len=8,AC=1..7", "len=all,run=..3", "len=5,anchor=end,A=..2", "--details"),
]


@pytest.mark.parametrize("letters, unit", [("ACGT", "bp"), ("ACGTLK", "aa")])
def test_each_record_is_answered_as_in_a_dataset_of_its_own_kind(daemon, letters, unit):
    records, circular = draw(unit, letters)
    cli = daemon.cli
    text = as_genbank(records, circular, unit)
    for name, options in ("mixed", []), ("circular", ["--circular"]), ("linear", ["--linear"]):
        cli.add(name, text, *options)
    assert read_back(cli, "mixed")[1] == records
    own = {"bp": [(*QUESTIONS[0], "--both-strands")],
           "aa": [("find", "mass=200..900", "--enzyme", "trypsin")]}[unit]
    differ = 0
    for command, *question in QUESTIONS + own:
        mixed, wrapped, straight = (
            [[row for row in rows if row[0] == name] for name, _ in records] for rows in
            (cli.rows(command, kind, *question) for kind in ("mixed", "circular", "linear")))
        assert any(mixed), question
        assert mixed == [(wrapped if name in circular else straight)[i]
                         for i, (name, _) in enumerate(records)], question
        differ += wrapped != straight
    assert differ >= 8
