"""What `meson install` puts in place. clean-root and arm64, in this folder, are the slow checks."""
import gzip
import json
import os
import re
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[2]
PROGRAMS = ["jumble", "jumble-sums", "jumbled"]
# Each library's headers. They are found, not listed, so that a new one cannot be forgotten.
HEADERS = {
    "jumble": sorted(ROOT.glob("index/jumble*.h")),
    "jumble-client": sorted([*ROOT.glob("client/jumble*.h"), *ROOT.glob("proto/jumble*.h")]),
    "jumble-formats": sorted(ROOT.glob("formats/jumble*.h")),
}
HEADER_NAMES = [header.name for headers in HEADERS.values() for header in headers]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def installed(build, tmp_path_factory):
    top = tmp_path_factory.mktemp("installed")
    # The build's own log tells `ninja uninstall` what a real installation put where.
    twin = tmp_path_factory.mktemp("build")
    (twin / "meson-logs").mkdir()
    for entry in build.resolve().iterdir():
        if entry.name != "meson-logs":
            (twin / entry.name).symlink_to(entry)
    run("meson", "install", "-C", twin, "--no-rebuild", "--destdir", top)
    options = {option["name"]: option["value"] for option in
               json.loads((build / "meson-info/intro-buildoptions.json").read_text())}
    prefix = top / options["prefix"].lstrip("/")
    libraries = prefix / options["libdir"]
    return SimpleNamespace(
        top=top, prefix=prefix, libraries=libraries, options=options,
        version=run(prefix / "bin/jumble", "--version").split()[1],
        environment={**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}",
                     "LD_LIBRARY_PATH": str(libraries), "PKG_CONFIG_SYSROOT_DIR": str(top),
                     "PKG_CONFIG_LIBDIR": str(libraries / "pkgconfig")})


def flags_for(installed, *names):
    flags = run("pkg-config", "--cflags", "--libs", *names, env=installed.environment).split()
    if installed.options["b_sanitize"] != "none":
        flags.append(f"-fsanitize={installed.options['b_sanitize']}")
    return flags


def needs(path):
    return re.findall(r"\(NEEDED\).*\[(.*)\]", run("readelf", "--dynamic", path))


def test_these_files_are_installed_and_no_others(installed):
    library = installed.options["libdir"]
    expected = {"lib/systemd/system/jumbled.service", "share/jumble/jumble.proto",
                "share/jumble/jumbled.conf", "share/doc/jumble/LICENSE",
                "share/doc/jumble/README.md", *(f"include/{name}" for name in HEADER_NAMES),
                *(f"share/doc/jumble/docs/{page.name}" for page in (ROOT / "docs").iterdir())}
    expected |= {"share/jumble/haproxy.cfg", "share/jumble/pipeline/Snakefile", *(
        f"share/jumble/{path.relative_to(ROOT)}"
        for pattern in ("pipeline/*.py", "pipeline/**/*.yaml", "pipeline/*.csv",
                        "examples/c/*.c",
                        "examples/*/example.*", "examples/node/*.json")
        for path in ROOT.glob(pattern))}
    for name in PROGRAMS:
        expected |= {f"bin/{name}", f"share/man/man1/{name}.1",
                     f"share/bash-completion/completions/{name}"}
    for name in HEADERS:
        expected |= {f"{library}/pkgconfig/{name}.pc", f"{library}/lib{name}.so",
                     f"{library}/lib{name}.so.{installed.version.split('.')[0]}",
                     f"{library}/lib{name}.so.{installed.version}"}
    assert {os.path.relpath(path, installed.prefix) for path in installed.top.rglob("*")
            if not path.is_dir()} == expected
    unit = (installed.prefix / "lib/systemd/system/jumbled.service").read_text()
    assert f"\nExecStart={installed.options['prefix']}/bin/jumbled " in unit


@pytest.mark.parametrize("name", HEADERS)
def test_a_library_exports_just_what_its_headers_declare(installed, tmp_path, name):
    run("gcc", "-fsyntax-only", "-aux-info", tmp_path / "declared", f"-I{installed.prefix}/include",
        "-xc", "-", input="".join(f"#include <{header.name}>\n" for header in HEADERS[name]))
    declared = set(re.findall(r"/include/jumble\w*\.h:\S* \*/ extern [^(]*?(\w+) \(",
                              (tmp_path / "declared").read_text()))
    exported = set(run("nm", "--dynamic", "--defined-only", "--just-symbols",
                       installed.libraries / f"lib{name}.so").split())
    assert exported == declared and "jumble_alphabet_init" in exported
    assert all(symbol.startswith("jumble_") for symbol in exported)


