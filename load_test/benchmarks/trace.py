"""The misses of a full cache on a trace, beside Redis, memcached and a perfect LRU."""

import re
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import Any, Union

from harness.peers import start_memcached, start_redis
from harness.processes import Failure, Processes, process_group
from harness.report import Row, Rows, Verdict, progress, rate
from harness.resp import ask_redis, redis_info
from harness.rounds import Plan
from harness.servers import Cluster
from loads import traces
from loads.cache_aside import VALUE_BYTES, MemcachedReader, Reader, replay

NODES = 3
VICTIM = "aux2"

# The first that is chosen also runs with twice the memory.
MODES = ("s3fifo/yield", "lru/yield", "s3fifo/keep", "lru/keep")

# The mode that the bounds on misses are for.
BEST = "s3fifo/yield"
REACH_RATIO = 1.05
AIM_RATIO = 0.95
ESTIMATE_POINTS = 3

MADE_UP_REQUESTS_PER_ENTRY = 32
MIN_REQUESTS = 1000
PROGRESS_STEPS = 10

# The nodes' figures reach the master with its next probe.
REPORT_SECONDS = 1


@dataclass(frozen=True)
class Run:
    """What the client of one cluster saw, and what the cluster said before the kill."""

    hits: Sequence[bool]
    per_second: float
    report: Mapping[str, Any]
    hits_at_master: float

    def estimate(self, memory_factor: float) -> float:
        for line in self.report["sizing"]:
            if line["memory"] == memory_factor:
                return float(line["missRatio"])
        raise Failure("the cluster has no estimate of its misses")


