"""Thirty nodes: their balance, their idle cost, and how fast a view spreads."""

import statistics
import time

from harness.processes import Failure, process_group
from harness.report import Rows, mebibytes, progress
from harness.rounds import Plan
from harness.servers import Cluster, Request
from loads.batches import REDIS, Entries

NODES = 30
KEYS = 600_000
IDLE_SECONDS = 30


def rows(plan: Plan) -> Rows:
    with process_group() as processes:
        progress(f"starting {NODES} nodes")
        cluster = Cluster.launch(processes, NODES, {})
        Entries(cluster.ports["redis"], REDIS, KEYS).write()
        counts = [cluster.metric(node, "auxiliary_entries") for node in cluster.nodes]
        mean = statistics.mean(counts)

        progress("idling")
        time.sleep(IDLE_SECONDS)
        before = {name: processes.cpu_seconds(name) for name in processes.names}
        time.sleep(IDLE_SECONDS)
        share = {
            name: (processes.cpu_seconds(name) - spent) / IDLE_SECONDS
            for name, spent in before.items()
        }
        node_share = statistics.mean(share[node] for node in cluster.nodes)
        resident = statistics.mean(map(processes.resident_bytes, cluster.nodes))
        spread = statistics.median(_spread_seconds(cluster) for _ in range(plan.rounds))
    yield {
        "nodes": str(NODES),
        "emptiest; fullest": f"{min(counts) / mean:.2f}; {max(counts) / mean:.2f}",
        "idle node": f"{node_share:.1%} of a core, {mebibytes(resident)}",
        "idle primary": f"{share['primary']:.1%} of a core",
        "a new view is on every disk": f"{spread:.2f} s",
    }


def _spread_seconds(cluster: Cluster) -> float:
    """Purging everything is a change of view that moves no keys."""
    cluster.await_healthy_on(cluster.nodes)
    time.sleep(2)
    folder = cluster.processes.folder / "data"
    start = time.time()
    Request("POST", "/purge", '{"all":true}').expect_ok(cluster.ports["primary"])
    time.sleep(2)
    saved = [(folder / node / "view.json").stat().st_mtime for node in cluster.nodes]
    if min(saved) < start:
        raise Failure("a node has not saved the new view")
    return max(saved) - start
