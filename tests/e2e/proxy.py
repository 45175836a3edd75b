"""HAProxy with the config that we ship, in front of daemons on loopback."""
import hashlib
import itertools
import re
import shutil
import signal
import socket
import subprocess
from pathlib import Path

from harness import PATIENCE, Cli, Daemon, wait_until

CONFIG = Path(__file__).parents[2] / "config/haproxy.cfg"
HAPROXY = shutil.which("haproxy") or "/usr/sbin/haproxy"


def slot_of(name):
    return hashlib.sha256(name.encode()).digest()[0]


def name_in(first, last, prefix="d"):
    """A dataset's name whose slot is in this range."""
    names = (f"{prefix}{i}" for i in itertools.count())
    return next(name for name in names if first <= slot_of(name) <= last)


class Cluster:
    """Shards are numbered from 1. Only the config's addresses are changed."""

    def __init__(self, build, folder):
        self.build, self.folder = build, folder
        self.shards, self.listeners = {}, {}
        self.proxy = None
        self.retired = []

    def start_shard(self, number, *options):
        """One that was stopped gets its old port again."""
        if number in self.shards:
            port = self.shards[number].port
            self.shards[number].start(*options, "--listen", f"127.0.0.1:{port}").port = port
            wait_until(lambda: f"listening on 127.0.0.1:{port}\n" in self.shards[number].log())
        else:
            (self.folder / str(number)).mkdir(exist_ok=True)
            self.shards[number] = Daemon(self.build, self.folder / str(number))
            self.shards[number].start(*options)

    def start_proxy(self, config):
        """The test holds the listening sockets, so calls wait until HAProxy is up."""
        def listener(match):
            number = int(match[1]) - 7700
            if number not in self.listeners:
                self.listeners[number] = socket.create_server(("127.0.0.1", 0))
            return f"bind fd@{self.listeners[number].fileno()}"

        self.stop_proxy()
        config = re.sub(r"bind 127\.0\.0\.1:(\d+)", listener, config)
        config = re.sub(r"127\.0\.0\.1:(\d+)",
                        lambda match: f"127.0.0.1:{self.shards[int(match[1]) - 7654].port}", config)
        (self.folder / "haproxy.cfg").write_text(config)
        command = [HAPROXY, "-dW", "-n", "100", "-f", "haproxy.cfg"]  # -dW: a warning is an error
        options = {"cwd": self.folder, "pass_fds": [s.fileno() for s in self.listeners.values()]}
        subprocess.run([*command, "-c"], check=True, **options)
        self.proxy = subprocess.Popen(command, **options)

    def reload_proxy(self):
        """As `haproxy -sf` does. Returns the old process, which ends when its calls have."""
        old = self.proxy
        self.retired.append(old)
        self.proxy = subprocess.Popen(old.args, cwd=self.folder,
                                      pass_fds=[s.fileno() for s in self.listeners.values()])
        old.send_signal(signal.SIGUSR1)
        return old

    def address(self, shard=0, host="127.0.0.1"):
        """Of the port that routes, or of the proxy's port for one shard."""
        return f"{host}:{self.listeners[shard].getsockname()[1]}"

    def cli(self, shard=0):
        return Cli(self.build, self.folder, "--server", self.address(shard))

    def holdings(self):
        """Asks the daemons themselves."""
        return {number: {dataset["name"] for dataset in shard.cli.json("list")}
                for number, shard in self.shards.items() if shard.process}

    def stop_proxy(self):
        for proxy in filter(None, [self.proxy, *self.retired]):
            proxy.kill()
            proxy.wait(PATIENCE)

    def stop(self):
        self.stop_proxy()
        for listener in self.listeners.values():
            listener.close()
        for shard in self.shards.values():
            if shard.process:
                shard.stop()
