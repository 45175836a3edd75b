"""Regions, --per, anchors, limits on runs and the warnings, as users meet them. The answers
themselves are checked at length in tests/unit/test_scopes.c."""
import gzip
import json
import random

import grpc
import pytest

from harness import Cli

GENOME = (">chr1 first\nGGCATTTAGCC\n>chrM\nATATGC\n>HLA:01\nGCGCAT\n>HLA:01:2\nAAGC\n"
          ">gi|7|ref|NC_1.2|\nGCNNGC\n>empty\n")
LIBRARY = "".join(f">v{i}\n{'GCCGGCGCGGCCGCA' * 2}{'NNK' * 6}{'GGCGCCGCGGCGCCT' * 2}\n"
                  for i in range(3))


@pytest.fixture
def genome(cli):
    cli.add("g", GENOME)
    return cli


def spans(cli, *options):
    """The regions, as the daemon has read them."""
    return [" ".join(row[:3]) for row in cli.rows("track", "g", "len", "--window", "all", *options)]


@pytest.mark.parametrize("query, same", [
    ("len=0.01kb,GC=4..", "len=10,GC=4.."), ("len=2..1Mb,A=2", "len=2..,A=2"),
    ("len=4,GC%=40..60", "len=4,GC=40%..60%"), ("len=4,GC%=50", "len=4,GC=2"),
    ("len=4,GC% = 50%..", "len=4,GC=2.."), ("LEN=3,Run:AT=3", "like=TTT"),
    ("len=3,breaks=0", "len=3"), ("G=2,anchor=start", "len=2,G=2,anchor=START"),
    ("A=1,T=2,run=2..", "len=3,A=1,T=2,run:T=2")])
def test_each_new_form_means_what_its_long_form_does(genome, query, same):
    assert genome.count("g", query) == genome.count("g", same) > 0


@pytest.mark.parametrize("query, cause", [
    ("len=1.5bp", "not a length"), ("len=2kbp", "not a length"), ("len=whole", "len=all"),
    ("len=all,anchor=end", "leave out the anchor"), ("len=5,anchor=3", "anchor=start or"),
    ("len=5,anchor=end,anchor=start", "given twice"), ("run=..3", "add len=N"),
    ("anchor=end", "add len=N"), ("GC%=40..", "add len=N"), ("len=5,GC%=140", "more than the"),
    ("len=5,run=40%", "leave out the %"), ("len=5,run%=40", "only a count"),
    ("len=5,run=2.5", "not a count"), ("len=5,run:Q=2", "not in alphabet"),
    ("len=5,run=1..,run=..3", "given twice"), ("len=5,GC%=40-60", "two dots")])
def test_a_bad_term_is_pointed_at(genome, query, cause):
    assert cause in genome.fails(2, "count", "g", query)


def test_a_left_side_that_spells_a_class_stays_one(cli):
    cli.add("b", "a run, an anchor", "--alphabet", "bytes")
    out, err = cli.run("count", "b", "len=3,run=3", "len=6,anchor=6", "len=2,anchor=start,a=1")
    assert [line.split("\t")[1] for line in out.splitlines()] == ["1", "1", "1"]
    assert "'run' is the class of those characters" in err
    cli.add("c", "RUNNNR", "--alphabet", "R,U,N")
    assert (cli.count("c", "len=3,run=3"), cli.count("c", "len=3,run:N=3")) == (4, 1)


def test_lengths_take_units(cli):
    cli.add("g", "ACGT" * 300)
    assert cli.rows("profile", "g", "A", "--lengths", "1kb")[1:] == [["1000", "250", "250"]]


@pytest.mark.parametrize("region, span", [
    ("chr1", "chr1 0 11"), ("chr1:2-10", "chr1 1 10"), ("chr1:4", "chr1 3 11"),
    ("chr1:4-", "chr1 3 11"), ("chr1:-4", "chr1 0 4"), ("chr1:0,002-0.01k", "chr1 1 10"),
    ("HLA:01", "HLA:01 0 6"), ("HLA:01:3-4", "HLA:01 2 4"), ("{HLA:01}:2", "HLA:01 1 6"),
    ("{HLA:01:2}", "HLA:01:2 0 4"), ("HLA:01:2:2-3", "HLA:01:2 1 3")])
def test_a_region_is_read_as_samtools_reads_it(genome, region, span):
    assert spans(genome, "--region", region) == [span]


@pytest.mark.parametrize("region, cause", [
    ("1:2-5", "no record '1'; did you mean 'chr1'?"), ("CHR1", "did you mean 'chr1'?"),
    ("MT", "did you mean 'chrM'?"), ("NC_1", "did you mean 'gi|7|ref|NC_1.2|'?"),
    ("emtpy", "did you mean 'empty'?"), ("plasmid", "the first is named 'chr1'"),
    ("chr1:0-5", "count from 1"), ("chr1:6-5", "first position is after"),
    ("chr1:2..5", "'2..5' is no range"), ("chr1:12-20", "past the end"),
    ("chr1:12", "whose length is 11"), ("HLA:01:2", "write {HLA:01:2} or {HLA:01}:2"),
    ("chr1:1-99999999999999999999", "is no range")])
