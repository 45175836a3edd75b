"""Drives inject.c and mock.c."""
import ctypes
import mmap
import struct
from contextlib import contextmanager

from harness import Cli, Daemon

KINDS = ("nothing", "full disk", "write", "sync", "read", "allocation")
NUMBERS = struct.Struct("4q")


def faulty(build):
    """The folder of the programs that fail on request."""
    return build / "tests/e2e/faults"


class Injector:
    def __init__(self, folder):
        path = folder / "plan"
        path.write_bytes(bytes(NUMBERS.size))
        with open(path, "r+b") as file:
            self.plan = mmap.mmap(file.fileno(), NUMBERS.size)
        self.environment = {"JUMBLE_FAULTS": str(path)}

    @contextmanager
    def failing(self, kind, passes, lasting=False):
        """Lets that many calls pass, and fails the next, or if it is lasting all later ones."""
        self.plan[8:] = NUMBERS.pack(0, passes, lasting, 0)[8:]
        self.plan[0] = KINDS.index(kind)
        try:
            yield
        finally:
            self.plan[0] = 0

    def countdown(self):
        return NUMBERS.unpack(self.plan)[1]

    def failures(self):
        return NUMBERS.unpack(self.plan)[3]


class Mock(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int64) for name in (
        "capacity", "allocated", "is_quota", "is_network", "lacks_fallocate", "lock_error",
        "seconds_ahead")]


class MockedMachine:
    """A daemon and a `jumble --db` on test.db, which both see `mock` and the files in `proc`."""

    def __init__(self, build, folder):
        self.folder, self.proc = folder, folder / "proc"
        self.proc.mkdir()
        (self.proc / "mock").write_bytes(bytes(Mock()))
        with open(self.proc / "mock", "r+b") as file:
            self.mock = Mock.from_buffer(mmap.mmap(file.fileno(), 0))
        self.daemon = Daemon(faulty(build), folder)
        self.command = Cli(faulty(build), folder, "--db", "test.db")
        self.command.environment["JUMBLE_MOCK"] = str(self.proc)

    def serve(self, *options):
        """Starts the daemon afresh, and returns its CLI."""
        self.stop()
        return self.daemon.start(*options, env=self.command.environment).cli

    def stop(self):
        if self.daemon.process:
            self.daemon.stop()


def read_trace(path):
    """Yields what, path, offset and data."""
    trace, at = path.read_bytes(), 0
    while at < len(trace):
        what, offset, path_size, size = NUMBERS.unpack_from(trace, at)
        start = at + NUMBERS.size + path_size
        yield chr(what), trace[at + NUMBERS.size:start].decode(), offset, trace[start:start + size]
        at = start + size
