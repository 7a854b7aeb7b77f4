"""What a full cache must keep: keys in use, locks, and live entries."""

import threading
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from fault_scenarios.fixtures import filled_cluster, inflicted, outcome
from harness.processes import Failure
from harness.report import Row
from harness.resp import ask_redis, tell_redis
from harness.servers import MASTERS, Cluster, Settings
from loads.traffic import read_all, write_all

# Too short to be compressed.
VALUE = "v" * 1000
BATCH = 100

HOT_KEYS = [f"hot:{n}" for n in range(300)]

# Each hot key is then read too seldom for a master to keep a copy of its own.
PAUSE_SECONDS = 0.05

LOCKS = [f"lock:{n}" for n in range(20)]
LIVE_KEYS = [f"live:{n}" for n in range(600)]
ABSENT_KEYS = 30_000

NEARLY_ALL = 0.97

DEFAULT_MODE = {"EVICTION": "lru", "SPARE_COPIES": "keep"}
THRIFTY_MODE = {"EVICTION": "s3fifo", "SPARE_COPIES": "yield"}


class Flood:
    """Writes keys that are new and never read."""

    def __init__(self, cluster: Cluster) -> None:
        self.count = 0
        self._port = cluster.ports["primary"]

    def write_batch(self) -> None:
        _write(self._port, [f"cold:{self.count + n}" for n in range(BATCH)])
        self.count += BATCH


def hot_keys_in_restarts() -> Iterator[Row]:
    for mode in (DEFAULT_MODE, THRIFTY_MODE):
        settings = {**mode, "MAX_MEMORY": "4m", "REBALANCE_RATE": "512k"}
        with filled_cluster(3, 0, settings) as cluster:
            _write(cluster.ports["primary"], HOT_KEYS)
            with _hot_reads_in_a_flood(cluster) as missed:
                cluster.processes.wait_until(
                    "every node evicts", lambda: _all_have_evicted(cluster, 1000)
                )
                copied = [_hot_keys_with_two_copies(cluster)]
                for node in cluster.nodes:
                    with inflicted(cluster, node, "stop"):
                        pass
                    copied.append(_hot_keys_with_two_copies(cluster))
        yield outcome(
            f"{_name(mode)}: each node restarts, while new keys turn the cache over",
            f"{len(HOT_KEYS)} keys in use never miss, and keep two copies",
            f"{len(missed)} missed; with two copies at first and after each restart: "
            + ", ".join(map(str, copied)),
            not missed and min(copied) == len(HOT_KEYS),
        )


def contended_locks() -> Iterator[Row]:
    for mode in (DEFAULT_MODE, THRIFTY_MODE):
        with filled_cluster(3, 0, {**mode, "MAX_MEMORY": "1m"}) as cluster:
            flood = Flood(cluster)
            while not _all_have_evicted(cluster, 1):
                flood.write_batch()
            first, again = _grants(cluster), 0
            rounds = 100
            for _ in range(rounds):
                flood.write_batch()
                again += _grants(cluster)
        yield outcome(
            f"{_name(mode)}: held locks are tried again after every {BATCH} writes",
            "no second grant",
            f"{first} of {len(LOCKS)} granted, and {again} again in {rounds} rounds",
            first == len(LOCKS) and again == 0,
        )


def deletes_of_absent_keys() -> Iterator[Row]:
    with filled_cluster(3, 0, {"MAX_MEMORY": "1m"}) as cluster:
        _write(cluster.ports["primary"], LIVE_KEYS)
        used, room = (
            sum(cluster.metric(it, f"auxiliary_memory_{name}") for it in cluster.nodes)
            for name in ("used_bytes", "max_bytes")
        )
        for start in range(0, ABSENT_KEYS, BATCH):
            keys = (f"absent:{start + n}" for n in range(BATCH))
            ask_redis(cluster.ports["redis"], f"DEL {' '.join(keys)}")
        read = len(read_all(cluster.ports["primary"], LIVE_KEYS))
        copies = _copies(cluster)
        copied = sum(copies[key] == 2 for key in LIVE_KEYS)
    yield outcome(
        f"{ABSENT_KEYS:,} keys that never existed are deleted",
        "live entries stay",
        f"memory was {used / room:.0%} full; of {len(LIVE_KEYS)} keys, {read} read"
        f" and {copied} have two copies",
        read == copied == len(LIVE_KEYS),
    )


