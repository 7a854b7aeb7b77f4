"""A node joins while another keeps freezing."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from fault_scenarios.fixtures import (
    filled_cluster,
    frozen,
    loss,
    lost_at_worst,
    outcome,
)
from harness.report import Row
from harness.servers import Cluster

NEWCOMER = "aux4"
FROZEN_SECONDS = 4
CYCLE_SECONDS = 11

# Together they make a join longer than the quiet time between two freezes.
KEYS = 15_000
SETTINGS = {"REBALANCE_RATE": "256k"}


def join() -> Iterator[Row]:
    with _joining() as (cluster, start):
        cluster.processes.wait_until("the join ends", lambda: cluster.is_up(NEWCOMER))
        usual = time.monotonic() - start
    with _joining() as (cluster, start):
        has_ended = _flap_until_joined(cluster, start + 2 * usual)
        seconds = time.monotonic() - start
        cluster.await_healthy_on(cluster.nodes)
        lost = lost_at_worst(cluster, KEYS)
    yield outcome(
        f"a node joins while another freezes for {FROZEN_SECONDS} s"
        f" in every {CYCLE_SECONDS}",
        "it takes at most twice the usual time; no key is lost",
        f"{'ended' if has_ended else 'not ended'} after {seconds:.1f} s"
        f", undisturbed {usual:.1f} s; {loss(lost, KEYS)}",
        has_ended and lost == 0,
    )


@contextmanager
def _joining() -> Iterator[tuple[Cluster, float]]:
    """A cluster whose join has just begun, and when it was asked for."""
    with filled_cluster(3, KEYS, SETTINGS) as three:
        cluster = three.with_spare(NEWCOMER)
        start = time.monotonic()
        cluster.join(NEWCOMER)
        yield cluster, start


def _flap_until_joined(cluster: Cluster, deadline: float) -> bool:
    def ends_within(seconds: float) -> bool:
        left = min(seconds, deadline - time.monotonic())
        return cluster.processes.comes_true(lambda: cluster.is_up(NEWCOMER), left)

    while time.monotonic() < deadline:
        with frozen(cluster, "aux1"):
            has_ended = ends_within(FROZEN_SECONDS)
        if has_ended or ends_within(CYCLE_SECONDS - FROZEN_SECONDS):
            return True
    return False
