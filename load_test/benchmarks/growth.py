"""What ten times the entries, the connections or the value size cost."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from harness.peers import start_sharded_redis
from harness.processes import Processes, process_group
from harness.report import Rows, mebibytes
from harness.rounds import Plan, alternate, compared, warm_up
from harness.servers import MASTERS, Cluster
from loads.redis_load import RedisServer, Shape

BASE = Shape("SET", 16)
SHAPES = {
    "as in the targets": BASE,
    "640 connections": replace(BASE, connections=640),
    "a million keys": replace(BASE, keys=1_000_000),
    "values of 1,000 bytes": replace(BASE, value_bytes=1000),
}


def rows(plan: Plan) -> Rows:
    for name, write in SHAPES.items():
        with process_group() as processes:
            cluster = Cluster.launch(processes, 3, {})
            ours = RedisServer("Ringcache", cluster.ports["redis"])
            servers = (ours, RedisServer("twemproxy", start_sharded_redis(processes)))
            shapes = (write, replace(write, command="GET"))
            for server in servers:
                # Random keys: five times as many writes leave under 1% of them out.
                server.send(write, 5 * write.keys)
                loads = [partial(server.load, shape) for shape in shapes]
                warm_up(loads, plan.warm_up // 2 if server is ours else 1)
            names = [*MASTERS, *cluster.nodes]
            for shape in shapes:
                spent, sent = _cpu_seconds(processes, names), ours.commands_sent
                turns = {it.name: partial(it.load, shape) for it in servers}
                rates = alternate(name, turns, plan)
                spent = _cpu_seconds(processes, names) - spent
                micros = spent / (ours.commands_sent - sent) * 1e6
                yield {
                    **compared(f"{shape}, {name}", rates, "twemproxy"),
                    "CPU a command": f"{micros:.1f} µs",
                    "all resident": mebibytes(
                        sum(map(processes.resident_bytes, names))
                    ),
                }


def _cpu_seconds(processes: Processes, names: Sequence[str]) -> float:
    return sum(map(processes.cpu_seconds, names))
