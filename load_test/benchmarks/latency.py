"""Latency at a fixed rate, in quiet times and while the nodes have other work."""

import statistics
import time
from collections.abc import Callable, Sequence
from functools import partial

from harness.peers import start_redis, start_twemproxy
from harness.processes import Failure, process_group
from harness.report import Row, Rows, Verdict, progress, rate
from harness.resp import tell_redis
from harness.rounds import Plan, warm_up
from harness.servers import Cluster
from loads.batches import REDIS, Entries
from loads.jvm import generator
from loads.redis_load import RedisServer, Shape

KEYS = 1_000_000
STALL_MILLIS = 250

# Each look at the status takes from the cores that are being measured.
POLL_SECONDS = 1

# Longer than the default SNAPSHOT_INTERVAL.
SAVE_SECONDS = 12


def rows(plan: Plan) -> Rows:
    seconds = max(SAVE_SECONDS, plan.rounds * plan.seconds)
    with process_group() as processes:
        cluster = Cluster.launch(processes, 3, {})
        shards = [start_redis(processes, f"redis-{n}") for n in range(3)]
        ports = (cluster.ports["redis"], start_twemproxy(processes, shards))
        per_second = _half_the_maximum(RedisServer("Ringcache", ports[0]), plan)
        adding, reading = f"{per_second} 100 0", f"{per_second} 0 {KEYS}"
        mixed = f"{per_second} 50 {KEYS}"

        def wait() -> None:
            time.sleep(seconds)

        def saving(command: str) -> None:
            for port in shards:
                tell_redis(port, command)
            wait()

        def fill() -> None:
            progress(f"writing {KEYS:,} keys")
            for port in ports:
                Entries(port, REDIS, KEYS).write()

        with (
            generator("FixedRate", ports[0]) as ours,
            generator("FixedRate", ports[1]) as peer,
        ):
            for load in (ours, peer):
                Entries(ports[load is peer], REDIS, 1000).write()
                load.run_during(f"{per_second} 50 1000", lambda: time.sleep(4))
            yield _row(
                f"SET of new keys at {rate(per_second)}: the table grows",
                ours.run_during(adding, wait),
                peer.run_during(adding, wait),
            )
            fill()
            time.sleep(SAVE_SECONDS)
            yield _row(
                "GET, and nothing else",
                ours.run_during(reading, wait),
                peer.run_during(reading, wait),
            )
            yield _row(
                "half SET: snapshots",
                ours.run_during(mixed, _seeing(cluster, "flush", seconds)),
                peer.run_during(mixed, partial(saving, "BGSAVE")),
            )
            fill()
            yield _row(
                "half SET: compaction",
                ours.run_during(mixed, _seeing(cluster, "compaction", seconds)),
                peer.run_during(mixed, partial(saving, "BGREWRITEAOF")),
            )
            grown = cluster.with_spare("aux4")
            joining = ours.run_during(mixed, partial(_join, grown))
            yield _row("half SET: a fourth node joins", joining, [])
            leaving = ours.run_during(mixed, partial(_remove, grown))
            yield _row("half SET: the fourth node is removed", leaving, [])


def _half_the_maximum(server: RedisServer, plan: Plan) -> int:
    """
    Few keys are used, so that the table has yet to grow. On two cores the rate goes on
    rising for longer than the usual warm-up, and a low one would flatter every row.
    """
    read, write = Shape("GET", 1, keys=1000), Shape("SET", 1, keys=1000)
    warm_up([partial(server.load, shape) for shape in (write, read)], 2 * plan.warm_up)
    rates = [server.load(write, plan.seconds) for _ in range(plan.rounds)]
    return int(statistics.median(rates) / 2)


def _seeing(cluster: Cluster, work: str, seconds: int) -> Callable[[], None]:
    """Waits at least so long, and until a node has done that work on its log."""

    def count() -> float:
        return cluster.metric("aux1", f"auxiliary_log_{work}_total")

    def wait() -> None:
        before = count()
        for _ in range(10):
            time.sleep(seconds)
            if count() > before:
                return
        raise Failure(f"no {work} took place")

    return wait


def _join(cluster: Cluster) -> None:
    cluster.join("aux4")
    cluster.await_healthy_on(cluster.nodes, POLL_SECONDS)


def _remove(cluster: Cluster) -> None:
    cluster.remove("aux4")
    cluster.await_healthy_on(set(cluster.nodes) - {"aux4"}, POLL_SECONDS)


def _row(work: str, ours: Sequence[float], peer: Sequence[float]) -> Row:
    def millis(micros: Sequence[float]) -> str:
        return "; ".join(f"{each / 1000:.1f}" for each in micros)

    return {
        "work": work,
        "p50; p99; p99.9; slowest, in ms": millis(ours),
        "twemproxy": millis(peer),
        "target": Verdict(f"under {STALL_MILLIS} ms", ours[-1] < STALL_MILLIS * 1000),
    }
