"""Commands a second through the Redis protocol, beside twemproxy and one Redis."""

import csv
import subprocess
from dataclasses import dataclass
from functools import partial
from typing import Optional

from batches import REDIS, Entries
from peers import start_redis, start_sharded_redis
from processes import HOST, Failure, process_group
from report import Rows, Verdict, rate
from rounds import (
    CONNECTIONS,
    VALUE_BYTES,
    Plan,
    alternate,
    at_least,
    compared,
    warm_up,
)
from servers import Cluster

KEY_COUNT = 100_000
FIRST_GUESS_PER_SECOND = 2000


@dataclass(frozen=True)
class Work:
    """Its targets are ratios to twemproxy. With no aim, that is to match one Redis."""

    command: str
    depth: int
    reach: float
    aim: Optional[float]

    def __str__(self) -> str:
        pipeline = f"`-P {self.depth}`" if self.depth > 1 else "no pipeline"
        return f"{self.command}, {pipeline}"


WORKS = (
    Work("GET", 16, 2.5, None),
    Work("SET", 16, 1.5, 2.5),
    Work("GET", 1, 1, 1.2),
    Work("SET", 1, 0.9, 1.2),
)


class Server:
    def __init__(self, name: str, port: int) -> None:
        self.name = name
        self.entries = Entries(port, REDIS, KEY_COUNT)
        self._last_rates: dict[Work, float] = {}

    def load(self, work: Work, seconds: int) -> float:
        """redis-benchmark stops at the first error. It runs for a number of commands,
        not for a time, so the last rate sets that number."""
        guess = self._last_rates.get(work, FIRST_GUESS_PER_SECOND * work.depth)
        options = {
            "-h": HOST,
            "-p": self.entries.port,
            "-t": work.command,
            "-P": work.depth,
            "-n": int(guess * seconds),
            "-c": CONNECTIONS,
            "-r": KEY_COUNT,
            "-d": VALUE_BYTES,
        }
        words = [str(word) for option in options.items() for word in option]
        run = subprocess.run(
            ["redis-benchmark", "--csv", *words], capture_output=True, text=True
        )
        results = list(csv.DictReader(run.stdout.splitlines()))
        if run.returncode or not results:
            raise Failure(f"redis-benchmark failed on {self.name}: {run.stderr}")
        self._last_rates[work] = float(results[0]["rps"])
        return self._last_rates[work]


def rows(plan: Plan) -> Rows:
    with process_group() as processes:
        ours = Server("Ringcache", Cluster.launch(processes, 3, {}).ports["redis"])
        proxy = Server("twemproxy", start_sharded_redis(processes))
        redis = Server("Redis", start_redis(processes))
        for server in (ours, proxy, redis):
            server.entries.write()
            loads = [partial(server.load, work) for work in WORKS]
            warm_up(loads, plan.warm_up if server is ours else 1)
        for work in WORKS:
            servers = (ours, proxy) if work.aim else (ours, proxy, redis)
            turns = {it.name: partial(it.load, work) for it in servers}
            rates = alternate(str(work), turns, plan)
            for server in servers:
                # redis-benchmark takes a miss or a lost write for a success.
                if not server.entries.count_overwritten():
                    raise Failure(f"{server.name} did not store what was written")
            yield {
                **compared(str(work), rates, "twemproxy"),
                "reach": at_least(work.reach, rates, "twemproxy"),
                "aim": _aim(work, rates),
            }
        processes.require_alive()


def _aim(work: Work, rates: dict[str, float]) -> Verdict:
    if work.aim:
        return at_least(work.aim, rates, "twemproxy", is_aim=True)
    is_met = rates["Ringcache"] >= rates["Redis"]
    return Verdict(f"one Redis, {rate(rates['Redis'])}", is_met, is_aim=True)
