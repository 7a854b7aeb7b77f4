"""Every node stops while the masters run, and two stay away past REPLACE_AFTER."""

import re
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from fault_scenarios.fixtures import (
    FEW_KEYS,
    GRACE_SECONDS,
    filled_cluster,
    loss,
    lost_at_worst,
    outcome,
)
from harness.processes import Failure
from harness.report import Row
from harness.servers import Cluster, Request
from loads.traffic import Value, count_unlike, filling, read_all

FIRST = "aux1"
ABSENT = ("aux2", "aux3")
REPLACE_AFTER_SECONDS = 5
SETTINGS = {
    "REPLACE_AFTER": f"{REPLACE_AFTER_SECONDS}s",
    # Too short and too slow for a stopping node to hand its keys to another.
    "HANDOFF_TIMEOUT": "1s",
    "REBALANCE_RATE": "512k",
}

# Of the keys that miss, and again of those that read.
CHANGED_KEYS = 60

# How long a report may lag behind what it reports.
REPORT_SECONDS = 3


def only_read() -> Iterator[Row]:
    with _past_replace_after() as (cluster, missing):
        single = Request("GET", f"/data/{missing[0]}")
        statuses = {single.send(port)[0] for port in cluster.master_ports}
        report = cluster.get(cluster.master_in_role("primary"), "/cluster")
        named = [it for it in ABSENT if it in " ".join(report["problems"])]
        _bring_back(cluster)
        lost = lost_at_worst(cluster, FEW_KEYS)
    # Of two owners, only the one that stopped last is waited for. So each absent node
    # is sure to be only if the first one back has no current copy at all.
    awaited = len(ABSENT) if len(missing) == FEW_KEYS else 1
    yield outcome(
        "all nodes stop, and two return after `REPLACE_AFTER`; clients only read",
        "meanwhile 404, `degraded` and the nodes named; then every key reads",
        f"meanwhile {len(missing):,} keys miss with {_listed(map(str, statuses))}"
        f", the status is `{report['status']}`, and `problems` names {_listed(named)}"
        f"; then {loss(lost, FEW_KEYS)}",
        statuses == {404}
        and report["status"] == "degraded"
        and len(named) >= awaited
        and lost == 0,
    )


def written_to() -> Iterator[Row]:
    old = filling(FEW_KEYS)
    with _past_replace_after() as (cluster, missing):
        reading = sorted(old.keys() - missing)
        keys = missing[:CHANGED_KEYS] + reading[:CHANGED_KEYS]
        # Deletes go first, while a key that misses has nothing to delete.
        changes: dict[str, Value] = dict.fromkeys(keys[::2])
        changes |= dict.fromkeys(keys[1::2], "new")
        failed = _count_failed(cluster, changes)
        cluster.processes.comes_true(lambda: not _silent(cluster), REPORT_SECONDS)
        silent = _silent(cluster)
        _bring_back(cluster)
        silent &= _silent(cluster)
        wrong = 0
        for port in cluster.master_ports:
            found = read_all(port, old)
            # Any other key may have been given up, so only a value can be wrong.
            expected = {key: old[key] for key in found} | changes
            wrong = max(wrong, count_unlike(found, expected))
    yield outcome(
        "all nodes stop, and two return after `REPLACE_AFTER`; a client writes",
        "writes succeed, nothing stale returns, and the loss is reported",
        f"{failed} of {len(changes)} writes failed; {wrong} keys read wrong"
        f"; the loss is missing from {_listed(silent)}",
        not failed and not wrong and not silent,
    )


@contextmanager
def _past_replace_after() -> Iterator[tuple[Cluster, list[str]]]:
    """A cluster with only its first node back, and the keys that miss."""
    with filled_cluster(3, FEW_KEYS, SETTINGS) as cluster:
        cluster.processes.stop_together(cluster.nodes)
        cluster.start(FIRST)
        cluster.await_alive(FIRST)
        time.sleep(REPLACE_AFTER_SECONDS)
        cluster.processes.wait_until(
            "reads no longer answer 503",
            lambda: lost_at_worst(cluster, FEW_KEYS) is not None,
            2 * GRACE_SECONDS,
        )
        time.sleep(REPORT_SECONDS)
        keys = filling(FEW_KEYS).keys()
        missing = sorted(keys - read_all(cluster.ports["primary"], keys).keys())
        if not missing:
            raise Failure(f"{FIRST} was handed every key, so no node is waited for")
        yield cluster, missing


def _bring_back(cluster: Cluster) -> None:
    for name in ABSENT:
        cluster.start(name)
    cluster.await_healthy_on(cluster.nodes)


def _count_failed(cluster: Cluster, changes: dict[str, Value]) -> int:
    """Makes the changes through both masters in turn. Those left when time is up
    count as failed."""
    deadline = time.monotonic() + GRACE_SECONDS
    done = 0
    for n, (key, value) in enumerate(changes.items()):
        if time.monotonic() > deadline:
            break
        request = Request("PUT" if value else "DELETE", f"/data/{key}", value or "")
        status, _ = request.send(cluster.master_ports[n % 2])
        done += status == 200 or (status == 404 and not value)
    return len(changes) - done


def _silent(cluster: Cluster) -> set[str]:
    """The places that should report that keys were given up, and do not."""
    primary = cluster.master_in_role("primary")
    report = cluster.get(primary, "/cluster")
    given_up = report.get("givenUp") or {}
    events = cluster.get(primary, "/events")["events"]
    log = cluster.processes.output(primary)
    places = {
        "`givenUp`": 0 < given_up.get("share", 0) <= 1 and given_up.get("nodes"),
        "`problems`": _tells_of_loss(report["problems"]),
        "the events": _tells_of_loss(event["text"] for event in events),
        "the log": _tells_of_loss(log.splitlines()),
    }
    return {place for place, tells in places.items() if not tells}


def _tells_of_loss(lines: Iterable[str]) -> bool:
    return any("given up" in it.lower() and re.search(r"\d ?%", it) for it in lines)


def _listed(words: Iterable[str]) -> str:
    return ", ".join(sorted(words)) or "none"
