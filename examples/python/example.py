"""Uploads FASTA from stdin, waits for its index, asks a batch, and streams positions and rows.

    protoc -I FOLDER_OF_THE_PROTO jumble.proto --python_out=. --grpc_out=. \\
        --plugin=protoc-gen-grpc=/usr/bin/grpc_python_plugin
    python3 example.py ADDRESS NAME < genome.fa

JUMBLE_TLS_CA names the certificates to trust, and turns TLS on. JUMBLE_TOKEN holds a token.
"""
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

import grpc

import jumble_pb2 as pb
from jumble_pb2_grpc import JumbleStub

PIECE = 1 << 20


def connect(address: str) -> grpc.Channel:
    authorities, token = os.environ.get("JUMBLE_TLS_CA"), os.environ.get("JUMBLE_TOKEN")
    if not authorities:
        if token:
            sys.exit("a token needs TLS: set JUMBLE_TLS_CA")
        return grpc.insecure_channel(address)
    credentials = grpc.ssl_channel_credentials(Path(authorities).read_bytes())
    if token:  # sent with every call, as "authorization: Bearer TOKEN"
        credentials = grpc.composite_channel_credentials(
            credentials, grpc.access_token_call_credentials(token))
    return grpc.secure_channel(address, credentials)


def upload(name: str, fasta: bytes) -> Iterator[pb.AddRequest]:
    yield pb.AddRequest(dataset=pb.NewDataset(name=name, alphabet="dna"))
    for i, part in enumerate(re.split(rb"(?m)^>(\S+).*", fasta)):  # the odd ones are names
        if i % 2:
            yield pb.AddRequest(pieces=[pb.Piece(record=part.decode())])
        else:  # the daemon skips the ends of lines
            for start in range(0, len(part), PIECE):
                yield pb.AddRequest(pieces=[pb.Piece(sequence=part[start:start + PIECE])])


def text_of(column: pb.Column, row: int) -> str:
    """Rows may share a text, and the texts lie end to end."""
    i = column.picks[row] if column.picks else row if len(column.ends) > 1 else 0
    return str(column.characters[column.ends[i - 1] if i else 0:column.ends[i]], "utf-8")


def run(jumble: JumbleStub, name: str) -> None:
    route = [("x-jumble-dataset", quote(name))]  # only a sharding proxy needs it

    added = jumble.Add(upload(name, sys.stdin.buffer.read()), metadata=route)
    *_, job = jumble.Watch(pb.WatchRequest(job=added.job.id, dataset=name), metadata=route)
    if job.state != pb.JOB_STATE_DONE:
        sys.exit(f"no index: {job.reason}")
    print(f"indexed {added.dataset.length} positions")

    # Two vectors of A, C, G and T, and a range: 50 bases of which at least 38 are G or C.
    counts = [3, 1, 1, 2, 8, 0, 0, 0]
    gc_rich = pb.Range(lengths=pb.LengthRange(first=50, last=50),
                       terms=[pb.Term(symbol_class="GC", min=38)])
    batch = pb.CountRequest(dataset=name, dimension=4, counts=counts, ranges=[gc_rich])
    print("windows:", *jumble.Count(batch, metadata=route).windows)

    search = pb.FindRequest(dataset=name, ranges=[gc_rich], merge=pb.MERGE_EACH)
    for page in jumble.Find(search, metadata=route):
        for matches in page.matches:
            for start, end in zip(matches.starts, matches.ends):
                print(matches.record, start, end, sep="\t")

    # The same query as text. The answer is the table of `jumble count --per record`.
    question = pb.CountRowsRequest(dataset=name, queries=["len=50,GC=38.."], per="record")
    for rows in jumble.CountRows(question, metadata=route):
        for warning in rows.warnings:
            print(warning, file=sys.stderr)
        column = {column.name: column for column in rows.columns}
        for row in range(rows.count):
            print(f"{text_of(column['record'], row)} has {column['count'].wholes[row]}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit("usage: example.py ADDRESS NAME < FASTA")
    try:
        with connect(sys.argv[1]) as channel:
            run(JumbleStub(channel), sys.argv[2])
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
