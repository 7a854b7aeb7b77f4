"""Requests a second through HTTP, beside webdis."""

import json
import time
from collections.abc import Mapping, Sequence
from functools import partial

from benchmarks.comparison import OURS, REPLICATED_REDIS, Contest, Stage, Turn, Work
from benchmarks.pipelines import small_values
from harness.processes import Failure
from harness.rounds import VALUE_BYTES
from harness.servers import Request
from loads.redis_load import Shape
from loads.wrk import replay

WEBDIS = "webdis"
WEBDIS_DRAIN_SECONDS = 0.5

# Apart from the keys of redis-benchmark, whose values JSON would have to escape.
KEYS = [f"web:{n:012d}" for n in range(10_000)]
GROUP = 100
GROUPS = [KEYS[start : start + GROUP] for start in range(0, len(KEYS), GROUP)]

# For each server, the request that does the same work.
Requests = Mapping[str, Request]


def get(key: str) -> Requests:
    return {OURS: Request("GET", f"/data/{key}"), WEBDIS: Request("GET", f"/GET/{key}")}


def put(key: str, value: str) -> Requests:
    return {
        OURS: Request("POST", "/data", json.dumps({"key": key, "value": value})),
        WEBDIS: Request("POST", "/", f"SET/{key}/{value}"),
    }


def get_all(keys: Sequence[str]) -> Requests:
    return {
        OURS: Request("POST", "/data/bulk/get", json.dumps(keys)),
        WEBDIS: Request("POST", "/", f"MGET/{'/'.join(keys)}"),
    }


def put_all(keys: Sequence[str], value: str) -> Requests:
    entries = [{"key": key, "value": value} for key in keys]
    pairs = (f"{key}/{value}" for key in keys)
    return {
        OURS: Request("POST", "/data/bulk", json.dumps(entries)),
        WEBDIS: Request("POST", "/", f"MSET/{'/'.join(pairs)}"),
    }


def beside_webdis(
    stage: Stage, requests: Sequence[Requests], like: Shape, written: str = ""
) -> Contest:
    """Redis with replicas has no HTTP, and is sent the command that is `like` these."""
    ports = {OURS: stage.cluster.ports["primary"], WEBDIS: stage.webdis_port}

    def fill() -> None:
        for keys in GROUPS:
            for server, request in put_all(keys, "a" * VALUE_BYTES).items():
                request.expect_ok(ports[server])

    def check() -> None:
        """A status of 200 alone does not show that a write took effect."""
        # webdis gives what it owed a closed connection to the next one that opens.
        time.sleep(WEBDIS_DRAIN_SECONDS)
        for key in GROUPS[0]:
            for server, request in get(key).items():
                if written not in request.expect_ok(ports[server]):
                    raise Failure(f"{server} did not store what was written to {key}")

    stage.once("HTTP values", fill)
    folder = stage.processes.folder
    turns: dict[str, Turn] = {
        server: partial(replay, port, [it[server] for it in requests], folder)
        for server, port in ports.items()
    }
    turns[REPLICATED_REDIS] = small_values(stage, REPLICATED_REDIS, like)
    return Contest(turns, check)


def _reads(stage: Stage) -> Contest:
    return beside_webdis(stage, [get(key) for key in KEYS], Shape("GET", 1, len(KEYS)))


def _writes(stage: Stage) -> Contest:
    value = "b" * VALUE_BYTES
    requests = [put(key, value) for key in KEYS]
    return beside_webdis(stage, requests, Shape("SET", 1, len(KEYS)), value)


WORKS = [
    Work("`GET /data/{key}`", "HTTP", _reads, (0.9, 1.1)),
    Work("`POST /data`", "HTTP", _writes, (0.8, 1.0)),
]
