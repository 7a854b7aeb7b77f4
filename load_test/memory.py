"""The resident memory of one node that holds many small entries."""

import json
import time
from dataclasses import dataclass

from processes import Failure, process_group
from servers import Cluster, Request

BATCH = 1000
VALUE = "v" * 100
TTL_SECONDS = 86_400

# Far more than an entry needs, so that none is evicted.
ROOM_BYTES_PER_ENTRY = 400

# Longer than the default SNAPSHOT_INTERVAL, so that what syncing takes is counted.
SETTLE_SECONDS = 12


@dataclass(frozen=True)
class Footprint:
    empty_bytes: int
    full_bytes: int


def keys(start: int, entries: int) -> list[str]:
    return [f"key:{n:012d}" for n in range(start, min(start + BATCH, entries))]


def measure(entries: int) -> Footprint:
    room = max(256 << 20, entries * ROOM_BYTES_PER_ENTRY)
    with process_group() as processes:
        port = Cluster.launch(processes, 1, {"MAX_MEMORY": str(room)}).ports["primary"]
        empty_bytes = processes.resident_bytes("aux1")
        for start in range(0, entries, BATCH):
            batch = [
                {"key": key, "value": VALUE, "ttl": TTL_SECONDS}
                for key in keys(start, entries)
            ]
            Request("POST", "/data/bulk", json.dumps(batch)).expect_ok(port)
        time.sleep(SETTLE_SECONDS)
        full_bytes = processes.resident_bytes("aux1")

        for start in range(0, entries, BATCH):
            asked = keys(start, entries)
            has = Request("POST", "/data/bulk/has", json.dumps(asked))
            answer = json.loads(has.expect_ok(port))
            if not all(answer[key]["ok"] for key in asked):
                raise Failure(f"the node lost entries from {asked[0]} on")
    return Footprint(empty_bytes, full_bytes)
