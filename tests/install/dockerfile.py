"""Carries out a Dockerfile in copies of a Debian root, for machines with no container engine.

It knows only the instructions that ours uses, and refuses the rest.
"""
import json
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

ENTER = Path(__file__).parent / "enter"
BASE_IMAGE = "debian:12-slim"  # for which the root `base` stands in


@dataclass
class Image:
    root: Path
    user: str = "root"
    folder: str = "/"
    environment: list[str] = field(default_factory=list)
    volumes: list[str] = field(default_factory=list)
    health_check: list[str] = field(default_factory=list)
    entry_point: list[str] = field(default_factory=list)

    def path(self, name: str) -> Path:
        return self.root / Path(self.folder, name).relative_to("/")

    def command(self, *arguments: str) -> list[str]:
        """What runs a program as the image would."""
        return [str(ENTER), str(self.root), self.user, self.folder, *self.environment, *arguments]


def instructions(text: str) -> list[list[str]]:
    joined = re.sub(r"(?m)^\s*#.*\n", "", text).replace("\\\n", "")
    return [line.split(maxsplit=1) for line in joined.splitlines() if line.strip()]


def copy(image: Image, origin: Path, pattern: str, destination: str) -> None:
    sources = [origin] if pattern == "." else list(origin.glob(pattern.lstrip("/")))
    if not sources or not destination.endswith(("/", ".")):
        raise ValueError(f"cannot COPY {pattern} to {destination}")
    image.path(destination).mkdir(parents=True, exist_ok=True)
    for source in sources:
        if source.is_dir():
            shutil.copytree(source, image.path(destination), symlinks=True, dirs_exist_ok=True)
        else:
            shutil.copy(source, image.path(destination))


def start_stage(roots: Path, name: str) -> Image:
    root = roots / f"docker-{name}"
    subprocess.run(["rm", "-rf", "--one-file-system", root], check=True)
    subprocess.run(["cp", "-a", "--reflink=auto", roots / "base", root], check=True)
    return Image(root)


def build(roots: Path, context: Path) -> Image:
    """Each stage is left in docker-NAME, and the last in docker-image."""
    stages: dict[str, Image] = {}
    for instruction, rest in instructions((context / "Dockerfile").read_text()):
        print(instruction, re.sub(" +", " ", rest), flush=True)
        match instruction, rest.split():
            case "FROM", [base, *naming] if base == BASE_IMAGE:
                name = naming[1] if naming else "image"
                image = stages[name] = start_stage(roots, name)
            case "WORKDIR", [folder]:
                image.folder = str(Path(image.folder, folder))
                image.path(".").mkdir(parents=True, exist_ok=True)
            case "COPY", [pattern, destination]:
                copy(image, context, pattern, destination)
            case "COPY", [stage, pattern, destination] if stage.startswith("--from="):
                copy(image, stages[stage.removeprefix("--from=")].root, pattern, destination)
            case "RUN", _:
                subprocess.run(image.command("/bin/sh", "-c", rest), check=True,
                               stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
            case "USER", [user]:
                image.user = user
            case "VOLUME", [volume]:
                image.volumes.append(volume)
            case "ENV", [assignment]:
                image.environment.append(assignment)
            case "HEALTHCHECK", ["CMD", *_]:
                image.health_check = json.loads(rest.removeprefix("CMD"))
            case "ENTRYPOINT", _:
                image.entry_point = json.loads(rest)
            case _:
                raise ValueError(f"cannot carry out {instruction} {rest}")
    return image
