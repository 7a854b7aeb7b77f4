"""Commands a second through the Redis protocol, beside twemproxy and one Redis."""

from functools import partial
from typing import Optional

from harness.peers import start_redis, start_sharded_redis
from harness.processes import Failure, process_group
from harness.report import Rows, Verdict, rate
from harness.rounds import Plan, alternate, at_least, compared, warm_up
from harness.servers import Cluster
from loads.batches import REDIS, Entries
from loads.redis_load import RedisServer, Shape

# The ratios to twemproxy: to reach, and to aim for. No aim means to match one Redis.
TARGETS: dict[Shape, tuple[float, Optional[float]]] = {
    Shape("GET", 16): (2.5, None),
    Shape("SET", 16): (1.5, 2.5),
    Shape("GET", 1): (1, 1.2),
    Shape("SET", 1): (0.9, 1.2),
}


def rows(plan: Plan) -> Rows:
    with process_group() as processes:
        ours = RedisServer("Ringcache", Cluster.launch(processes, 3, {}).ports["redis"])
        proxy = RedisServer("twemproxy", start_sharded_redis(processes))
        redis = RedisServer("Redis", start_redis(processes))
        for server in (ours, proxy, redis):
            Entries(server.port, REDIS, Shape.keys).write()
            loads = [partial(server.load, shape) for shape in TARGETS]
            warm_up(loads, plan.warm_up if server is ours else 1)
        for shape, (reach, aim) in TARGETS.items():
            servers = (ours, proxy) if aim else (ours, proxy, redis)
            turns = {it.name: partial(it.load, shape) for it in servers}
            rates = alternate(str(shape), turns, plan)
            for server in servers:
                if not Entries(server.port, REDIS, shape.keys).count_overwritten():
                    raise Failure(f"{server.name} did not store what was written")
            yield {
                **compared(str(shape), rates, "twemproxy"),
                "reach": at_least(reach, rates, "twemproxy"),
                "aim": _aim(aim, rates),
            }
        processes.require_alive()


def _aim(ratio: Optional[float], rates: dict[str, float]) -> Verdict:
    if ratio:
        return at_least(ratio, rates, "twemproxy", is_aim=True)
    is_met = rates["Ringcache"] >= rates["Redis"]
    return Verdict(f"one Redis, {rate(rates['Redis'])}", is_met, is_aim=True)
