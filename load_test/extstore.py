"""The disk tier beside memcached's extstore, in the same memory and disk."""

import getpass
import os
import statistics
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from large_values import Load, Pass
from processes import HOST, Failure, Processes, free_ports, listens, process_group
from servers import Cluster

MEMORY_MIB = 64
DISK_MIB = 1024
DATA_BYTES = 640_000_000
VALUE_SIZES = (100_000, 500_000)
SETTINGS = {
    "MAX_MEMORY": f"{MEMORY_MIB}m",
    "DISK_CAPACITY": f"{DISK_MIB}m",
    "REPLICATION_FACTOR": "1",
}

# Longer than the default SNAPSHOT_INTERVAL, which is what a crash may cost.
SETTLE_SECONDS = 11
REFILLS = 8

NUTCRACKER_POOL = """\
pool:
  listen: {host}:{port}
  hash: fnv1a_64
  distribution: ketama
  server_connections: 8
  servers:
   - {host}:{server_port}:1
"""


@dataclass(frozen=True)
class Server:
    name: str
    port: int
    folder: Path

    def files(self) -> list[Path]:
        return [path for path in self.folder.rglob("*") if path.is_file()]

    def file_bytes(self) -> int:
        total = 0
        for path in self.files():
            try:
                total += path.stat().st_size
            except FileNotFoundError:
                pass
        return total

    def leave_page_cache(self) -> None:
        for path in self.files():
            try:
                with path.open("rb") as file:
                    os.fsync(file.fileno())
                    os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
            except FileNotFoundError:
                pass


@dataclass
class Figures:
    """Values a second for each kind of work, and the share of the values found."""

    rates: dict[str, list[float]] = field(default_factory=dict)
    kept: list[float] = field(default_factory=list)
    after_restart: float = 0

    def add(self, work: str, done: Pass) -> None:
        self.rates.setdefault(work, []).append(done.per_second)

    def median(self, work: str) -> float:
        return statistics.median(self.rates[work])


@dataclass(frozen=True)
class Endurance:
    peak_resident_bytes: int
    peak_file_bytes: int
    restart_seconds: dict[str, float]


def start_memcached(processes: Processes, server: Server) -> None:
    server.folder.mkdir(exist_ok=True)
    store = f"ext_path={server.folder / 'values'}:{DISK_MIB}m,ext_page_size=16"
    command = ["memcached", "-l", HOST, "-p", str(server.port), "-u", getpass.getuser()]
    command += ["-m", str(MEMORY_MIB), "-o", f"{store},ext_threads=8"]
    processes.start("memcached", command, {})
    processes.wait_until("memcached listens", lambda: listens(server.port))


def start_twemproxy(processes: Processes, behind: Server) -> Server:
    """Gives memcached the extra hop that a master is for a node."""
    port, stats_port = free_ports(2)
    config = processes.folder / "nutcracker.yml"
    config.write_text(
        NUTCRACKER_POOL.format(host=HOST, port=port, server_port=behind.port)
    )
    command = ["nutcracker", "-c", str(config), "-a", HOST, "-s", str(stats_port)]
    processes.start("nutcracker", [*command, "-m", "524288"], {})
    processes.wait_until("nutcracker listens", lambda: listens(port))
    return Server("proxied", port, behind.folder)


def launch(processes: Processes) -> tuple[Cluster, Server]:
    cluster = Cluster.launch(processes, 1, SETTINGS)
    folder = processes.folder / "data"
    return cluster, Server("Ringcache", cluster.ports["memcached"], folder)


def restart(cluster: Cluster, end: Callable[[str], None], load: Load) -> float:
    """Returns the seconds from the node's start until it serves again."""
    end("aux1")
    start = time.monotonic()
    cluster.start("aux1")
    cluster.processes.wait_until(
        "the node is back", lambda: listens(cluster.ports["aux1"]) and serves(load)
    )
    return time.monotonic() - start


def serves(load: Load) -> bool:
    try:
        Load(load.port, load.value_bytes, 1).read(range(1))
    except Failure:
        return False
    return True


def run_round(server: Server, value_bytes: int, figures: Figures) -> None:
    load = Load(server.port, value_bytes)
    numbers = range(DATA_BYTES // value_bytes)
    figures.add("write", load.write(numbers))
    figures.kept.append(load.read(numbers).share)
    # memcached drops what outruns its disk; the reads must find about as much.
    for _ in range(REFILLS):
        if figures.kept[-1] == 1 or load.ensure(numbers).share > 0.98:
            break
    figures.add("read, page cache", load.read(numbers))
    server.leave_page_cache()
    figures.add("read, device", load.read(numbers))


def compare(value_bytes: int, rounds: int) -> dict[str, Figures]:
    """Ringcache, memcached, and memcached behind a proxy. One round warms them up."""
    with process_group() as processes:
        cluster, ours = launch(processes)
        peer = Server("memcached", free_ports(1)[0], processes.folder / "extstore")
        start_memcached(processes, peer)
        servers = [ours, peer, start_twemproxy(processes, peer)]
        for server in (ours, peer):
            run_round(server, value_bytes, Figures())
        seen = {server.name: Figures() for server in servers}
        for _ in range(rounds):
            for server in servers:
                run_round(server, value_bytes, seen[server.name])
                last = seen[server.name].rates.items()
                rates = ", ".join(f"{work} {each[-1]:,.0f}/s" for work, each in last)
                print(f"{value_bytes:,} bytes, {server.name}: {rates}", flush=True)

        restart(cluster, processes.stop, Load(ours.port, value_bytes))
        processes.stop("memcached")
        start_memcached(processes, peer)
        for server in (ours, peer):
            found = Load(server.port, value_bytes).read(
                range(DATA_BYTES // value_bytes)
            )
            seen[server.name].after_restart = found.share
    return seen


def require_all(found: Pass, when: str) -> None:
    if found.share < 1:
        raise Failure(f"{found.succeeded} of {found.asked} values were there {when}")


def watch_files(server: Server, work: Callable[[], Pass]) -> int:
    """Returns the largest size that the server's files were seen to have."""
    sizes = [0]
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.02):
            sizes.append(server.file_bytes())

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        require_all(work(), "to be written")
    finally:
        done.set()
        watcher.join()
    return max(*sizes, server.file_bytes())


def endure() -> Endurance:
    """Fills a node with ten times its memory, restarts it twice, and overfills it."""
    with process_group() as processes:
        cluster, ours = launch(processes)
        load = Load(ours.port, 100_000)
        first = range(6_400)
        load.write(first)
        require_all(load.read(first), "after writing")
        time.sleep(SETTLE_SECONDS)
        peaks, seconds = [], {}
        for how, end in (("SIGKILL", processes.kill), ("SIGTERM", processes.stop)):
            peaks.append(processes.peak_resident_bytes("aux1"))
            seconds[how] = restart(cluster, end, load)
            require_all(load.read(first), f"after {how}")

        file_bytes = watch_files(ours, lambda: load.write(range(6_400, 26_400)))
        require_all(load.read(range(20_000, 26_400)), "of the newest")

        large = Load(ours.port, 1_000_000, connections=50)
        Load(ours.port, large.value_bytes).write(range(100))
        require_all(large.read([*range(100)] * 10), "for 50 readers at once")
        peaks.append(processes.peak_resident_bytes("aux1"))
    return Endurance(max(peaks), file_bytes, seconds)
