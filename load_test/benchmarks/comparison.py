"""Measures rows of work on a cluster that they share, each beside its peers."""

import math
import re
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Optional, Union

from harness import peers
from harness.costs import LOG_COLLECTIONS, Cost, Meter, generator_seconds
from harness.processes import Failure, Processes, process_group
from harness.report import Row, Rows, Verdict, progress, rate
from harness.rounds import Pass, Plan, alternate, at_least, warm_up
from harness.servers import Cluster, Settings

OURS = "Ringcache"
PROXIED_REDIS = "twemproxy, three Redis"
REPLICATED_REDIS = "twemproxy, three Redis with replicas"
ONE_REDIS = "one Redis"

# Loads a server for about so many seconds.
Turn = Callable[[int], Pass]


class Stage:
    """A cluster of three nodes, and peers that start when a row first needs them."""

    def __init__(self, processes: Processes, settings: Settings) -> None:
        self.processes = processes
        self.cluster = Cluster.launch(processes, 3, {**settings, **LOG_COLLECTIONS})
        self.master = Meter(processes, ["primary"])
        self.nodes = Meter(processes, self.cluster.nodes)
        self._redis_ports = {OURS: self.cluster.ports["redis"]}
        self._done: set[object] = set()

    def redis_port(self, server: str) -> int:
        starts: dict[str, Callable[[Processes], int]] = {
            PROXIED_REDIS: peers.start_sharded_redis,
            REPLICATED_REDIS: peers.start_replicated_redis,
            ONE_REDIS: peers.start_redis,
        }
        if server not in self._redis_ports:
            self._redis_ports[server] = starts[server](self.processes)
        return self._redis_ports[server]

    @cached_property
    def webdis_port(self) -> int:
        return peers.start_webdis(self.processes)

    def once(self, what: object, action: Callable[[], object]) -> None:
        """For writing the entries that several rows use."""
        if what not in self._done:
            self._done.add(what)
            action()


@dataclass
class Tally:
    """What one contender did and cost in all its turns."""

    passes: list[Pass] = field(default_factory=list)
    master: Cost = Cost()
    nodes: Cost = Cost()
    generator_seconds: float = 0

    @property
    def per_second(self) -> float:
        return statistics.median(it.per_second for it in self.passes)

    @property
    def total(self) -> Pass:
        return Pass.of_all(self.passes)


Tallies = Mapping[str, Tally]


@dataclass(frozen=True)
class Contest:
    """The turns by contender. The names of Ringcache's begin with OURS; the first of
    the others is the peer. The check runs after the last round."""

    turns: Mapping[str, Turn]
    check: Callable[[], object] = lambda: None
    # For a row with figures of its own, in place of the ratios to the peers.
    cells: Optional[Callable[[Tallies], Row]] = None


@dataclass(frozen=True)
class Work:
    name: str
    # Rows of a family run the same code, and so share one warm-up.
    family: str
    prepare: Callable[[Stage], Contest]
    # The ratios to the peer: to reach, and then to aim for.
    targets: Optional[tuple[float, float]] = None
    settings: Settings = field(default_factory=dict)


def rows(works: Sequence[Work], plan: Plan) -> Rows:
    """The ratios as they come, then the rows with figures of their own, then costs."""
    chosen = [it for it in works if re.search(plan.rows, it.name.replace("`", ""))]
    if not chosen:
        names = (it.name.replace("`", "") for it in works)
        raise Failure("\n  ".join(["--rows matches none of:", *names]))
    others: list[Row] = []
    costs: list[Row] = []
    while chosen:
        settings = chosen[0].settings
        sharing = [it for it in chosen if it.settings == settings]
        chosen = [it for it in chosen if it.settings != settings]
        with process_group() as processes:
            stage = Stage(processes, settings)
            for work, contest in _prepared(sharing, stage, plan):
                tallies = _measure(work, contest, stage, plan)
                costs += _costs(work, tallies)
                if contest.cells:
                    others.append({"work": work.name, **contest.cells(tallies)})
                else:
                    yield _ratios(work, tallies)
    yield from others
    yield from costs


