"""Faults inflicted on a cluster with default settings, and what each one cost."""

import random
import time
from collections.abc import Iterator

from fault_scenarios.fixtures import filled_cluster, inflicted, outcome
from harness.report import Row
from harness.servers import MASTERS
from loads.traffic import Log, count_lost, traffic

KEYS = 20_000

# Long enough for any fault to be noticed and worked around.
FAULT_SECONDS = 6


def single_faults(count: int, seed: int) -> Iterator[Row]:
    chooser = random.Random(seed)
    with filled_cluster(3, KEYS) as cluster:
        with traffic(cluster.master_ports) as log:
            for _ in range(count):
                victim = chooser.choice([*cluster.nodes, *MASTERS])
                fault = chooser.choice(("kill", "wipe", "stop", "freeze"))
                with inflicted(cluster, victim, fault):
                    time.sleep(chooser.uniform(0, FAULT_SECONDS))
        lost = sum(count_lost(port, KEYS) for port in cluster.master_ports)
    reads = sum(not it.is_write and not it.failure for it in log.samples)
    yield outcome(
        f"{count} single faults in turn (seed {seed})",
        "no stale read, deleted key back or entry lost",
        f"{len(log.wrong_reads)} wrong of {reads:,} reads{_first(log.wrong_reads)}"
        f", {lost} of {KEYS:,} keys lost",
        reads > 0 and not log.wrong_reads and not lost,
    )


def kills() -> Iterator[Row]:
    with filled_cluster(3, KEYS) as cluster:
        for victim in ("node", "standby", "primary"):
            name = "aux1" if victim == "node" else cluster.master_in_role(victim)
            live = [cluster.ports[it] for it in MASTERS if it != name]
            with traffic(live) as log, inflicted(cluster, name, "kill"):
                time.sleep(FAULT_SECONDS)
            yield outcome(
                f"{'a' if victim == 'node' else 'the'} {victim} is killed",
                "no failed request at a live master",
                _failed(log),
                log.is_clean(),
            )


def frozen_node() -> Iterator[Row]:
    with filled_cluster(3, KEYS) as cluster:
        with traffic(cluster.master_ports) as log, inflicted(cluster, "aux1", "freeze"):
            time.sleep(FAULT_SECONDS)
    slowest = max(it.seconds for it in log.samples if it.is_write)
    yield outcome(
        "a node freezes",
        "writes succeed, the slowest in under 3 s",
        f"{_failed(log)}; slowest write {slowest:.1f} s",
        log.is_clean() and slowest < 3,
    )


def failovers() -> Iterator[Row]:
    with filled_cluster(3, KEYS) as cluster:
        for fault, word, limit in (("kill", "killed", 5), ("freeze", "frozen", 8)):
            heir = cluster.master_in_role("standby")
            with inflicted(cluster, cluster.master_in_role("primary"), fault):
                start = time.monotonic()
                cluster.processes.wait_until(
                    "the standby is primary", lambda: cluster.role(heir) == "primary"
                )
                seconds = time.monotonic() - start
            yield outcome(
                f"the primary is {word}",
                f"the standby is primary in under {limit} s",
                f"{seconds:.1f} s",
                seconds < limit,
            )


def crashes_in_turn() -> Iterator[Row]:
    with filled_cluster(4, KEYS) as cluster:
        left = {"aux1", "aux2", "aux3", "aux4"}
        for name in sorted(left)[:3]:
            cluster.processes.kill(name)
            left.remove(name)
            cluster.await_healthy_on(left)
        lost = sum(count_lost(port, KEYS) for port in cluster.master_ports)
    yield outcome(
        "three of four nodes crash in turn",
        "every key still reads",
        f"{lost} of {KEYS:,} keys lost",
        not lost,
    )


def join(keys: int) -> Iterator[Row]:
    with filled_cluster(3, keys) as three:
        with traffic(three.master_ports) as before:
            time.sleep(FAULT_SECONDS)
        cluster = three.with_spare("aux4")
        with traffic(cluster.master_ports) as log:
            start, first_sample = time.monotonic(), len(log.samples)
            cluster.join("aux4")
            cluster.await_healthy_on(cluster.nodes)
            seconds = time.monotonic() - start
            meanwhile = Log(log.samples[first_sample:])
        share = cluster.metric("aux4", "auxiliary_entries") / keys
        lost = count_lost(cluster.ports["standby"], keys)
    yield outcome(
        f"a fourth node joins three with {keys:,} keys",
        "it ends with about half; no request fails",
        f"{share:.0%} after {seconds:.1f} s; {_failed(log)}; {lost} keys lost"
        f"; p99 {meanwhile.p99_millis():.0f} ms, before {before.p99_millis():.0f} ms",
        0.45 < share < 0.55 and log.is_clean() and not lost,
    )


def _failed(log: Log) -> str:
    problems = log.problems()
    return f"{len(problems)} of {len(log.samples):,} requests failed{_first(problems)}"


def _first(problems: list[str]) -> str:
    return f" (first: {problems[0]})" if problems else ""
