"""What the fault scenarios share: a cluster with keys, a fault, and a row."""

import os
import shutil
import signal
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Optional

from harness.processes import Failure, process_group
from harness.report import Row, Verdict
from harness.servers import MASTERS, Cluster, Settings, Unavailable
from loads.traffic import count_lost, fill

# Enough for every group of owners to have many, and few enough for one bulk call.
FEW_KEYS = 3000

# What a busy machine may add to a wait that a setting prescribes.
GRACE_SECONDS = 15


@contextmanager
def filled_cluster(
    nodes: int,
    keys: int,
    settings: Optional[Settings] = None,
    own_settings: Optional[Mapping[str, Settings]] = None,
) -> Iterator[Cluster]:
    with process_group() as processes:
        cluster = Cluster.launch(processes, nodes, settings or {}, own_settings)
        fill(cluster.ports["primary"], keys)
        yield cluster
        if "leakDetection" in (settings or {}).get(
            "JAVA_OPTS", os.getenv("JAVA_OPTS", "")
        ):
            _require_no_leak(cluster)


def _require_no_leak(cluster: Cluster) -> None:
    """Netty logs a leak when it allocates after the buffer has been collected."""
    processes = cluster.processes
    for name in processes.names:
        processes.collect_garbage(name)
    for port in (cluster.ports[it] for it in MASTERS if it in processes.names):
        with suppress(Unavailable):
            fill(port, FEW_KEYS)
    for log in processes.folder.glob("*.log"):
        output = processes.output(log.stem)
        for sign in ("LEAK", "IllegalReferenceCount"):
            if sign in output:
                raise Failure(f"{log.stem}: {output[output.index(sign) :][:4000]}")


@contextmanager
def inflicted(cluster: Cluster, name: str, fault: str) -> Iterator[None]:
    """Lasts for the block. Then the process comes back, and the cluster heals."""
    if fault == "freeze":
        with frozen(cluster, name):
            yield
    else:
        (cluster.processes.stop if fault == "stop" else cluster.processes.kill)(name)
        if fault == "wipe" and name not in MASTERS:
            wipe(cluster, name)
        yield
        cluster.start(name)
    cluster.await_healthy_on(cluster.nodes)


@contextmanager
def frozen(cluster: Cluster, name: str) -> Iterator[None]:
    cluster.processes.send_signal(name, signal.SIGSTOP)
    yield
    cluster.processes.send_signal(name, signal.SIGCONT)


def wipe(cluster: Cluster, node: str) -> None:
    shutil.rmtree(cluster.processes.folder / "data" / node)


def lost_at_worst(cluster: Cluster, keys: int) -> Optional[int]:
    """The higher of the two masters' counts of lost keys, or None if one refuses."""
    try:
        return max(count_lost(port, keys) for port in cluster.master_ports)
    except Unavailable:
        return None


def loss(lost: Optional[int], keys: int) -> str:
    return "reads answer 503" if lost is None else f"{lost:,} of {keys:,} keys lost"


def outcome(event: str, target: str, measured: str, is_met: bool) -> Row:
    return {"event": event, "measured": measured, "target": Verdict(target, is_met)}
