"""Requests for 100 keys at once, and large values."""

import random
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Optional

from benchmarks.comparison import (
    OURS,
    PROXIED_REDIS,
    REPLICATED_REDIS,
    Contest,
    Stage,
    Tallies,
    Turn,
    Work,
)
from benchmarks.pipelines import beside_proxies, small_values
from benchmarks.throughput import GROUP, GROUPS, KEYS, beside_webdis, get_all, put_all
from harness.peers import start_memcached, start_twemproxy
from harness.report import Row, Verdict, rate
from harness.rounds import VALUE_BYTES
from loads.batches import KEY, MEMCACHED, Dialect, Entries
from loads.memcached_reads import END, Reads
from loads.redis_load import RANDOM_KEY, RedisServer, Shape

MGET = Shape("MGET", 1, len(KEYS), arguments=(RANDOM_KEY,) * GROUP)
MSET = replace(MGET, command="MSET", arguments=(RANDOM_KEY, "c" * VALUE_BYTES) * GROUP)
FEW_CLIENTS = 8
MAX_EXPIRE_RATIO = 2


def _http_reads(stage: Stage) -> Contest:
    return beside_webdis(stage, [get_all(keys) for keys in GROUPS], MGET)


def _http_writes(stage: Stage) -> Contest:
    value = "c" * VALUE_BYTES
    return beside_webdis(stage, [put_all(keys, value) for keys in GROUPS], MSET, value)


def _memcached_reads(stage: Stage) -> Contest:
    shards = [start_memcached(stage.processes, 256, f"memcached-{n}") for n in range(3)]
    ports = {
        OURS: stage.cluster.ports["memcached"],
        "twemproxy, three memcached": start_twemproxy(
            stage.processes, shards, is_redis=False
        ),
    }
    requests = [
        b"get %s\r\n" % b" ".join(KEY % n for n in range(start, start + GROUP))
        for start in range(0, len(KEYS), GROUP)
    ]
    whole_bytes = GROUP * len(MEMCACHED.found(0).removesuffix(END))
    turns: dict[str, Turn] = {}
    for server, port in ports.items():
        Entries(port, MEMCACHED, len(KEYS)).write()
        turns[server] = Reads(port, requests, whole_bytes, FEW_CLIENTS).run
    like = replace(MGET, connections=FEW_CLIENTS)
    turns[REPLICATED_REDIS] = small_values(stage, REPLICATED_REDIS, like)
    return Contest(turns)


@dataclass(frozen=True)
class Values:
    """Entries that have the same value, under keys of their own."""

    size: str
    value_bytes: int
    keys: int
    compresses: bool = False

    def __str__(self) -> str:
        return f"{self.size}, {'compressible' if self.compresses else 'random'}"

    def value(self) -> bytes:
        """Compressible ones have 64 letters, as redis-benchmark's own values do.
        None has a zero byte, at which redis-benchmark would cut it short."""
        letters = range(48, 112) if self.compresses else range(1, 256)
        return bytes(random.Random(1).choices(letters, k=self.value_bytes))

    def shape(self, command: str, *arguments: str) -> Shape:
        return Shape(
            command,
            1,
            self.keys,
            value_bytes=self.value_bytes,
            arguments=(self._prefix + RANDOM_KEY, *arguments),
            last_argument=self.value() if command == "SET" else b"",
        )

    def written_to(self, stage: Stage, server: str) -> Entries:
        """Reading them back asks only for their lengths."""
        value, prefix = self.value(), self._prefix.encode()
        dialect = Dialect(
            lambda n: _command(b"SET", prefix + KEY % n, value),
            lambda n: b"+OK\r\n",
            lambda n: _command(b"STRLEN", prefix + KEY % n),
            lambda n: b":%d\r\n" % len(value),
        )
        entries = Entries(stage.redis_port(server), dialect, self.keys, batch=4)
        stage.once((self, server), entries.write)
        return entries

    @property
    def _prefix(self) -> str:
        return f"{self.value_bytes}:{self.compresses:d}:"


def _command(*words: bytes) -> bytes:
    parts = (b"$%d\r\n%s\r\n" % (len(word), word) for word in words)
    return b"*%d\r\n%s" % (len(words), b"".join(parts))


def _require_held(held: Collection[Entries]) -> None:
    for entries in held:
        entries.require_held()


def _large_values(command: str, values: Values, stage: Stage) -> Contest:
    held = {it: values.written_to(stage, it) for it in (OURS, PROXIED_REDIS)}
    shape = values.shape(command)
    return Contest(
        {it: partial(RedisServer(it, held[it].port).run, shape) for it in held},
        partial(_require_held, held.values()),
    )


def _large(
    command: str, values: Values, targets: Optional[tuple[float, float]] = None
) -> Work:
    prepare = partial(_large_values, command, values)
    return Work(f"{command} of {values}", "large values", prepare, targets)


def _expire(stage: Stage) -> Contest:
    sizes = {f"{OURS}: {it.size}": it for it in (MEGABYTE, SMALL)}
    held = [values.written_to(stage, OURS) for values in sizes.values()]
    server = RedisServer(OURS, stage.redis_port(OURS))
    shapes = {
        name: replace(values.shape("EXPIRE", "86400"), connections=FEW_CLIENTS)
        for name, values in sizes.items()
    }

    def cells(tallies: Tallies) -> Row:
        large, small = (tally.per_second for tally in tallies.values())
        is_met = small <= MAX_EXPIRE_RATIO * large
        return {
            f"rate at {MEGABYTE.size}": rate(large),
            f"rate at {SMALL.size}": rate(small),
            "times as slow": f"{small / large:.2f}",
            "at most": Verdict(f"{MAX_EXPIRE_RATIO}×", is_met),
        }

    return Contest(
        {name: partial(server.run, shape) for name, shape in shapes.items()},
        partial(_require_held, held),
        cells,
    )


SMALL = Values("100 bytes", 100, 50)
TEN_KB = Values("10 KB", 10_000, 2000)
HUNDRED_KB = Values("100 KB", 100_000, 500)
MEGABYTE = Values("1 MB", 1_000_000, 50)

BATCHES = [
    Work(f"MGET of {GROUP}", "commands", partial(beside_proxies, MGET), (1.1, 1.5)),
    Work(f"memcached `get` of {GROUP}", "memcached", _memcached_reads, (0.9, 1.2)),
    Work(f"`POST /data/bulk/get` of {GROUP}", "HTTP", _http_reads, (1.0, 1.5)),
    Work(f"`POST /data/bulk` of {GROUP}", "HTTP", _http_writes, (0.6, 1.0)),
]
LARGE_VALUES = [
    _large("GET", HUNDRED_KB, (0.75, 1.0)),
    _large("SET", HUNDRED_KB, (0.5, 0.7)),
    _large("GET", replace(HUNDRED_KB, compresses=True)),
    _large("SET", replace(HUNDRED_KB, compresses=True)),
    Work(f"EXPIRE of {MEGABYTE}", "large values", _expire),
]
OTHER_SIZES = [
    _large(command, replace(values, compresses=True))
    for values in (TEN_KB, MEGABYTE)
    for command in ("SET", "GET")
]
