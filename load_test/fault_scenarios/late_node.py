"""The whole cluster starts again, but for one node that is late."""

import time
from collections.abc import Iterator
from typing import Optional

from fault_scenarios.fixtures import (
    FEW_KEYS,
    GRACE_SECONDS,
    filled_cluster,
    loss,
    lost_at_worst,
    outcome,
)
from harness.report import Row
from harness.servers import MASTERS, Cluster

LATE = "aux1"
PUNCTUAL = ("aux2", "aux3")

# Counted from when the processes answer. It must be well short of REPLACE_AFTER.
PROMPT_SECONDS = 8


def after_clean_stop() -> Iterator[Row]:
    replace_after = PROMPT_SECONDS + 4
    with filled_cluster(3, FEW_KEYS, {"REPLACE_AFTER": f"{replace_after}s"}) as cluster:
        cluster.processes.stop_together(MASTERS)
        cluster.processes.stop_together(cluster.nodes)
        _start_the_punctual(cluster)
        start = time.monotonic()
        is_whole = cluster.processes.comes_true(
            lambda: lost_at_worst(cluster, FEW_KEYS) == 0, PROMPT_SECONDS
        )
        seconds = time.monotonic() - start
        without, back = _losses(cluster, replace_after - seconds)
    yield outcome(
        "after a clean stop, one node of three starts late",
        f"every key reads in under {PROMPT_SECONDS} s, and from then on",
        f"{'all' if is_whole else 'not all'} keys read after {seconds:.1f} s"
        f"; {_described(without, back)}",
        is_whole and seconds < PROMPT_SECONDS and without == back == 0,
    )


def after_crash() -> Iterator[Row]:
    replace_after = 5
    settings = {"REPLACE_AFTER": f"{replace_after}s", "SNAPSHOT_INTERVAL": "1s"}
    with filled_cluster(3, FEW_KEYS, settings) as cluster:
        # An interval, and the time that a save takes on a busy machine.
        time.sleep(3)
        cluster.processes.kill_all()
        _start_the_punctual(cluster)
        without, back = _losses(cluster, replace_after)
    yield outcome(
        "after `kill -9` of everything, one node of three starts late",
        "every key reads once `REPLACE_AFTER` is over",
        _described(without, back),
        without == back == 0,
    )


def _start_the_punctual(cluster: Cluster) -> None:
    for name in (*PUNCTUAL, *MASTERS):
        cluster.start(name)
    cluster.await_alive(*PUNCTUAL, *MASTERS)


def _losses(
    cluster: Cluster, due_seconds: float
) -> tuple[Optional[int], Optional[int]]:
    """The keys lost once the late node is replaced, and once it has returned."""
    cluster.processes.comes_true(
        lambda: cluster.is_healthy_on(PUNCTUAL), due_seconds + GRACE_SECONDS
    )
    without = lost_at_worst(cluster, FEW_KEYS)
    cluster.start(LATE)
    cluster.await_healthy_on(cluster.nodes)
    return without, lost_at_worst(cluster, FEW_KEYS)


def _described(without: Optional[int], back: Optional[int]) -> str:
    return (
        f"past `REPLACE_AFTER`, {loss(without, FEW_KEYS)}"
        f"; with the node back, {loss(back, FEW_KEYS)}"
    )