def _prepared(
    works: Sequence[Work], stage: Stage, plan: Plan
) -> list[tuple[Work, Contest]]:
    """All warm up before any is measured, since new work makes a JVM compile again."""
    progress("writing the entries")
    prepared = [(work, work.prepare(stage)) for work in works]
    families: dict[str, list[Turn]] = {}
    for work, contest in prepared:
        for name, turn in contest.turns.items():
            if name.startswith(OURS):
                families.setdefault(work.family, []).append(turn)
            else:
                turn(1)
    for turns in families.values():
        warm_up(turns, plan.warm_up)
    return prepared


def _measure(work: Work, contest: Contest, stage: Stage, plan: Plan) -> Tallies:
    tallies = {name: Tally() for name in contest.turns}

    def take_turn(name: str, seconds: int) -> float:
        tally, is_ours = tallies[name], name.startswith(OURS)
        if is_ours:
            tally.master -= stage.master.total()
            tally.nodes -= stage.nodes.total()
        tally.generator_seconds -= generator_seconds()
        tally.passes.append(contest.turns[name](seconds))
        tally.generator_seconds += generator_seconds()
        if is_ours:
            tally.master += stage.master.total()
            tally.nodes += stage.nodes.total()
        return tally.passes[-1].per_second

    alternate(work.name, {name: partial(take_turn, name) for name in tallies}, plan)
    contest.check()
    stage.processes.require_alive()
    return tallies


def _peer(tallies: Tallies) -> Optional[str]:
    return next((name for name in tallies if not name.startswith(OURS)), None)


def _ratios(work: Work, tallies: Tallies) -> Row:
    rates = {name: tally.per_second for name, tally in tallies.items()}

    def rate_of(name: str) -> str:
        return rate(rates[name]) if name in rates else ""

    def ratio_to(name: str) -> str:
        return f"{rates[OURS] / rates[name]:.2f}" if rates.get(name) else ""

    def verdict(ratio: float, name: str, is_aim: bool = False) -> Union[str, Verdict]:
        return at_least(ratio, rates, name, is_aim) if ratio and name in rates else ""

    peer = _peer(tallies) or ""
    reach, aim = work.targets or (0, 0)
    return {
        "work": work.name,
        "peer": peer,
        "Ringcache's rate": rate_of(OURS),
        "peer's rate": rate_of(peer),
        "ratio": ratio_to(peer),
        "reach": verdict(reach, peer),
        "aim": verdict(aim, peer, is_aim=True),
        "Redis with replicas": rate_of(REPLICATED_REDIS),
        "ratio to that": ratio_to(REPLICATED_REDIS),
        "ahead of that": verdict(1, REPLICATED_REDIS),
        ONE_REDIS: rate_of(ONE_REDIS),
    }


def _costs(work: Work, tallies: Tallies) -> Iterator[Row]:
    """A generator that takes nearly a whole core limits the rate that it measures."""
    peer = _peer(tallies)
    for name, tally in tallies.items():
        if not name.startswith(OURS):
            continue
        row = {"for each command": work.name + name.removeprefix(OURS)}
        commands = tally.total.succeeded or math.nan
        for who, cost in (("master", tally.master), ("nodes", tally.nodes)):
            row[f"{who}, user µs"] = f"{cost.user_seconds * 1e6 / commands:,.2f}"
            row[f"{who}, kernel µs"] = f"{cost.kernel_seconds * 1e6 / commands:,.2f}"
            row[f"{who}, heap bytes"] = f"{cost.heap_bytes / commands:,.0f}"
        row["generator, µs"] = f"{tally.generator_seconds * 1e6 / commands:,.2f}"
        row["its share of a core"] = _generator_share(tally)
        row["the same at the peer"] = _generator_share(tallies[peer]) if peer else ""
        yield row


def _generator_share(tally: Tally) -> str:
    return f"{tally.generator_seconds / tally.total.seconds:.0%}"
