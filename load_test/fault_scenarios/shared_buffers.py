"""Large values pass through in pooled buffers. None may leak or be mixed up."""

import random
import socket
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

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
PAUSE_SECONDS = 0.05


def under_faults() -> Iterator[Row]:
    """One node has a disk tier. The fixture fails the run if a buffer has leaked."""
    settings = {"JAVA_OPTS": STRICTEST}
    stop = threading.Event()
    with (
        filled_cluster(3, FEW_KEYS, settings, {"aux3": TIER}) as cluster,
        ThreadPoolExecutor(CLIENTS + 1) as threads,
    ):
        port = cluster.ports["memcached"]
        clients = [threads.submit(_check, port, n, stop) for n in range(CLIENTS)]
        leavers = threads.submit(_walk_away, port, stop)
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


def _value(dice: random.Random) -> bytes:
    """From 8 KB, which is copied, to 512 KB. A quarter of them compress."""
    size = int(8000 * 64 ** dice.random())
    start = dice.randrange(len(NOISE) - size)
    noise = NOISE[start : start + size]
    return noise[:100] * (size // 100) if dice.random() < 0.25 else noise


def _set(key: bytes, value: bytes) -> bytes:
    return b"set %s 0 0 %d\r\n%s\r\n" % (key, len(value), value)


def _check(port: int, seed: int, stop: threading.Event) -> int:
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
                value = held[key]
                expect(b"VALUE %s 0 %d\r\n%s\r\nEND\r\n" % (key, len(value), value))
            reads += PIPELINE
    return reads


def _walk_away(port: int, stop: threading.Event) -> int:
    """Each connection ends with replies unread, and in the middle of a value."""
    dice = random.Random(0)
    count = 0
    while not stop.wait(PAUSE_SECONDS):
        commands = _set(b"left", _value(dice)) + b"get left\r\n" * dice.randrange(20)
        last = _set(b"left", _value(dice))
        with socket.create_connection((HOST, port), timeout=30) as connection:
            connection.sendall(commands + last[: dice.randrange(len(last)) // 4])
            time.sleep(dice.uniform(0, PAUSE_SECONDS))
        count += 1
    return count