def test_a_bad_region_is_pointed_at(genome, region, cause):
    message = genome.fails(2, "count", "g", "A=1", "--region", "chrM", "--region", region)
    assert f"region '{region}': " in message and cause in message


def test_a_name_that_two_records_have_is_refused(cli):
    cli.add("g", ">a\nAC\n>a\nGT\n>b\nAA\n")
    assert "2 records are named 'a'" in cli.fails(2, "count", "g", "A=1", "--region", "a")
    assert cli.rows("count", "g", "A=1", "--per", "record") == [
        ["a", "A=1", "1"], ["a", "A=1", "0"], ["b", "A=1", "2"]]


def test_regions_that_pass_the_end_are_cut_with_one_warning(genome):
    out, err = genome.run("find", "g", "len=all", "--region", "chr1:9-20", "--regions", "-",
                          stdin=b"chrM\t1\t7\n")
    assert [line.split("\t")[:3] for line in out.splitlines()] == [
        ["chr1", "8", "11"], ["chrM", "1", "6"]]
    assert err.count("\n") == 1 and "'chr1:9-20': it was cut" in err and "2 regions were" in err


BED = "chr1\t0\t10\tgene A\t0\t-\nchrM\t2\t6\n"


@pytest.mark.parametrize("content", [
    BED.encode(), gzip.compress(BED.encode()), BED.encode("utf-16"), BED.encode("utf-8-sig"),
    BED.replace("\n", "\r\n").encode(), BED.replace("\t", ",").encode(),
    b"# made by hand\nbrowser position chr1\ntrack name=x\n\n" + BED.encode(),
    b"chrom\tchromStart\tchromEnd\n" + BED.encode(), b'chr1;0;1e+01;"gene A"\n;;\nchrM  2.0 6',
    b"record\tfirst\tlast\tlabel\nchr1\t1\t10\tgene A\nchrM\t3\t6\t.\n"])
def test_bed_is_read_however_it_was_saved(genome, content):
    assert genome.run("count", "g", "len=2,GC=2", "--regions", "-", "--per", "region",
                      stdin=content) == ("gene A\tlen=2,GC=2\t3\nchrM:3-6\tlen=2,GC=2\t1\n", "")


@pytest.mark.parametrize("content, cause", [
    ("chr1\t0\t5\n\nchr1\t5\n", "line 3: a row of BED needs"), ("chr1:1-5\n", "with --region"),
    ("chr1\t-1\t5\n", "line 1: the start '-1'"), ("chr1\t1\t5.5\n", "the end '5.5'"),
    ("chr1\t\t1\t5\n", "the start ''"), ("chr1\t7\t5\n", "the start 7 is after the end 5"),
    ("chr1\tsource\tgene\t1\t5\t.\t+\n", "GFF"), (">chr1\nACGT\n", "looks like FASTA"),
    ("chrom\tend\tstart\nchr1\t5\t9\n", "'end' and 'start'")])
def test_a_bad_line_of_bed_is_pointed_at(genome, content, cause):
    assert cause in genome.fails(1, "count", "g", "A=1", "--regions", "-", stdin=content.encode())


def test_an_unknown_record_in_bed_is_pointed_at(genome):
    assert "region 2 of the BED (M 1 3): there is no record 'M'; did you mean 'chrM'?" in \
        genome.fails(2, "count", "g", "A=1", "--regions", "-", stdin=b"chr1 1 2\nM 1 3\n")


def test_no_regions_are_not_all_regions(genome):
    out, err = genome.run("count", "g", "A=1", "--regions", "-")
    assert out == "A=1\t0\n" and "holds no regions" in err
    out, err = genome.run("count", "g", "A=1", "--regions", "-", stdin=b"chr1\t4\t4\n")
    assert out == "A=1\t0\n" and "line 1: the region is empty" in err
    assert "cannot both be stdin" in genome.fails(2, "count", "g", "--queries", "-",
                                                  "--regions", "-")


def test_each_file_gets_its_answers_in_every_format(build, folder):
    (folder / "a.fa").write_text(">x\nGGCA\n>y\nGC\n")
    (folder / "b.fa").write_text(">z\nATAT\n")
    cli = Cli(build, folder)
    files = ("--file", "a.fa", "--file", "b.fa")
    assert cli.run("count", *files, "len=2,GC=2", "--per", "file", "--format", "csv") == (
        'file,label,count\na.fa,"len=2,GC=2",3\nb.fa,"len=2,GC=2",0\n', "")
    assert json.loads(cli.run("exists", *files, "A=1", "--format", "json")[0]) == {
        "label": "A=1", "exists": True}
    assert cli.run("profile", *files, "GC", "--lengths", "2", "--per", "file")[0] == (
        "#file\tlength\tmin\tmax\na.fa\t2\t1\t2\nb.fa\t2\t0\t0\n")
    assert cli.rows("profile", *files, "GC", "--lengths", "2", "--where", "--format", "tsv") == [
        "length min max min_record min_first max_record max_first".split(),
        "2 0 2 z 1 x 1".split()]