def restarts_with_single_copies() -> Iterator[Row]:
    mode = {"EVICTION": "lru", "SPARE_COPIES": "yield"}
    yield _restarted(mode, "all at once", _restart_all)
    yield _restarted(mode, "node by node", _restart_in_turn)


def _restarted(mode: Settings, way: str, restart: Callable[[Cluster], None]) -> Row:
    """The hot keys are written first, so the log's order would evict them first."""
    with filled_cluster(3, 0, {**mode, "MAX_MEMORY": "2m"}) as cluster:
        port, flood = cluster.ports["primary"], Flood(cluster)
        _write(port, HOT_KEYS)
        while not _all_have_evicted(cluster, 2500):
            flood.write_batch()
            read_all(port, HOT_KEYS)
        before = _copies(cluster)
        restart(cluster)
        kept = before.keys() & _copies(cluster).keys()
        for _ in range(len(before) // 2 // BATCH):
            flood.write_batch()
        left = kept & _copies(cluster).keys()
    single = sum(count == 1 for count in before.values())
    if single < len(before) / 2:
        raise Failure(f"only {single:,} of {len(before):,} keys had a single copy")
    hot = len(left.intersection(HOT_KEYS))
    return outcome(
        f"{_name(mode)}: a full cluster restarts {way}",
        f"it keeps {NEARLY_ALL:.0%} of its keys, and then evicts none that was in use",
        f"{len(kept):,} of {len(before):,} keys kept, {single:,} had one copy"
        f"; new keys then evict {len(kept - left):,}"
        f", and leave {hot} of the {len(HOT_KEYS)} in use",
        len(kept) >= NEARLY_ALL * len(before) and hot == len(HOT_KEYS),
    )


def _restart_all(cluster: Cluster) -> None:
    cluster.processes.stop_together(MASTERS)
    cluster.processes.stop_together(cluster.nodes)
    for name in (*cluster.nodes, *MASTERS):
        cluster.start(name)
    cluster.await_healthy_on(cluster.nodes)


def _restart_in_turn(cluster: Cluster) -> None:
    for node in cluster.nodes:
        with inflicted(cluster, node, "stop"):
            pass


@contextmanager
def _hot_reads_in_a_flood(cluster: Cluster) -> Iterator[set[str]]:
    """Collects the hot keys that miss. None is written again."""
    missed: set[str] = set()
    stop = threading.Event()

    def run() -> None:
        flood = Flood(cluster)
        while not stop.wait(PAUSE_SECONDS):
            flood.write_batch()
            found = read_all(cluster.ports["primary"], HOT_KEYS)
            missed.update(key for key in HOT_KEYS if found.get(key) != VALUE)

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(run)
        try:
            yield missed
        finally:
            stop.set()
            running.result()


def _hot_keys_with_two_copies(cluster: Cluster) -> int:
    copies = _copies(cluster)
    return sum(copies[key] == 2 for key in HOT_KEYS)


def _copies(cluster: Cluster) -> Counter[str]:
    """Asking /mappings is no use of a key."""
    return Counter(key for it in cluster.nodes for key in cluster.get(it, "/mappings"))


def _all_have_evicted(cluster: Cluster, count: int) -> bool:
    evictions = (cluster.metric(it, "auxiliary_eviction_total") for it in cluster.nodes)
    return min(evictions) >= count


def _grants(cluster: Cluster) -> int:
    port = cluster.ports["redis"]
    replies = [tell_redis(port, f"SET {lock} held NX EX 3600") for lock in LOCKS]
    if errors := set(replies) - {"+OK", "$-1"}:
        raise Failure(f"SET answered {errors.pop()}")
    return replies.count("+OK")


def _write(port: int, keys: Collection[str]) -> None:
    write_all(port, dict.fromkeys(keys, VALUE))


def _name(mode: Settings) -> str:
    return f"{mode['EVICTION']}/{mode['SPARE_COPIES']}"
