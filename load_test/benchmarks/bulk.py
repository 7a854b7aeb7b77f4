"""Requests for 100 keys at once, and values of 10 KB and 1 MB."""

import json
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from benchmarks.throughput import KEYS, filled_ringcache, filled_webdis, replay
from harness.peers import (
    start_memcached,
    start_sharded_redis,
    start_twemproxy,
    start_webdis,
)
from harness.processes import Processes, process_group
from harness.report import Row, Rows
from harness.rounds import Load, Plan, alternate, compared, warm_up
from harness.servers import Cluster, Request
from loads.batches import KEY, MEMCACHED, VALUE, Dialect, Entries
from loads.redis_load import RedisServer, Shape

GROUP = 100
GROUPS = [range(start, start + GROUP) for start in range(0, len(KEYS), GROUP)]
READERS = 8
LARGE = {"10 KB": (10_000, 2000), "1 MB": (1_000_000, 50)}


def rows(plan: Plan) -> Rows:
    with process_group() as processes:
        cluster = Cluster.launch(processes, 3, {})
        yield from _http(cluster, processes, plan)
        yield _memcached(cluster, processes, plan)
        yield from _large_values(cluster, processes, plan)
        processes.require_alive()


def _compare(work: str, loads: Mapping[str, Load], plan: Plan) -> Row:
    for name, load in loads.items():
        warm_up([load], plan.warm_up // 2 if name == "Ringcache" else 1)
    return compared(work, alternate(work, loads, plan), list(loads)[1])


def _http(cluster: Cluster, processes: Processes, plan: Plan) -> Rows:
    ours = filled_ringcache(cluster.ports["primary"])
    peer = filled_webdis(start_webdis(processes))
    groups = [[KEYS[n] for n in group] for group in GROUPS]
    value = "c" * len(VALUE % 0)
    bodies: dict[str, list[tuple[object, str]]] = {
        "/data/bulk/get": [(keys, f"MGET/{'/'.join(keys)}") for keys in groups],
        "/data/bulk": [
            (
                [{"key": key, "value": value} for key in keys],
                "/".join(["MSET", *(f"{key}/{value}" for key in keys)]),
            )
            for keys in groups
        ],
    }
    for path, pairs in bodies.items():
        requests = {
            ours: [Request("POST", path, json.dumps(pair[0])) for pair in pairs],
            peer: [Request("POST", "/", pair[1]) for pair in pairs],
        }
        loads = {
            server.name: partial(replay, server.port, its, processes.folder)
            for server, its in requests.items()
        }
        yield _compare(f"`POST {path}` of {GROUP} keys", loads, plan)


def _memcached(cluster: Cluster, processes: Processes, plan: Plan) -> Row:
    shards = [start_memcached(processes, 256, f"memcached-{n}") for n in range(3)]
    ports = {
        "Ringcache": cluster.ports["memcached"],
        "twemproxy": start_twemproxy(processes, shards, is_redis=False),
    }
    for port in ports.values():
        Entries(port, MEMCACHED, len(KEYS)).write()
    loads = {name: partial(_get_groups, port) for name, port in ports.items()}
    return _compare(f"memcached `get` of {GROUP} keys", loads, plan)


def _get_groups(port: int, seconds: int) -> float:
    asked = [b"get %s\r\n" % b" ".join(KEY % n for n in it) for it in GROUPS]
    end = b"END\r\n"
    found = [
        b"".join(MEMCACHED.found(n).removesuffix(end) for n in it) + end
        for it in GROUPS
    ]
    dialect: Dialect = replace(
        MEMCACHED, read=asked.__getitem__, found=found.__getitem__
    )
    start = time.monotonic()

    def read(reader: int) -> int:
        count = 0
        while time.monotonic() < start + seconds:
            Entries(port, dialect, len(GROUPS), batch=1).require_held()
            count += len(GROUPS)
        return count

    with ThreadPoolExecutor(READERS) as threads:
        return sum(threads.map(read, range(READERS))) / (time.monotonic() - start)


def _large_values(cluster: Cluster, processes: Processes, plan: Plan) -> Rows:
    servers = (
        RedisServer("Ringcache", cluster.ports["redis"]),
        RedisServer("twemproxy", start_sharded_redis(processes)),
    )
    for size, (value_bytes, keys) in LARGE.items():
        write = Shape("SET", 1, keys=keys, value_bytes=value_bytes)
        for server in servers:
            # The keys are random, and this many leave none out.
            server.send(write, 20 * keys)
        for shape in (write, replace(write, command="GET")):
            loads = {it.name: partial(it.load, shape) for it in servers}
            yield _compare(f"{shape.command} of {size}", loads, plan)
