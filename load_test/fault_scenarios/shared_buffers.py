"""Large values pass through in pooled buffers. None may leak or be mixed up."""

import gzip
import http.client
import random
import socket
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from benchmarks.read_through import Origin
from fault_scenarios.fixtures import FEW_KEYS, filled_cluster, inflicted, outcome
from harness.processes import HOST, Failure
from harness.report import Row
from loads.large_values import NOISE

STRICTEST = (
    "-Dio.netty.leakDetection.level=paranoid -Dio.netty.buffer.checkAccessible=true"
)
TIER = {"MAX_MEMORY": "16m", "DISK_CAPACITY": "512m"}
FAULTS = (("aux1", "kill"), ("aux2", "freeze"), ("aux3", "kill"), ("standby", "kill"))
FAULT_SECONDS = 3
CLIENTS = 3
KEYS_PER_CLIENT = 50
PIPELINE = 4
MULTI_GET = 16
PAUSE_SECONDS = 0.05
# Cached answers: three with the body in their entry, and one in slices.
PAGE_SIZES = (20_000, 100_000, 900_000, 2_000_000)


def under_faults() -> Iterator[Row]:
    """One node has a disk tier. The fixture fails the run if a buffer has leaked."""
    stop = threading.Event()
    with (
        _origin() as origins,
        filled_cluster(
            3, FEW_KEYS, {"JAVA_OPTS": STRICTEST, "ORIGINS": origins}, {"aux3": TIER}
        ) as cluster,
        ThreadPoolExecutor(CLIENTS + 2) as threads,
    ):
        ports = cluster.ports["memcached"], cluster.ports["primary"]
        clients = [threads.submit(_check, *ports, n, stop) for n in range(CLIENTS)]
        clients.append(threads.submit(_browse, cluster.ports["primary"], stop))
        leavers = threads.submit(_walk_away, *ports, stop)
        try:
            for name, fault in FAULTS:
                with inflicted(cluster, name, fault):
                    time.sleep(FAULT_SECONDS)
        finally:
            stop.set()
        reads, left = sum(it.result() for it in clients), leavers.result()
    yield outcome(
        "large values, four faults, and clients that walk away",
        "no wrong value, and no leaked buffer",
        f"{reads:,} values read back; {left:,} clients left",
        reads > 0 and left > 0,
    )


@contextmanager
def _origin() -> Iterator[str]:
    """Yields the setting that names it."""
    with Origin() as origin:
        threading.Thread(target=origin.serve_forever).start()
        try:
            yield f"site=http://{HOST}:{origin.server_port}"
        finally:
            origin.shutdown()


def _value(dice: random.Random) -> bytes:
    """From 8 KB, which is copied, to 512 KB. A quarter of them compress."""
    size = int(8000 * 64 ** dice.random())
    start = dice.randrange(len(NOISE) - size)
    noise = NOISE[start : start + size]
    return noise[:100] * (size // 100) if dice.random() < 0.25 else noise


def _set(key: bytes, value: bytes) -> bytes:
    return b"set %s 0 0 %d\r\n%s\r\n" % (key, len(value), value)


def _hit(key: bytes, value: bytes) -> bytes:
    return b"VALUE %s 0 %d\r\n%s\r\n" % (key, len(value), value)


def _page(size: int) -> str:
    return f"/origin/site/{size}/page"


def _expect_body(port: int, path: str, right: bytes, headers: dict[str, str]) -> None:
    with closing(http.client.HTTPConnection(HOST, port, timeout=30)) as connection:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        got = response.read()
    if response.getheader("Content-Encoding") == "gzip":
        got = gzip.decompress(got)
    if got != right:
        raise Failure(f"{path} gave {got[:80]!r} in place of {right[:80]!r}")


def _check(port: int, http_port: int, seed: int, stop: threading.Event) -> int:
    """Writes keys of its own, and returns how many it has read back."""
    dice = random.Random(seed)
    keys = [b"large:%d:%d" % (seed, n) for n in range(KEYS_PER_CLIENT)]
    held: dict[bytes, bytes] = {}
    reads = 0
    with socket.create_connection((HOST, port), timeout=30) as connection:
        replies = connection.makefile("rb")

        def expect(right: bytes) -> None:
            if (got := replies.read(len(right))) != right:
                raise Failure(f"got {got[:80]!r} in place of {right[:80]!r}")

        while not stop.wait(PAUSE_SECONDS):
            pairs = [(key, _value(dice)) for key in dice.choices(keys, k=PIPELINE)]
            connection.sendall(b"".join(_set(*pair) for pair in pairs))
            expect(b"STORED\r\n" * PIPELINE)
            held.update(pairs)
            asked = dice.choices(list(held), k=PIPELINE)
            connection.sendall(b"".join(b"get %s\r\n" % key for key in asked))
            for key in asked:
                expect(_hit(key, held[key]) + b"END\r\n")
            # Often more than one part of a reply.
            asked = dice.choices(list(held), k=dice.randint(2, MULTI_GET))
            connection.sendall(b"get %s\r\n" % b" ".join(asked))
            expect(b"".join(_hit(key, held[key]) for key in asked) + b"END\r\n")
            key = dice.choice(asked)
            coding = {"Accept-Encoding": dice.choice(("gzip", "identity"))}
            _expect_body(http_port, f"/data/{key.decode()}?raw", held[key], coding)
            reads += PIPELINE + len(asked) + 1
    return reads


def _browse(port: int, stop: threading.Event) -> int:
    """Reads cached answers, whole and in part, and returns how many."""
    dice = random.Random(0)
    reads = 0
    while not stop.wait(PAUSE_SECONDS):
        size = dice.choice(PAGE_SIZES)
        start = dice.randrange(size)
        _expect_body(port, _page(size), NOISE[:size], {})
        _expect_body(port, _page(size), NOISE[start:size], {"Range": f"bytes={start}-"})
        reads += 2
    return reads


def _walk_away(port: int, http_port: int, stop: threading.Event) -> int:
    """Connections end with replies unread, and memcached's in the middle of a value."""
    dice = random.Random(0)
    count = 0
    while not stop.wait(PAUSE_SECONDS):
        get = b"get%s\r\n" % (b" left" * dice.choice((1, MULTI_GET)))
        commands = _set(b"left", _value(dice)) + get * dice.randrange(20)
        last = _set(b"left", _value(dice))
        _leave(port, commands + last[: dice.randrange(len(last)) // 4], dice)
        path = dice.choice(("/data/left?raw", _page(dice.choice(PAGE_SIZES))))
        request = f"GET {path} HTTP/1.1\r\nHost: {HOST}\r\n\r\n".encode()
        _leave(http_port, request * dice.randint(1, 20), dice)
        count += 2
    return count


def _leave(port: int, requests: bytes, dice: random.Random) -> None:
    with socket.create_connection((HOST, port), timeout=30) as connection:
        connection.sendall(requests)
        time.sleep(dice.uniform(0, PAUSE_SECONDS))
