"""Running the real programs, and naive answers to compare them with."""
import json
import os
import re
import signal
import subprocess
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

PATIENCE = 60  # seconds; only a hang should reach it


def assert_no_sanitizer_report(text):
    assert "Sanitizer" not in text and "runtime error" not in text, text


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return value


def use_one_processor():
    """A preexec_fn for tests that cap memory or descriptors, which grow with the processors."""
    allowed = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, [allowed[os.getpid() % len(allowed)]])


class Cli:
    """The jumble program, in a folder, with arguments that say where the data is."""

    def __init__(self, build, folder, *target):
        self.command = [str(build / "jumble"), *target]
        self.folder = folder
        self.environment = {name: value for name, value in os.environ.items()
                            if not re.match("JUMBLE_(DB|SERVER|TLS|TOKEN)", name)}

    def start(self, *arguments, env=None, **options):
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE,
                   **options}
        return subprocess.Popen([*self.command, *map(str, arguments)], cwd=self.folder,
                                env={**self.environment, **(env or {})}, **options)

    def outcome(self, *arguments, stdin=b"", **options):
        """Returns the exit status, stdout and stderr."""
        process = self.start(*arguments, **options)
        try:
            out, err = process.communicate(stdin, timeout=PATIENCE)
        finally:
            process.kill()
        assert_no_sanitizer_report(err.decode())
        return process.returncode, (out or b"").decode(), err.decode()

    def run(self, *arguments, status=0, **options):
        """Returns stdout and stderr."""
        actual, out, err = self.outcome(*arguments, **options)
        assert actual == status, err
        return out, err

    def rows(self, *arguments, **options):
        return [line.split("\t") for line in self.run(*arguments, **options)[0].splitlines()]

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json")[0])

    def fails(self, status, *arguments, **options):
        """Returns the message."""
        out, err = self.run(*arguments, status=status, **options)
        assert out == ""
        return err

    def add(self, name, content, *options):
        """Returns what add said."""
        data = content.encode() if isinstance(content, str) else content
        out, err = self.run("add", name, "-", *options, stdin=data)
        assert out == ""
        return err

    def count(self, name, query):
        return int(self.rows("count", name, query)[0][1])

    def job_states(self):
        return [job["state"] for job in self.json("jobs")]


class Daemon:
    """A jumbled that listens on a Unix socket and on a loopback port."""

    def __init__(self, build, folder):
        self.build, self.folder = build, folder
        self.socket = folder / "s"
        self.cli = Cli(build, folder, "--server", f"unix:{self.socket}")
        self.process = None
        self.port = None

    def start(self, *options, **popen_options):
        with open(self.folder / "log", "w") as log:
            self.process = subprocess.Popen(
                [self.build / "jumbled", "--db", "test.db", "--listen", f"unix:{self.socket}",
                 "--listen", "127.0.0.1:0", *options], cwd=self.folder, stderr=log, **popen_options)
        self.port = int(wait_until(self._port_in_log)[1])
        return self

    def _port_in_log(self):
        assert self.process.poll() is None, self.log()
        return re.search(r"listening on 127\.0\.0\.1:(\d+)\n", self.log())

    def refusal(self, status, *arguments):
        """What a jumbled with just these arguments says as it exits."""
        result = subprocess.run([self.build / "jumbled", *map(str, arguments)], cwd=self.folder,
                                capture_output=True, text=True, timeout=PATIENCE)
        assert_no_sanitizer_report(result.stderr)
        assert result.returncode == status, result.stderr
        return result.stderr

    def log(self):
        return (self.folder / "log").read_text()

    def stop(self, how=signal.SIGTERM):
        self.process.send_signal(how)
        try:
            status = self.process.wait(PATIENCE)
        finally:
            self.process.kill()
            self.process = None
        assert_no_sanitizer_report(self.log())
        assert status == (-how if how == signal.SIGKILL else 0), self.log()

    def figure(self, file, name):
        """A number from /proc/PID/FILE."""
        with open(f"/proc/{self.process.pid}/{file}") as figures:
            return int(re.search(rf"{name}:\s*(\d+)", figures.read())[1])

    def is_idle(self):
        """It uses no time, and no thread waits for a processor, as it may on a busy machine."""
        def fields(path):
            with suppress(FileNotFoundError, ProcessLookupError):  # a thread may end
                return path.read_text().rpartition(")")[2].split()
            return ["ended"]

        process = Path(f"/proc/{self.process.pid}")
        ticks = fields(process / "stat")[11:13]
        time.sleep(0.3)
        states = {fields(task / "stat")[0] for task in (process / "task").iterdir()}
        return states == {"S"} and fields(process / "stat")[11:13] == ticks


def thue_morse(doublings):
    word = "0"
    for _ in range(doublings):
        word += word.translate(str.maketrans("01", "10"))
    return word


# Pruning takes many minutes on it, so its build lasts until a test stops it.
ENDLESS = "0011" * 2 ** 22
ENDLESS_OPTIONS = ("--alphabet", "binary", "--method", "prune", "--threads", "1", "--no-wait")


def fasta(records):
    return "".join(f">{name}\n{sequence}\n" for name, sequence in records)


def windows(records, classes, length):
    """Yields record, start and vector. Characters in no class are breaks."""
    symbol_of = {character: i for i, members in enumerate(classes) for character in members}
    for name, sequence in records:
        symbols = [symbol_of.get(character) for character in sequence.upper()]
        for start in range(len(symbols) - length + 1):
            seen = Counter(symbols[start:start + length])
            if None not in seen:
                yield name, start, tuple(seen[i] for i in range(len(classes)))
