"""A master starts beside a cluster that has two."""

import time
from collections.abc import Iterator

from fault_scenarios.fixtures import (
    FEW_KEYS,
    filled_cluster,
    loss,
    lost_at_worst,
    outcome,
)
from harness.report import Row
from harness.servers import Request

THIRD = "third"
REASON = "two masters"
REQUESTS = (
    Request("GET", "/ready"),
    Request("PUT", "/data/third", "value"),
    Request("GET", "/data/third"),
)

# Any master answers 503 at first, and a standby may take the lead after ten seconds.
WATCH_SECONDS = 12
PAUSE_SECONDS = 0.25


def refusal() -> Iterator[Row]:
    with filled_cluster(3, FEW_KEYS) as two:
        cluster = two.with_spare(THIRD, {"ROLE": "standby"})
        statuses: set[int] = set()
        end = time.monotonic() + WATCH_SECONDS
        while time.monotonic() < end:
            statuses.update(it.send(cluster.ports[THIRD])[0] for it in REQUESTS)
            time.sleep(PAUSE_SECONDS)
        says_why = any(
            REASON in it for it in cluster.get(THIRD, "/cluster")["problems"]
        )
        lost = lost_at_worst(cluster, FEW_KEYS)
    yield outcome(
        "a third master starts",
        "it answers 503 and says why; the other two serve",
        f"it answers {', '.join(map(str, sorted(statuses)))}"
        f"; its `problems` {'has' if says_why else 'lacks'} \"{REASON}\""
        f"; at the others, {loss(lost, FEW_KEYS)}",
        statuses == {503} and says_why and lost == 0,
    )
