"""Keys are removed while a joining node has them and their old owners do not."""

from collections.abc import Callable, Iterator

from fault_scenarios.fixtures import filled_cluster, outcome
from harness.processes import Failure
from harness.report import Row
from harness.resp import ask_redis
from harness.servers import Cluster
from loads.traffic import fill, read_all, write_all

NEWCOMER = "aux4"

# Few entries and a low rate: evicting them all is quick, and the join is slow.
SETTINGS = {"LRU_CAPACITY": "2000", "REBALANCE_RATE": "32k"}

# More than the three old nodes hold, so that writing them evicts every other key.
KEYS = 4000
KEYS_PER_PREFIX = 25

# A join copies until its progress is about 0.5, and then compares once more.
STAGES = ("early", "late")
LATE_PROGRESS = 0.55


def _getdel(cluster: Cluster, prefix: str) -> None:
    for key in _keys(prefix):
        ask_redis(cluster.ports["redis"], f"GETDEL {key}")


def _expire(cluster: Cluster, prefix: str) -> None:
    for key in _keys(prefix):
        ask_redis(cluster.ports["redis"], f"EXPIRE {key} 0")


def _delete_listed(cluster: Cluster, prefix: str) -> None:
    if listed := ask_redis(cluster.ports["redis"], f"KEYS {prefix}*"):
        ask_redis(cluster.ports["redis"], f"DEL {' '.join(listed)}")


WAYS: dict[str, Callable[[Cluster, str], None]] = {
    "purge": Cluster.purge,
    "GETDEL": _getdel,
    "EXPIRE": _expire,
    "KEYS+DEL": _delete_listed,
}


def removed_during_join() -> Iterator[Row]:
    early, late = STAGES
    with filled_cluster(3, KEYS, SETTINGS) as three:
        # With room to spare, it keeps what the others evict.
        cluster = three.with_spare(NEWCOMER, {"LRU_CAPACITY": "100000"})
        port, wait_until = cluster.ports["primary"], cluster.processes.wait_until

        write_all(port, _entries(early))
        cluster.join(NEWCOMER)
        wait_until(
            "some keys of each prefix are copied", lambda: _has_some(cluster, early)
        )
        progress = {early: _evict_and_remove(cluster, early)}

        wait_until("the join is half done", lambda: _is_late(cluster))
        write_all(port, _entries(late))
        progress[late] = _evict_and_remove(cluster, late)

        cluster.await_healthy_on(cluster.nodes)
        back = {
            key
            for stage in STAGES
            for master_port in cluster.master_ports
            for key in read_all(master_port, _entries(stage))
        }
    for stage in STAGES:
        counts = {way: len(back & {*_keys(_prefix(stage, way))}) for way in WAYS}
        yield outcome(
            f"{stage} in a join, keys that the old owners have evicted are removed",
            "they stay gone",
            f"removed by {progress[stage]:.0%} of the join"
            f"; back after it, of {KEYS_PER_PREFIX} each: "
            + ", ".join(f"{way} {count}" for way, count in counts.items()),
            not any(counts.values()),
        )


def _evict_and_remove(cluster: Cluster, stage: str) -> float:
    """Returns the progress of the join afterwards."""
    fill(cluster.ports["primary"], KEYS)
    old_owners = set(cluster.nodes) - {NEWCOMER}
    is_held = any(_held(cluster, it) & _entries(stage).keys() for it in old_owners)
    for way, remove in WAYS.items():
        remove(cluster, _prefix(stage, way))
    state, progress = cluster.standing(NEWCOMER)
    if state != "joining":
        raise Failure(f"the join ended before the {stage} keys were removed")
    if is_held:
        raise Failure(f"the old owners did not evict the {stage} keys")
    return progress


def _held(cluster: Cluster, node: str) -> set[str]:
    return set(cluster.get(node, "/mappings"))


def _has_some(cluster: Cluster, stage: str) -> bool:
    held = _held(cluster, NEWCOMER)
    return all(held.intersection(_keys(_prefix(stage, way))) for way in WAYS)


def _is_late(cluster: Cluster) -> bool:
    return cluster.standing(NEWCOMER)[1] >= LATE_PROGRESS


def _entries(stage: str) -> dict[str, str]:
    return {key: "removed" for way in WAYS for key in _keys(_prefix(stage, way))}


def _prefix(stage: str, way: str) -> str:
    return f"{stage}:{way}:"


def _keys(prefix: str) -> list[str]:
    return [f"{prefix}{n}" for n in range(KEYS_PER_PREFIX)]
