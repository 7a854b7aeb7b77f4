"""The time from a start to the first answer, empty and with many entries to load."""

import time
from collections.abc import Callable

from benchmarks.memory import room_mebibytes
from harness.peers import start_redis
from harness.processes import process_group
from harness.report import Row, Rows, progress
from harness.resp import tell_redis
from harness.rounds import Plan
from harness.servers import Cluster, Request, build
from loads.batches import REDIS, Entries


def rows(plan: Plan) -> Rows:
    build()
    count = plan.entries
    with process_group() as processes:
        start = time.monotonic()
        cluster = Cluster.launch(processes, 3, {})
        Entries(cluster.ports["redis"], REDIS, 1).write()
        ours = time.monotonic() - start
        peer = _seconds(lambda: start_redis(processes))
    yield _row("five processes start, and take a first write", ours, peer)

    with process_group() as processes:
        settings = {"MAX_MEMORY": f"{room_mebibytes(count)}m"}
        cluster = Cluster.launch(processes, 1, settings)
        port, redis_port = cluster.ports["redis"], start_redis(processes)
        progress(f"writing {count:,} entries")
        ours = _seconds(Entries(port, REDIS, count).write)
        peer = _seconds(Entries(redis_port, REDIS, count).write)
        yield _row(f"one client writes {count:,} entries to one node", ours, peer)

        tell_redis(redis_port, "SAVE")
        for name in ("aux1", "redis"):
            processes.stop(name)

        def restart_node() -> None:
            cluster.start("aux1")
            ready = Request("GET", "/ready")
            node_port = cluster.ports["aux1"]
            processes.wait_until("it is ready", lambda: ready.send(node_port)[0] == 200)
            Entries(port, REDIS, 1).require_held()

        def restart_redis() -> None:
            again = start_redis(processes)
            processes.wait_until("it has loaded", lambda: is_loaded(again))

        def is_loaded(redis: int) -> bool:
            return tell_redis(redis, "DBSIZE") == f":{count}"

        ours, peer = _seconds(restart_node), _seconds(restart_redis)
        Entries(port, REDIS, count).require_held()
        yield _row("the node starts again, loads them, and answers", ours, peer)


def _seconds(work: Callable[[], object]) -> float:
    start = time.monotonic()
    work()
    return time.monotonic() - start


def _row(work: str, ours: float, peer: float) -> Row:
    return {"work": work, "Ringcache": f"{ours:.1f} s", "one Redis": f"{peer:.1f} s"}
