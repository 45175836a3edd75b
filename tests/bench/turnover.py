"""The daemon's memory while four clients ask about 100 genomes in turn, more than it can hold.

The genomes are stretches of the small one, from a fifth of it to all of it, since blocks of many
sizes are the hardest to use again. Their indexes have a small budget, so that they are quick to
build. Each client asks about every genome three times, in its own order. Then all are removed.
"""
import gzip
import random
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import free_port, megabytes, peak_memory, row, run, serving, table, times
from measurement import BYTES, Figures, Inputs, Measurement, Table, Turn

GENOMES = [f"g{number}" for number in range(100)]
LIMITS = (200, 500)  # in MiB
CLIENTS, ROUNDS = 4, 3


def add_genomes(build: Path, database: Path, genome: Path) -> None:
    with gzip.open(genome, "rt") if genome.suffix == ".gz" else open(genome) as lines:
        bases = "".join(line.strip() for line in lines if not line.startswith(">"))
    chance, stretch = random.Random(1), database.with_name("stretch")
    for name in GENOMES:
        stretch.write_text(bases[:chance.randrange(len(bases) // 5, len(bases))])
        run(build / "jumble", "--db", database, "add", name, stretch, "--budget", "4K")


def serve_genomes(build: Path, database: Path, limit: int) -> tuple[int, int]:
    """The peak, and what is resident once the genomes are gone."""
    port = free_port()
    jumble = [build / "jumble", "--server", f"127.0.0.1:{port}"]

    def ask(client: int) -> None:
        for name in random.Random(client).sample(GENOMES, len(GENOMES)) * ROUNDS:
            run(*jumble, "exists", name, "A=50,C=50,G=50,T=50")

    with serving(port, build / "jumbled", "--db", database, "--listen", f"127.0.0.1:{port}",
                 "--memory", f"{limit}M") as pid:
        with ThreadPoolExecutor(CLIENTS) as pool:
            list(pool.map(ask, range(CLIENTS)))
        peak = peak_memory(pid)
        for name in reversed(GENOMES):
            run(*jumble, "remove", name)
        status = Path(f"/proc/{pid}/status").read_text()
        return peak, 1024 * int(re.findall(r"VmRSS:\s*(\d+)", status)[0])


def memory(inputs: Inputs) -> Table:
    def take(turn: Turn) -> Figures:
        figures = {}
        add_genomes(turn.build, turn.scratch / "all.db", inputs.small)
        for limit in LIMITS:
            copy = shutil.copy(turn.scratch / "all.db", turn.scratch / "copy.db")
            figures[f"{limit} peak"], figures[f"{limit} left"] = serve_genomes(
                turn.build, copy, limit)
        return figures

    turnover = Measurement("turnover", take, {f"{limit} {name}": BYTES for limit in LIMITS
                                              for name in ("peak", "left")})
    yield [turnover]

    table("`--memory`", "peak", "against the limit", "once all are removed")
    for limit in LIMITS:
        peak = turnover[f"{limit} peak"]
        row(f"{limit}M", megabytes(peak), times(peak / (limit << 20)),
            megabytes(turnover[f"{limit} left"]))
    row("target", "", "1.10× or less", "")
