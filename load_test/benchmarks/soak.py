"""Mixed sizes and ttls at full memory: resident memory must stay flat."""

import random
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from typing import BinaryIO

from harness.processes import HOST, Failure, process_group
from harness.report import Rows, Verdict, mebibytes, progress
from harness.rounds import Plan
from harness.servers import Cluster
from loads.large_values import NOISE

CLIENTS = 4
KEYS = 200_000
PIPELINE = 32
TTL_SECONDS = (0, 2, 20, 200)
MOST_GROWTH = 0.03

# Netty logs buffers that are collected without a release, from a sample of them.
SETTINGS = {"MAX_MEMORY": "128m", "JAVA_OPTS": "-Dio.netty.leakDetection.level=simple"}


def rows(plan: Plan) -> Rows:
    seconds = 60 * plan.soak_minutes
    with process_group() as processes, ThreadPoolExecutor(CLIENTS) as threads:
        cluster = Cluster.launch(processes, 3, SETTINGS)
        port, end = cluster.ports["memcached"], time.monotonic() + seconds
        clients = [threads.submit(_client, port, n, end) for n in range(CLIENTS)]
        seen: dict[str, list[int]] = {name: [] for name in ("primary", *cluster.nodes)}
        while time.monotonic() < end and not any(it.done() for it in clients):
            time.sleep(seconds / 60)
            for name, sizes in seen.items():
                sizes.append(processes.resident_bytes(name))
            progress(f"soaking: {', '.join(mebibytes(it[-1]) for it in seen.values())}")
        commands = sum(it.result() for it in clients)
        if not cluster.metric("aux1", "auxiliary_eviction_total"):
            raise Failure("the nodes' memory never filled")
        for name, sizes in seen.items():
            third = len(sizes) // 3
            middle, last = max(sizes[third : 2 * third]), max(sizes[2 * third :])
            is_flat = last <= middle * (1 + MOST_GROWTH)
            yield {
                f"{commands:,} commands": name,
                "most resident in the second third": mebibytes(middle),
                "in the last": mebibytes(last),
                "flat": Verdict(f"within {MOST_GROWTH:.0%}", is_flat),
                "buffers": Verdict("no leak", "LEAK" not in processes.output(name)),
            }


def _client(port: int, seed: int, end: float) -> int:
    """Returns how many commands it sent."""
    dice = random.Random(seed)
    count = 0
    with socket.create_connection((HOST, port), timeout=30) as connection:
        replies = connection.makefile("rb")
        while time.monotonic() < end:
            numbers = [dice.randrange(KEYS) for _ in range(PIPELINE)]
            connection.sendall(b"".join(_set(number, dice) for number in numbers))
            for _ in numbers:
                _expect(replies.readline(), b"STORED\r\n")
            keys = (b"%d" % dice.randrange(KEYS) for _ in numbers)
            connection.sendall(b"".join(b"get %s\r\n" % key for key in keys))
            for _ in numbers:
                _check_reply_to_get(replies)
            count += 2 * PIPELINE
    return count


def _set(number: int, dice: random.Random) -> bytes:
    """Sizes go from 10 bytes to 300 KB, and most are small."""
    size = int(10 * 30_000 ** (dice.random() ** 2))
    head = b"set %d 0 %d %d\r\n" % (number, dice.choice(TTL_SECONDS), size)
    return head + NOISE[number : number + size] + b"\r\n"


def _check_reply_to_get(replies: BinaryIO) -> None:
    line = replies.readline()
    if line.startswith(b"VALUE "):
        number, _, size = map(int, line.split()[1:])
        _expect(replies.read(size + 2), NOISE[number : number + size] + b"\r\n")
        line = replies.readline()
    _expect(line, b"END\r\n")


def _expect(got: bytes, right: bytes) -> None:
    if got != right:
        raise Failure(f"the soak got {got[:80]!r} in place of {right[:80]!r}")
