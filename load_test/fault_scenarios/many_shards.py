"""Calls that walk all keys, on a node whose memory and cores give it many shards."""

import os
from collections.abc import Iterator

from fault_scenarios.fixtures import FEW_KEYS, filled_cluster, outcome
from harness.processes import Failure
from harness.report import Row
from harness.resp import ask_redis
from loads.traffic import filling, read_all

MAX_PAGES = 2000


def walks() -> Iterator[Row]:
    # A node takes its memory as it fills, so this one needs little.
    options = f"{os.environ.get('JAVA_OPTS', '')} -XX:ActiveProcessorCount=96"
    large = {"MAX_MEMORY": "8g", "JAVA_OPTS": options}
    keys = filling(FEW_KEYS).keys()
    with filled_cluster(1, FEW_KEYS, own_settings={"aux1": large}) as cluster:
        scanned = len(keys & _scan(cluster.ports["redis"]))
        counted = int(ask_redis(cluster.ports["redis"], "DBSIZE")[0].lstrip(":"))
        cluster.purge(os.path.commonprefix(list(keys)))
        left = len(read_all(cluster.ports["primary"], keys))
    yield outcome(
        f"a node with 8 GiB and 96 cores holds {FEW_KEYS:,} keys",
        "`SCAN` and `DBSIZE` see all; a purge by prefix leaves none",
        f"`SCAN` lists {scanned:,}; `DBSIZE` is {counted:,}; the purge leaves {left:,}",
        scanned == counted == FEW_KEYS and not left,
    )


def _scan(port: int) -> set[str]:
    cursor = "0"
    listed: set[str] = set()
    for _ in range(MAX_PAGES):
        cursor, *keys = ask_redis(port, f"SCAN {cursor} COUNT 1000")
        listed.update(keys)
        if cursor == "0":
            return listed
    raise Failure(f"SCAN is not through after {MAX_PAGES:,} pages")
