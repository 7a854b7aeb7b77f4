"""Small values through the Redis protocol, beside twemproxy and one Redis."""

from functools import partial

from benchmarks.comparison import (
    ONE_REDIS,
    OURS,
    PROXIED_REDIS,
    REPLICATED_REDIS,
    Contest,
    Stage,
    Turn,
    Work,
)
from harness.processes import Failure
from loads.batches import REDIS, Entries
from loads.redis_load import RedisServer, Shape

TARGETS = {
    Shape("GET", 16): (2.1, 2.9),
    Shape("SET", 16): (1.3, 1.9),
    Shape("GET", 1): (1.15, 1.35),
    Shape("SET", 1): (0.9, 1.0),
}


def small_values(stage: Stage, server: str, shape: Shape) -> Turn:
    port = stage.redis_port(server)
    stage.once(("small values", port), Entries(port, REDIS, Shape.keys).write)
    return partial(RedisServer(server, port).run, shape)


def beside_proxies(shape: Shape, stage: Stage) -> Contest:
    servers = [OURS, PROXIED_REDIS, REPLICATED_REDIS]
    servers += [ONE_REDIS] if shape.depth > 1 else []

    def check() -> None:
        for server in servers:
            entries = Entries(stage.redis_port(server), REDIS, shape.keys)
            if not entries.count_overwritten() and shape.command == "SET":
                raise Failure(f"{server} did not store what was written")

    return Contest({it: small_values(stage, it, shape) for it in servers}, check)


WORKS = [
    Work(str(shape), "commands", partial(beside_proxies, shape), targets)
    for shape, targets in TARGETS.items()
]
