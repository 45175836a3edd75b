"""The table of genomes: a name, a file, and optionally whether it is circular."""
import codecs
import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,199}")  # it names files and a dataset
CIRCULAR = {"": False, "no": False, "false": False, "0": False,
            "yes": True, "true": True, "1": True}


class BadTable(Exception):
    pass


class Genome(NamedTuple):
    file: Path
    circular: bool


def read_text(table: Path) -> str:
    try:
        data = table.read_bytes()
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if is_wide else "utf-8-sig")
    except OSError as error:
        raise BadTable(f"cannot read {table}: {error.strerror}") from None
    except UnicodeError:
        raise BadTable(f"{table} is not text in UTF-8: save it as such") from None


def read_rows(table: Path) -> Iterator[tuple[str, dict[str, str]]]:
    """Where each row is, and its cells by heading. A title may stand above the header."""
    text = read_text(table)
    for separator in "\t,;":
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator,
                            skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise BadTable(f"{table}, line {reader.line_num}: {error}") from None
        for first, (line, cells) in enumerate(rows):
            header = [cell.lower().lstrip("# ") for cell in cells]
            if "name" not in header or "file" not in header:
                continue
            if any(header.count(heading) > 1 for heading in ("name", "file", "circular")):
                raise BadTable(f"{table}, line {line}: a heading comes twice")
            for heading in header:
                if "circular" not in header and re.search("circular|topolog", heading):
                    raise BadTable(f"{table}, line {line}: the column {heading!r} would be "
                                   "skipped: call it circular, with yes or no")
            for line, cells in rows[first + 1:]:
                if not any(cells) or cells[0].startswith("#"):
                    continue
                if any(cells[len(header):]):
                    raise BadTable(f"{table}, line {line}: there are more cells than headings")
                yield f"{table}, line {line}", dict(zip(header, cells))
            return
    raise BadTable(f"{table} needs a header with the columns name and file")


def read_genomes(table: Path) -> dict[str, Genome]:
    """By name, in the table's order. A relative path starts at the table's folder."""
    genomes: dict[str, Genome] = {}
    for place, row in read_rows(table):
        name, file, circular = (row.get(heading, "") for heading in ("name", "file", "circular"))
        if not NAME.fullmatch(name):
            raise BadTable(f"{place}: the name {name!r} must be up to 200 letters, digits, "
                           "'.', '_' or '-', and start with a letter or a digit")
        if name in genomes:
            raise BadTable(f"{place}: the name {name!r} is used twice")
        if not file:
            raise BadTable(f"{place}: {name} has no file")
        if circular.lower() not in CIRCULAR:
            raise BadTable(f"{place}: circular is yes or no, not {circular!r}")
        genomes[name] = Genome((table.parent / file).resolve(), CIRCULAR[circular.lower()])
    if not genomes:
        raise BadTable(f"{table} lists no genomes")
    return genomes
