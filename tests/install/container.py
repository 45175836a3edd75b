"""Builds the Dockerfile's image without an engine, and uses it as the manual does.

    container.py ROOTS ECOLI

ROOTS holds the root `base`, and the sources as `context`.
"""
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dockerfile import Image, build

PATIENCE = 60  # seconds


def execute(image: Image, *command: str, stdin: bytes = b"") -> tuple[int, str]:
    done = subprocess.run(image.command(*command), input=stdin, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, timeout=PATIENCE)
    return done.returncode, done.stdout.decode()


def is_healthy(image: Image) -> bool:
    return execute(image, *image.health_check)[0] == 0


@contextmanager
def running(image: Image, *arguments: str, stop: int = signal.SIGTERM) -> Iterator[list[str]]:
    """Starts the entry point as process 1, and gives the addresses that it listens on."""
    log = image.root.with_suffix(".log")
    with log.open("w") as file:
        outer = subprocess.Popen(image.command(*image.entry_point, *arguments), stderr=file)
    try:
        deadline = time.monotonic() + PATIENCE
        while not is_healthy(image):
            assert outer.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        daemon = int(subprocess.check_output(["pgrep", "--parent", str(outer.pid)]))
        assert Path(f"/proc/{daemon}/status").read_text().split("Uid:")[1].split()[1] != "0"
        yield re.findall(r"listening on (\S+)", log.read_text())
        os.kill(daemon, stop)
        assert outer.wait(PATIENCE) == 0 or stop == signal.SIGKILL, log.read_text()
    finally:
        outer.kill()
    assert not is_healthy(image)


def assert_answers(image: Image, *options: str) -> None:
    answer = execute(image, "jumble", "count", "ecoli", "len=100,GC=77..", "like=GATTACA", *options)
    assert answer == (0, "len=100,GC=77..\t7\nlike=GATTACA\t104445\n"), answer


def check_default(image: Image, ecoli: bytes) -> None:
    assert execute(image, "sh", "-c", "command -v gcc")[0] != 0
    with running(image) as addresses:
        assert addresses == ["unix:/var/lib/jumble/jumble.sock"], addresses
        added = execute(image, "jumble", "add", "ecoli", "-", "--class", "GC", stdin=ecoli)
        assert added[0] == 0, added
        assert_answers(image)
    written = execute(image, "sh", "-c", "find / -xdev -user jumble -type f 2>/dev/null")[1].split()
    assert written and all(str(Path(name).parent) in image.volumes for name in written), written

    # The second start meets the socket and the claim on the database that the first left.
    for stop in signal.SIGKILL, signal.SIGTERM:
        with running(image, stop=stop):
            assert_answers(image)


def check_tcp(image: Image) -> None:
    """The image has all that TLS needs, and tokens do not lock the health check out."""
    secrets = image.path("/run/secrets")
    secrets.mkdir()
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes",
                    "-subj", "/CN=jumble", "-addext", "subjectAltName=IP:127.0.0.1",
                    "-keyout", "key", "-out", "cert"],
                   cwd=secrets, check=True, capture_output=True)
    (secrets / "token").write_text(token := os.urandom(16).hex())
    (secrets / "tokens").write_text(f"read {token}\n")
    for name in secrets.iterdir():
        os.chown(name, int(image.user.split(":")[0]), -1)
    with running(image, "--listen=127.0.0.1:0", "--tls-cert=/run/secrets/cert",
                 "--tls-key=/run/secrets/key", "--tokens=/run/secrets/tokens") as addresses:
        server = [f"--server={addresses[1]}", "--tls-ca=/run/secrets/cert"]
        assert_answers(image, *server, "--token-file=/run/secrets/token")
        status, message = execute(image, "jumble", "list", *server)
        assert status == 1 and "token" in message, message


def main() -> None:
    roots = Path(sys.argv[1])
    image = build(roots, roots / "context")
    check_default(image, Path(sys.argv[2]).read_bytes())
    check_tcp(image)


if __name__ == "__main__":
    main()
