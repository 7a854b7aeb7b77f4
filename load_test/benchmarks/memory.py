"""The resident memory of one node, memcached and Redis with many small entries."""

import time

from harness.peers import start_memcached, start_redis
from harness.processes import process_group
from harness.report import Rows, Verdict, mebibytes, progress
from harness.rounds import Plan
from harness.servers import Cluster
from loads.batches import MEMCACHED, REDIS, Entries

REACH_BYTES = 190
AIM_BYTES = 160

# Longer than the default SNAPSHOT_INTERVAL, so that what syncing takes is counted.
SETTLE_SECONDS = 12


def room_mebibytes(entries: int) -> int:
    """Far more than they need, so that none is evicted."""
    return max(256, entries * 400 >> 20)


def rows(plan: Plan) -> Rows:
    count, room = plan.entries, room_mebibytes(plan.entries)
    with process_group() as processes:
        cluster = Cluster.launch(processes, 1, {"MAX_MEMORY": f"{room}m"})
        servers = {
            "aux1": Entries(cluster.ports["redis"], REDIS, count),
            "memcached": Entries(start_memcached(processes, room), MEMCACHED, count),
            "redis": Entries(start_redis(processes), REDIS, count),
        }
        empty = {name: processes.resident_bytes(name) for name in servers}
        for name, entries in servers.items():
            progress(f"filling {name}")
            entries.write()
        time.sleep(SETTLE_SECONDS)
        full = {name: processes.resident_bytes(name) for name in servers}
        for name, entries in servers.items():
            progress(
                f"{name}: from {mebibytes(empty[name])} to {mebibytes(full[name])}"
            )
            entries.require_held()
    ours, memcached, redis = (full[name] / count for name in servers)
    growth = ours - empty["aux1"] / count
    yield {
        "work": f"resident bytes an entry, of {count:,}",
        "Ringcache": f"{ours:.1f} ({growth:.0f} over an empty node)",
        "peer": f"memcached {memcached:.0f}, Redis {redis:.0f}",
        "ratio": f"{ours / memcached:.2f}",
        "reach": Verdict(str(REACH_BYTES), ours <= REACH_BYTES),
        "aim": Verdict(str(AIM_BYTES), ours <= AIM_BYTES, is_aim=True),
    }
