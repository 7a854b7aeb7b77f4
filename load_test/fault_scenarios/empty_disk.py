"""Nodes start again with an empty disk, while their /ready is watched."""

from collections.abc import Iterator

from fault_scenarios.fixtures import FEW_KEYS, filled_cluster, outcome, wipe
from harness.processes import Failure
from harness.report import Row
from harness.servers import Cluster, Request

# Catching up takes over a second, so that it cannot end between two questions.
SETTINGS = {"REBALANCE_RATE": "512k"}

# The time from a node's start to its first probe can be short.
POLL_SECONDS = 0.005
TIMEOUT_SECONDS = 60


def readiness() -> Iterator[Row]:
    with filled_cluster(3, FEW_KEYS, SETTINGS) as cluster:
        counts = [_restart(cluster, node) for node in cluster.nodes]
    yield outcome(
        "each of three nodes starts again with an empty disk",
        "`/ready` is never 200 before the node has its keys",
        "the first 200 comes with "
        + "; ".join(f"{held:,.0f} of {due:,.0f} keys" for held, due in counts),
        all(held >= due > 0 for held, due in counts),
    )


def _restart(cluster: Cluster, node: str) -> tuple[float, float]:
    """The entries that it holds when it first says that it is ready, and before."""
    due = cluster.metric(node, "auxiliary_entries")
    cluster.processes.stop(node)
    wipe(cluster, node)
    cluster.start(node)
    ready, port = Request("GET", "/ready"), cluster.ports[node]
    if not cluster.processes.comes_true(
        lambda: ready.send(port)[0] == 200, TIMEOUT_SECONDS, POLL_SECONDS
    ):
        raise Failure(f"{node} is not ready after {TIMEOUT_SECONDS} s")
    held = cluster.metric(node, "auxiliary_entries")
    cluster.await_healthy_on(cluster.nodes)
    return held, due