@pytest.mark.parametrize("compiler", ["gcc -std=c11", "g++ -std=c++11"])
def test_each_header_compiles_alone(installed, tmp_path, compiler):
    for name in HEADER_NAMES:
        (tmp_path / f"{name}.c").write_text(f"#include <{name}>\n" * 2)
    run(*compiler.split(), "-fsyntax-only", "-Wall", "-Wextra", "-Wpedantic", "-Werror",
        f"-I{installed.prefix}/include", *tmp_path.iterdir())


def test_cpp_can_link_every_function(installed, tmp_path):
    libraries = [installed.libraries / f"lib{name}.so" for name in HEADERS]
    names = set(re.findall(r"(?m)^jumble_\w+$", run("nm", "-D", "-U", "-j", *libraries)))
    source = "".join([*(f"#include <{name}>\n" for name in HEADER_NAMES),
                      *(f"auto *use_{name} = {name};\n" for name in names)])
    run("g++", "-c", "-o", tmp_path / "all.o", f"-I{installed.prefix}/include", "-xc++", "-",
        input=source)
    assert set(run("nm", "--undefined-only", "--just-symbols", tmp_path / "all.o").split()) == names


@pytest.mark.parametrize("names", [*([name] for name in HEADERS), list(HEADERS),
                                   list(reversed(HEADERS))], ids="+".join)
def test_a_program_links_with_the_flags_of_pkg_config(installed, tmp_path, names):
    environment = installed.environment
    assert run("pkg-config", "--modversion", names[0], env=environment) == installed.version + "\n"
    flags = flags_for(installed, *names)
    parts = {"jumble": ("-DWITH_LIBRARY", "library 5\nminplus 2\n"),
             "jumble-client": ("-DWITH_CLIENT", "client 5\n"),
             "jumble-formats": ("-DWITH_FORMATS", "formats one 13\n")}
    run("gcc", "-o", tmp_path / "user", ROOT / "tests/install/user.c", *flags,
        *(parts[name][0] for name in names))
    out = run(tmp_path / "user", env=environment, input=">one\nGATTACA\nTGATAG\n")
    assert out == "".join(parts[name][1] for name in sorted(names))
    major = installed.version.split(".")[0]
    assert {f"lib{name}.so.{major}" for name in names} <= set(needs(tmp_path / "user"))


def test_the_installed_example_counts_in_process(installed, tmp_path):
    flags = flags_for(installed, "jumble", "jumble-formats")
    run("gcc", "-o", tmp_path / "count", installed.prefix / "share/jumble/examples/c/in_process.c",
        *flags)
    (tmp_path / "x.fa.gz").write_bytes(gzip.compress(b">one\nGATT\nACAG\n>two\nCGNCCA\n"))
    # CAG and CCA match. No window spans the end of a record, or the N.
    assert run(tmp_path / "count", tmp_path / "x.fa.gz", "len=3,GC=2..",
               env=installed.environment) == "2\n"


def test_only_what_the_manual_says_links_fftw_and_nothing_waits_for_openssl(installed):
    files = [*(installed.prefix / "bin").iterdir(), *installed.libraries.glob("*.so")]
    linked = {path.name: " ".join(needs(path)) for path in files}
    assert {name for name in linked if "fftw" in linked[name]} == {
        "jumbled", "jumble-sums", "libjumble.so"}
    assert not re.search("libssl|libcrypto|libjumble", " ".join(linked.values()))


def test_the_debian_package_follows_the_build(installed):
    assert (ROOT / "debian/changelog").read_text().startswith(f"jumble ({installed.version}) ")
    packages = run("bash", "-c", 'source scripts/setup.sh; echo "${BUILD_PACKAGES[@]}"', cwd=ROOT)
    source, binary = (re.findall(r"(?m)^ (\S+),$", part)
                      for part in (ROOT / "debian/control").read_text().split("\nPackage:"))
    assert set(source) == set(packages.split()) - {"gcc", "libc6-dev"}
    unit = (installed.prefix / "lib/systemd/system/jumbled.service").read_text()
    assert "\nExecReload=/bin/kill " in unit and "procps" in binary
    assert "\nWants=network-online.target\nAfter=network-online.target\n" in unit