def test_a_plot_takes_regions_but_not_per(genome, folder):
    assert "leave out --per" in genome.fails(2, "profile", "g", "GC", "--per", "record",
                                             "--plot", "p.svg")
    assert len(genome.rows("profile", "g", "GC", "--region", "chrM", "--plot", "p.svg")) == 7
    assert "</svg>" in (folder / "p.svg").read_text()


def test_many_reads_each_get_their_own_answer(either):
    draw = random.Random(1)
    reads = ["".join(draw.choices("ACGTN", [9, 9, 9, 9, 1], k=draw.randrange(30)))
             for _ in range(9000)]
    either.add("reads", "".join(f">r{i}\n{read}\n" for i, read in enumerate(reads)))
    out, err = either.run("count", "reads", "like=AAC", "len=all,run=..2", "--both-strands",
                          "--per", "record", "--explain")
    expected = []
    for i, read in enumerate(reads):
        triples = [sorted(read[at:at + 3]) for at in range(len(read))]
        plain = bool(read) and "N" not in read and not any(base * 3 in read for base in "ACGT")
        expected += [f"r{i}\tlike=AAC\t{triples.count(list('AAC')) + triples.count(list('GTT'))}",
                     f"r{i}\tlen=all,run=..2\t{int(plain)}"]
    assert out.splitlines() == expected
    assert err.count("route=") == 2 and err.count("warning") == 2


@pytest.mark.parametrize("alphabet", ["dna", "gc"])
@pytest.mark.parametrize("command", [
    ("exists", "len=50,GC=41.."), ("exists", "len=50,GC=45,AT=5"), ("count", "len=50,GC=41.."),
    ("find", "len=50,GC=41.."), ("top", "len=50", "--by", "GC"),
    ("profile", "GC", "--lengths", "10,50"), ("distinct", "--lengths", "50", "--list")])
def test_a_degenerate_library_never_gets_a_silent_no(cli, alphabet, command):
    cli.add("library", LIBRARY + ">plain\n" + "AT" * 30 + "\n", "--alphabet", alphabet)
    err = cli.run(command[0], "library", *command[1:])[1]
    assert err.count("\n") == 1
    assert "180 of 240 symbols (75%), in 3 of 4 records, lie in no window of length 50" in err


def test_a_record_with_a_break_has_no_whole_window(genome):
    out, err = genome.run("count", "g", "len=all", "len=5,anchor=end")
    assert out == "len=all\t4\nlen=5,anchor=end\t3\n"
    end, whole = err.splitlines()
    assert "2 of 6 records (10 positions) have no window of length 5 at their end" in end
    assert "1 of 6 records (6 positions) hold a break" in whole and "track --window all" in whole


@pytest.mark.parametrize("options", [(), ("--per", "record")])
@pytest.mark.parametrize("query, advice", [
    ("len=2,GC=70..", "write GC=70%.."), ("len=2,G=70", "write G=70%"),
    ("len=1..2,GC=30..70", "write GC=30%..70%"), ("len=2,AT=2..,GC=1..", "written with %"),
    ("len=2,GC=33%", "no whole number out of 2"), ("len=2,run=3..", "run is at most the length"),
    ("len=2,breaks=1..", "breaks is always 0")])
def test_a_limit_that_no_window_can_meet_is_warned_of(cli, query, advice, options):
    cli.add("g", "GATTACA")
    out, err = cli.run("count", "g", query, *options)
    assert out.endswith(f"{query}\t0\n") and err.count("\n") == 1 and advice in err


def test_many_queries_get_few_warnings(cli):
    cli.add("g", LIBRARY, "--alphabet", "gc")
    queries = [f"{i % 40},{i % 7}" for i in range(50000)] + ["3,70"]
    queries += [f"len={1 + i % 20},GC={30 + i}.." for i in range(5000)]
    out, err = cli.run("exists", "g", "--queries", "-", stdin="\n".join(queries).encode())
    assert out.count("\n") == len(queries)
    assert "no window of length 73" in err and "GC=30%.." in err and err.count("\n") <= 4


def test_a_stock_client_gets_warnings_only_if_it_asks(daemon, stock):
    daemon.cli.add("g", LIBRARY)
    with grpc.insecure_channel(f"unix:{daemon.socket}") as channel:
        for warn in (False, True):
            reply = stock.Stub(channel).Exists(
                stock.pb.ExistsRequest(dataset="g", queries=["len=50,GC=51.."], warn=warn))
            assert (list(reply.found), len(reply.warnings)) == ([False], 2 * warn)
