"""Clients that keep a cluster busy, check what they read, and time each request."""

import http.client
import json
import random
import threading
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Optional

from harness.processes import HOST
from harness.servers import Request

KEYS_PER_CLIENT = 200
TIMEOUT_SECONDS = 20
BATCH = 1000

# Leaves the cores to the cluster.
PAUSE_SECONDS = 0.002

# None is a miss, or a delete.
Value = Optional[str]


@dataclass(frozen=True)
class Sample:
    is_write: bool
    seconds: float
    failure: str


@dataclass
class Log:
    """What the clients saw. Appending to a list is safe from any thread."""

    samples: list[Sample] = field(default_factory=list)
    wrong_reads: list[str] = field(default_factory=list)

    def problems(self) -> list[str]:
        return self.wrong_reads + [it.failure for it in self.samples if it.failure]

    def is_clean(self) -> bool:
        return bool(self.samples) and not self.problems()

    def p99_millis(self) -> float:
        seconds = sorted(it.seconds for it in self.samples)
        return 1000 * seconds[len(seconds) * 99 // 100]


@dataclass
class Key:
    """A key with one writer, and the values that a read may return."""

    name: str
    # A delete that failed excuses every later miss, so some keys are never deleted.
    may_be_deleted: bool
    acknowledged: Value = None
    # A write that failed may still land, at any time.
    undecided: set[Value] = field(default_factory=set)

    def allows(self, value: Value) -> bool:
        return value == self.acknowledged or value in self.undecided


class Client:
    """Writes, deletes and reads keys of its own, through any of the given masters."""

    def __init__(self, ports: Sequence[int], log: Log) -> None:
        self._log = log
        self._random = random.Random()
        prefix = f"traffic:{self._random.getrandbits(64):x}"
        self._keys = [Key(f"{prefix}:{n}", n % 2 == 0) for n in range(KEYS_PER_CLIENT)]
        self._writes = 0
        self._connections = [
            http.client.HTTPConnection(HOST, port, timeout=TIMEOUT_SECONDS)
            for port in ports
        ]

    def run(self, stop: threading.Event) -> None:
        while not stop.wait(PAUSE_SECONDS):
            key = self._random.choice(self._keys)
            choice = self._random.random()
            if choice < 0.6:
                self._read(key)
            else:
                self._writes += 1
                deletes = key.may_be_deleted and choice > 0.8
                self._write(key, None if deletes else f"value {self._writes}")
        for connection in self._connections:
            connection.close()

    def _read(self, key: Key) -> None:
        status, text = self._send(Request("GET", f"/data/{key.name}?raw"))
        value = text if status == 200 else None
        if status and not key.allows(value):
            wrong = f"{key.name} read as {value!r}, not {key.acknowledged!r}"
            self._log.wrong_reads.append(wrong)

    def _write(self, key: Key, value: Value) -> None:
        method = "DELETE" if value is None else "PUT"
        status, _ = self._send(Request(method, f"/data/{key.name}", value or ""))
        if status:
            key.acknowledged = value
        else:
            key.undecided.add(value)

    def _send(self, request: Request) -> tuple[int, str]:
        """Logs the request. The status is 200, 404, or 0 for any failure."""
        connection = self._random.choice(self._connections)
        start = time.monotonic()
        try:
            connection.request(request.method, request.path, request.body.encode())
            response = connection.getresponse()
            status, text = response.status, response.read().decode()
        except (OSError, http.client.HTTPException) as error:
            connection.close()
            status, text = 0, repr(error)
        is_answer = status == 200 or (status == 404 and request.method != "PUT")
        failure = "" if is_answer else f"{request.method} answered {status}: {text}"
        seconds = time.monotonic() - start
        is_write = request.method != "GET"
        self._log.samples.append(Sample(is_write, seconds, failure))
        return status if is_answer else 0, text


@contextmanager
def traffic(ports: Sequence[int]) -> Iterator[Log]:
    """Runs one client on each master and two on all, from a second before the block
    until a second after it. The log is complete once the block has been left."""
    log = Log()
    stop = threading.Event()
    threads = [
        threading.Thread(target=Client(its_ports, log).run, args=[stop], daemon=True)
        for its_ports in [*([port] for port in ports), ports, ports]
    ]
    for thread in threads:
        thread.start()
    try:
        time.sleep(1)
        yield log
        time.sleep(1)
    finally:
        stop.set()
    for thread in threads:
        thread.join()


def fill(port: int, count: int) -> None:
    """Writes keys that no client touches, so that a lost one stays lost."""
    for pairs in _batches(count):
        write_all(port, pairs)


def count_lost(port: int, count: int) -> int:
    """How many of the keys from fill() do not read as they were written."""
    return sum(count_unlike(read_all(port, pairs), pairs) for pairs in _batches(count))


def filling(count: int) -> dict[str, str]:
    """What fill() writes."""
    return {key: value for pairs in _batches(count) for key, value in pairs.items()}


def count_unlike(found: Mapping[str, str], expected: Mapping[str, Value]) -> int:
    return sum(found.get(key) != value for key, value in expected.items())


def write_all(port: int, pairs: Mapping[str, str]) -> None:
    entries = [{"key": key, "value": value} for key, value in pairs.items()]
    Request("POST", "/data/bulk", json.dumps(entries)).expect_ok(port)


def read_all(port: int, keys: Iterable[str]) -> dict[str, str]:
    """One bulk call, so at most 10,000 keys. Misses are left out."""
    request = Request("POST", "/data/bulk/get", json.dumps(list(keys)))
    return dict(json.loads(request.expect_ok(port)))


def _batches(count: int) -> Iterator[dict[str, str]]:
    for start in range(0, count, BATCH):
        numbers = range(start, min(start + BATCH, count))
        yield {f"key:{n:012d}": f"{n:0100d}" for n in numbers}
