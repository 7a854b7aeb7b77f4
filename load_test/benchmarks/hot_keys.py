"""Skewed and uniform reads, with hot-key copies and without."""

import random
from functools import partial

from harness.processes import Processes, process_group
from harness.report import Rows
from harness.rounds import Load, Plan, alternate, compared, warm_up
from harness.servers import Cluster, Request
from loads.batches import KEY, REDIS, Entries
from loads.redis_load import RedisServer, Shape
from loads.wrk import replay_rate

KEYS = [(KEY % n).decode() for n in range(10_000)]
ZIPF_EXPONENT = 1.2


def _loads(processes: Processes, settings: dict[str, str]) -> dict[str, Load]:
    ports = Cluster.launch(processes, 3, settings).ports
    redis = RedisServer("Ringcache", ports["redis"])
    Entries(redis.port, REDIS, Shape.keys).write()
    weights = [rank**-ZIPF_EXPONENT for rank in range(1, len(KEYS) + 1)]
    skewed = random.Random(1).choices(KEYS, weights, k=2 * len(KEYS))

    def http(keys: list[str]) -> Load:
        requests = [Request("GET", f"/data/{key}") for key in keys]
        return partial(replay_rate, ports["primary"], requests, processes.folder)

    return {
        "GET, `-P 16`, ten keys": partial(redis.load, Shape("GET", 16, keys=10)),
        "GET, `-P 16`, uniform": partial(redis.load, Shape("GET", 16)),
        f"`GET /data/{{key}}`, Zipf {ZIPF_EXPONENT}": http(skewed),
        "`GET /data/{key}`, uniform": http(KEYS),
    }


def rows(plan: Plan) -> Rows:
    with process_group() as copying, process_group() as plain:
        clusters = {
            "Ringcache": _loads(copying, {}),
            "no copies": _loads(plain, {"HOT_KEY_RATE": "0"}),
        }
        for loads in clusters.values():
            warm_up(list(loads.values()), plan.warm_up)
        for work in clusters["Ringcache"]:
            turns = {name: loads[work] for name, loads in clusters.items()}
            yield compared(work, alternate(work, turns, plan), "no copies")