def rows(plan: Plan) -> Rows:
    modes = [mode for mode in MODES if re.search(plan.rows, mode)]
    if not modes:
        raise Failure(f"--rows matches none of {', '.join(MODES)}")
    entries = plan.memory // VALUE_BYTES
    trace = _trace(plan, entries)
    perfect = traces.lru_hits(trace, entries)
    window = min(entries, len(trace) // 10)
    body, held_back = trace[:-window], trace[-window:]
    perfect_misses = _miss_ratio(perfect[:-window])
    yield {
        "trace": plan.trace.name if plan.trace else "skewed, with scans",
        "requests": f"{len(body):,}, and {window:,} after a kill",
        "memory": f"{plan.memory >> 20} MiB",
        "a perfect LRU": f"{entries:,} entries, {perfect_misses:.1%} misses",
    }

    runs = {}
    for mode in modes:
        runs[mode] = _run(mode, plan.memory, body, held_back)
        yield _misses(mode, runs[mode].hits[:-window], perfect_misses)
    # Redis's order of use has a clock of whole seconds, so the pace matters to it.
    with _peers(plan.memory) as peers:
        doubled = _run(modes[0], 2 * plan.memory, body, [], list(peers.values()))
    for name, reader in peers.items():
        yield _misses(name, reader.hits, perfect_misses)

    yield _estimate(modes[0], runs[modes[0]], doubled)
    for mode, run in runs.items():
        yield {"cache": mode, **_reported(run), **_around_the_kill(run.hits, window)}
    yield {
        "cache": "a perfect LRU, not killed",
        **dict.fromkeys(_reported(runs[modes[0]]), ""),
        **_around_the_kill(perfect, window),
    }


def _trace(plan: Plan, entries: int) -> list[int]:
    if plan.trace:
        trace = traces.read(plan.trace, plan.requests)
    else:
        requests = plan.requests or MADE_UP_REQUESTS_PER_ENTRY * entries
        trace = traces.skewed_with_scans(requests, entries)
    if len(trace) < MIN_REQUESTS:
        raise Failure(f"a trace needs {MIN_REQUESTS:,} requests, not {len(trace):,}")
    return trace


def _run(
    mode: str,
    memory: int,
    body: Sequence[int],
    after_kill: Sequence[int],
    in_step: Sequence[Reader] = (),
) -> Run:
    eviction, spare_copies = mode.split("/")
    settings = {
        "MAX_MEMORY": f"{memory // NODES >> 10}k",
        "EVICTION": eviction,
        "SPARE_COPIES": spare_copies,
        "SNAPSHOT_INTERVAL": "0",
        # So short a run would spend more on optimizing code than it gets back.
        "JAVA_OPTS": "-XX:TieredStopAtLevel=1",
    }
    with process_group() as processes:
        cluster = Cluster.launch(processes, NODES, settings)
        epoch = cluster.get("primary", "/cluster")["epoch"]
        with closing(Reader(cluster.ports["redis"])) as reader:
            pace = _replay(f"{mode}, {memory >> 20} MiB", body, [reader, *in_step])
            time.sleep(REPORT_SECONDS)
            report = cluster.get("primary", "/cluster")
            if report["epoch"] != epoch:
                raise Failure("the view changed in the replay; is the machine busy?")
            at_master = cluster.metric("primary", "master_shadow_hit_total")
            processes.kill(VICTIM)
            replay(after_kill, [reader])
    return Run(reader.hits, pace, report, at_master / len(body))


@contextmanager
def _peers(memory: int) -> Iterator[dict[str, Reader]]:
    with process_group() as processes, ExitStack() as stack:
        peers = {
            f"Redis {policy}": _start_redis(processes, policy, memory)
            for policy in ("allkeys-lru", "allkeys-lfu")
        }
        # All entries are in one slab class, which gets every page of 1 MiB.
        peers["memcached"] = MemcachedReader(start_memcached(processes, memory >> 20))
        yield {name: stack.enter_context(closing(it)) for name, it in peers.items()}


def _start_redis(processes: Processes, policy: str, memory: int) -> Reader:
    """It gets the memory on top of what it takes when empty, with its client."""
    port = start_redis(processes, policy, "--maxmemory-policy", policy)
    reader = Reader(port)
    empty = int(redis_info(port)["used_memory"])
    ask_redis(port, f"CONFIG SET maxmemory {empty + memory}")
    return reader


def _replay(name: str, trace: Sequence[int], readers: Sequence[Reader]) -> float:
    """Returns the requests a second."""
    start = time.monotonic()
    step = len(trace) // PROGRESS_STEPS + 1
    for done in range(0, len(trace), step):
        progress(f"{name}: replayed {done:,} of {len(trace):,}")
        replay(trace[done : done + step], readers)
    return len(trace) / (time.monotonic() - start)


def _misses(name: str, hits: Sequence[bool], perfect_misses: float) -> Row:
    misses = _miss_ratio(hits)
    ratio = misses / perfect_misses
    bounds: Mapping[str, Union[str, Verdict]] = {
        "reach": Verdict(f"{REACH_RATIO}", ratio <= REACH_RATIO),
        "aim": Verdict(f"{AIM_RATIO}", ratio <= AIM_RATIO, is_aim=True),
    }
    return {
        "cache": name,
        "misses": f"{misses:.1%}",
        "ratio to a perfect LRU": f"{ratio:.3f}",
        **(bounds if name == BEST else dict.fromkeys(bounds, "")),
    }


def _estimate(mode: str, run: Run, doubled: Run) -> Row:
    estimate, real = run.estimate(2), _miss_ratio(doubled.hits)
    return {
        "cache": f"{mode} with twice the memory",
        "estimated misses": f"{estimate:.1%}",
        "real misses": f"{real:.1%}",
        "reach": Verdict(
            f"within {ESTIMATE_POINTS} points",
            100 * abs(estimate - real) <= ESTIMATE_POINTS,
        ),
    }


def _reported(run: Run) -> Row:
    """A hit on a master's hot-key copy reaches no node."""
    shares = run.report["secondCopy"]
    return {
        "pace": rate(run.per_second),
        "estimated misses": f"{run.estimate(1):.1%}",
        "reads that no node saw": f"{run.hits_at_master:.1%}",
        "entries with a second copy": f"{shares['entries']:.0%}",
        "hits with one": f"{shares['hits']:.0%}",
    }


def _around_the_kill(hits: Sequence[bool], window: int) -> Row:
    return {
        "hits before `kill -9`": f"{sum(hits[-2 * window : -window]) / window:.1%}",
        "after": f"{sum(hits[-window:]) / window:.1%}",
    }


def _miss_ratio(hits: Sequence[bool]) -> float:
    return 1 - sum(hits) / len(hits)
