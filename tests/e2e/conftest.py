import importlib
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from harness import Cli, Daemon
from sums_harness import Sums


@pytest.fixture
def folder(tmp_path_factory):
    """A short path, which a Unix socket needs."""
    return tmp_path_factory.mktemp("t")


@pytest.fixture
def cli(build, folder):
    return Cli(build, folder, "--db", "test.db")


@pytest.fixture
def idle_daemon(build, folder):
    """One that the test starts."""
    daemon = Daemon(build, folder)
    yield daemon
    if daemon.process:
        daemon.stop()


@pytest.fixture
def daemon(idle_daemon):
    return idle_daemon.start()


@pytest.fixture(params=["db", "server"])
def either(request):
    """The CLI, once on a file and once on a daemon."""
    if request.param == "db":
        return request.getfixturevalue("cli")
    return request.getfixturevalue("daemon").cli


@pytest.fixture(scope="session")
def stock(tmp_path_factory):
    """What protoc makes for Python from jumble.proto alone."""
    out = tmp_path_factory.mktemp("stubs")
    subprocess.run(["protoc", f"-I{Path(__file__).parents[2] / 'proto/jumble/v1'}",
                    f"--python_out={out}", f"--grpc_out={out}",
                    "--plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin", "jumble.proto"],
                   check=True)
    sys.path.insert(0, str(out))
    return SimpleNamespace(pb=importlib.import_module("jumble_pb2"),
                           Stub=importlib.import_module("jumble_pb2_grpc").JumbleStub)


@pytest.fixture(scope="session")
def certificates(tmp_path_factory):
    """An authority, an intermediate, certificates that they have signed, and a stranger."""
    folder = tmp_path_factory.mktemp("tls")

    def openssl(command):
        subprocess.run(["openssl", *command.split()], cwd=folder, check=True, capture_output=True)

    key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for name in ("ca", "stranger"):
        openssl(f"req -x509 {key} -subj /CN={name} -keyout {name}.key -out {name}.pem")
    for name, days in (("localhost", 2), ("renewed", 2), ("expired", -1)):
        openssl(f"req {key} -subj /CN=x -addext subjectAltName=DNS:{name} -keyout {name}.key "
                "-out r")
        openssl(f"x509 -req -in r -copy_extensions copy -CA ca.pem -CAkey ca.key -days {days} "
                f"-out {name}.pem")
    openssl(f"req -x509 {key} -subj /CN=middle -CA ca.pem -CAkey ca.key -keyout middle.key "
            "-out middle.pem")
    openssl(f"req -x509 {key} -subj /CN=x -addext subjectAltName=DNS:localhost -CA middle.pem "
            "-addext basicConstraints=CA:FALSE -CAkey middle.key -keyout below.key -out below.pem")
    openssl("pkey -in localhost.key -aes128 -passout pass:secret -out locked.key")
    return folder


@pytest.fixture(scope="session")
def sanitized(build):
    program = (build / "jumble").read_bytes()
    return b"__asan_init" in program or b"__tsan_init" in program


@pytest.fixture
def plain_build_only(sanitized):
    if sanitized:
        pytest.skip("it reaches no C code that other tests do not")


@pytest.fixture
def sums(build, tmp_path):
    return Sums(build, tmp_path)
