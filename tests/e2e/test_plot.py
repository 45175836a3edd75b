"""profile --plot: what the picture shows, and what becomes of the file."""
import math
import os
import random
import resource
import signal
from xml.etree import ElementTree

import pytest

from harness import PATIENCE, Cli

SVG = "{http://www.w3.org/2000/svg}"
SIZE = 60000


@pytest.fixture(scope="module")
def loaded(build, tmp_path_factory):
    cli = Cli(build, tmp_path_factory.mktemp("plot"), "--db", "test.db")
    cli.add("random", "".join(random.Random(1).choices("ACGT", k=SIZE)), "--alphabet", "gc")
    return cli


class Picture:
    """Reads a plot as a person does, by the labels on its axes."""

    def __init__(self, path):
        self.root = ElementTree.parse(path).getroot()
        self.texts = [text.text for text in self.root.iter(SVG + "text")]
        self.ticks = {int(text.text.replace(",", "")): float(text.get("x"))
                      for text in self.root.findall("*[@class='length']")}
        self.markers = len(list(self.root.iter(SVG + "circle")))
        axes = self.root.find(SVG + "path[@fill='none']").get("d")
        self.top, self.bottom = map(float, axes.split()[1].split("H")[0].split("V"))

    def share(self, y):
        return (self.bottom - float(y)) / (self.bottom - self.top)

    def x(self, length):
        low, high = min(self.ticks), max(self.ticks)
        part = math.log(length / low) / math.log(high / low) if low < high else 0
        return self.ticks[low] + part * (self.ticks[high] - self.ticks[low])

    def line(self, name):
        points = self.root.find(f"*[@id='{name}']").get("points").split()
        return [(float(x), self.share(y)) for x, y in (point.split(",") for point in points)]


def plot(cli, folder, *arguments):
    rows = cli.rows("profile", *arguments, "--plot", folder / "p.svg")
    assert rows == cli.rows("profile", *arguments)
    return Picture(folder / "p.svg"), [tuple(map(int, row)) for row in rows[1:]]


@pytest.mark.parametrize("lengths", ["50", "1,2", "10,100,5000", "50000..50003", "7,69"])
def test_each_of_a_few_lengths_is_marked_in_its_place(loaded, folder, lengths):
    picture, rows = plot(loaded, folder, "random", "--lengths", lengths)
    assert picture.markers == 2 * len(rows)
    for column, name in enumerate(["least", "greatest"], 1):
        for (x, share), row in zip(picture.line(name), rows, strict=True):
            assert x == pytest.approx(picture.x(row[0]), abs=0.3)
            assert share == pytest.approx(row[column] / row[0], abs=0.001)


def test_a_whole_profile_is_small_and_explains_itself(loaded, folder):
    picture, _ = plot(loaded, folder, "random")
    assert (folder / "p.svg").stat().st_size < 50000
    assert list(picture.ticks) == [1, 10, 100, 1000, 10000] and picture.markers == 0
    assert {"random: GC share by window length", "least share", "greatest share", "0%", "100%",
            "Share of GC in a window"} <= set(picture.texts)
    mean = picture.share(picture.root.find("*[@id='mean']").get("d").split()[-1])
    assert mean == pytest.approx(0.5, abs=0.01)
    assert picture.root.find(SVG + "rect").get("fill") == "white"


def test_thinning_hides_no_extreme(cli, folder):
    # The greatest share has a sharp peak at 3002, the least length that holds both runs of ones.
    cli.add("spike", "0" * 4000 + "1" * 500 + "0" * 2002 + "1" * 500 + "0" * 4000)
    picture, rows = plot(cli, folder, "spike")
    least, greatest = picture.line("least"), picture.line("greatest")
    assert len(greatest) < len(rows) / 10
    for length, low, high in rows[::7] + [rows[3001]]:
        x = picture.x(length)
        assert min(share for at, share in least if abs(at - x) < 2.3) <= low / length + 0.0002
        assert max(share for at, share in greatest if abs(at - x) < 2.3) >= high / length - 0.0002


def test_no_rows_give_a_plot_that_says_so(loaded, folder):
    picture, rows = plot(loaded, folder, "random", "--lengths", SIZE + 1)
    assert rows == [] and any("No window" in text for text in picture.texts)


@pytest.mark.parametrize("name, symbols, start", [
    ("<b>&amp;\"é%s]]>", "<&", "<b>&amp;\"é%s]]>: <& share"),
    ("a\uffff", "%1b", "a\ufffd: %1b share"), ("中" * 40, "ab" * 500, "中中中"),
], ids=["markup", "forbidden", "long"])
def test_names_stay_text(cli, folder, name, symbols, start):
    cli.add(name, "ab<&\x1b", "--alphabet", "bytes")
    title = plot(cli, folder, name, symbols)[0].texts[0]
    assert title.startswith(start) and len(title) < 85
    assert ("…" in title) == (len(name) > 30)


@pytest.mark.parametrize("path, status, cause", [
    ("missing/p.svg", 1, "No such file"), ("test.db/p.svg", 1, "Not a directory"),
    ("../", 1, "directory"), ("x" * 300 + ".svg", 1, "cannot write"),
    ("test.db", 2, "FILE.svg"), ("p.png", 2, "FILE.svg"), ("-", 2, "FILE.svg"),
    ("/dev/stdout", 2, "stdout"),
])
def test_a_bad_path_fails_before_the_work(loaded, path, status, cause):
    assert cause in loaded.fails(status, "profile", "unknown", "--plot", path)


def forbid_large_files():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))


def without_reader(cli, *arguments, **options):
    """Returns the exit status and the messages."""
    process = cli.start(*arguments, **options)
    assert process.stdout.readline() == b"#length\tmin\tmax\n"
    process.stdout.close()
    return process.wait(PATIENCE), process.stderr.read().decode()


def test_a_failed_command_leaves_the_folder_as_it_was(daemon, tmp_path):
    cli = daemon.cli
    cli.add("x", "0010111" * 5000, "--method", "scan")
    old = tmp_path / "old.svg"
    old.write_text("old")
    cli.fails(1, "profile", "unknown", "--plot", old)
    cli.fails(2, "profile", "x", "Z", "--plot", tmp_path / "new.svg")
    with open("/dev/full", "wb") as full:
        cli.fails(1, "profile", "x", "--lengths", "5", "--plot", old, stdout=full)
    status, message = without_reader(cli, "profile", "x", "--plot", old,
                                     preexec_fn=forbid_large_files)
    assert status == 1 and "cannot write" in message
    assert os.listdir(tmp_path) == ["old.svg"] and old.read_text() == "old"


def test_a_closed_pipe_still_gives_the_whole_plot(loaded, folder):
    plot(loaded, folder, "random")
    assert without_reader(loaded, "profile", "random", "--plot", folder / "q.svg") == (0, "")
    assert (folder / "q.svg").read_bytes() == (folder / "p.svg").read_bytes()


def test_a_replaced_plot_keeps_its_link_and_mode(loaded, folder):
    (folder / "real.svg").write_text("old" * 50000)
    (folder / "real.svg").chmod(0o640)
    (folder / "p.svg").symlink_to("real.svg")
    plot(loaded, folder, "random", "--lengths", "5")
    assert (folder / "p.svg").is_symlink()
    assert (folder / "real.svg").stat().st_mode & 0o777 == 0o640
