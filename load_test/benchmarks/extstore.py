"""The disk tier beside memcached's extstore, in the same memory and disk."""

import os
import random
import statistics
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from benchmarks.comparison import OURS, Contest, Stage, Tallies, Work
from harness.peers import start_memcached, start_twemproxy
from harness.processes import Failure, Processes, listens, process_group
from harness.report import Row, Rows, Verdict, mebibytes, progress, rate
from harness.rounds import Pass, Plan, at_least, compared
from harness.servers import Cluster
from loads.large_values import CONNECTIONS, Load, key_of
from loads.memcached_reads import Reads

MEMORY_MIB = 64
DISK_MIB = 1024
DATA_BYTES = 640_000_000
VALUE_SIZES = (100_000, 500_000)
TIER = {"MAX_MEMORY": f"{MEMORY_MIB}m", "DISK_CAPACITY": f"{DISK_MIB}m"}
SETTINGS = {**TIER, "REPLICATION_FACTOR": "1"}

# The rows that share a cluster of three nodes, which keeps two copies.
CHUNK_BYTES = 500_000
CHUNKS = range(DATA_BYTES // CHUNK_BYTES)
BURST_CLIENTS = 32
BURST_KEYS = 100
MIN_SHARE_OF_PEER = 0.8

# Longer than the default SNAPSHOT_INTERVAL, which is what a crash may cost.
SETTLE_SECONDS = 11
REFILLS = 8

MIN_RATIO = 0.5
MAX_RESIDENT_MIB = 320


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


def start_extstore(processes: Processes) -> Server:
    folder = processes.folder / "extstore"
    folder.mkdir(exist_ok=True)
    store = f"ext_page_size=16,ext_threads=8,ext_path={folder / 'values'}:{DISK_MIB}m"
    port = start_memcached(processes, MEMORY_MIB, "memcached", "-o", store)
    return Server("memcached", port, folder)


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


def refill(load: Load, numbers: range) -> None:
    """memcached drops what outruns its disk; the reads must find about as much."""
    for _ in range(REFILLS):
        if load.ensure(numbers).share > 0.98:
            break


def run_round(server: Server, value_bytes: int, figures: Figures) -> None:
    load = Load(server.port, value_bytes)
    numbers = range(DATA_BYTES // value_bytes)
    written = load.write(numbers)
    found = load.read(numbers)
    figures.add("write", written)
    figures.add("write, still there", replace(found, seconds=written.seconds))
    figures.kept.append(found.share)
    if found.share < 1:
        refill(load, numbers)
    figures.add("read, page cache", load.read(numbers))
    server.leave_page_cache()
    figures.add("read, device", load.read(numbers))


def compare(value_bytes: int, rounds: int) -> dict[str, Figures]:
    """Ringcache, memcached, and memcached behind a proxy. One round warms them up."""
    with process_group() as processes:
        cluster, ours = launch(processes)
        peer = start_extstore(processes)
        # The proxy gives memcached the extra hop that a master is for a node.
        proxy = start_twemproxy(
            processes, [peer.port], is_redis=False, for_large_values=True
        )
        servers = [ours, peer, Server("proxied", proxy, peer.folder)]
        for server in (ours, peer):
            run_round(server, value_bytes, Figures())
        seen = {server.name: Figures() for server in servers}
        for _ in range(rounds):
            for server in servers:
                run_round(server, value_bytes, seen[server.name])
                last = seen[server.name].rates.items()
                rates = ", ".join(f"{work} {each[-1]:,.0f}/s" for work, each in last)
                progress(f"{value_bytes:,} bytes, {server.name}: {rates}")

        restart(cluster, processes.stop, Load(ours.port, value_bytes))
        processes.stop("memcached")
        for server in (ours, start_extstore(processes)):
            found = Load(server.port, value_bytes).read(
                range(DATA_BYTES // value_bytes)
            )
            seen[server.name].after_restart = found.share
    return seen


def rows(plan: Plan) -> Rows:
    results = {size: compare(size, plan.rounds) for size in VALUE_SIZES}
    for size, seen in results.items():
        for work in seen["Ringcache"].rates:
            rates = {name: figures.median(work) for name, figures in seen.items()}
            yield {
                **compared(f"{size // 1000} KB, {work}", rates, "memcached"),
                "aim": at_least(MIN_RATIO, rates, "memcached", is_aim=True),
                "memcached behind twemproxy": rate(rates["proxied"]),
            }
    for size, seen in results.items():
        for name in ("Ringcache", "memcached"):
            yield {
                "values": f"{size // 1000} KB in {name}",
                "found after writing": f"{min(seen[name].kept):.0%}",
                "found after a restart": f"{seen[name].after_restart:.0%}",
            }
    yield endure()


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


def endure() -> Row:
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
    return {
        "most resident": mebibytes(max(peaks)),
        "limit": Verdict(
            f"{MAX_RESIDENT_MIB} MiB", max(peaks) < MAX_RESIDENT_MIB << 20
        ),
        "most in files": mebibytes(file_bytes),
        "quota": Verdict(f"{DISK_MIB:,} MiB", file_bytes <= DISK_MIB << 20),
        **{f"start after {how}": f"{took:.1f} s" for how, took in seconds.items()},
    }


def _holding_chunks(stage: Stage) -> int:
    load = Load(stage.cluster.ports["memcached"], CHUNK_BYTES)
    stage.once("chunks", lambda: require_all(load.write(CHUNKS), "to be written"))
    return load.port


def _chunk_keys(count: int) -> list[bytes]:
    return [key_of(CHUNK_BYTES, n) for n in random.sample(CHUNKS, count)]


def _single_reads(stage: Stage) -> Contest:
    """The files of both servers are in the page cache."""
    requests = [b"get %s\r\n" % key for key in _chunk_keys(len(CHUNKS))]
    ours = Reads(_holding_chunks(stage), requests, CHUNK_BYTES, CONNECTIONS)
    behind = [start_extstore(stage.processes).port]
    proxy = start_twemproxy(
        stage.processes, behind, is_redis=False, for_large_values=True
    )
    refill(Load(proxy, CHUNK_BYTES), CHUNKS)
    peer = replace(ours, port=proxy, may_miss=True, may_refuse=True)

    def peer_turn(seconds: int) -> Pass:
        done = peer.run(seconds)
        if done.share < MIN_SHARE_OF_PEER:
            raise Failure(f"extstore served only {done.share:.0%} of the reads")
        return done

    return Contest({OURS: ours.run, "twemproxy, extstore": peer_turn})


def _bursts(stage: Stage) -> Contest:
    """All clients ask at once and wait for each other. If a refused one asked again
    at once, the share refused would only tell how quick a refusal is."""
    requests = [
        b"gets %s\r\n" % b" ".join(_chunk_keys(BURST_KEYS))
        for _ in range(BURST_CLIENTS)
    ]
    port, whole_bytes = _holding_chunks(stage), BURST_KEYS * CHUNK_BYTES
    reads = Reads(port, requests, whole_bytes, BURST_CLIENTS, may_refuse=True)
    peaks: list[int] = []

    def turn(seconds: int) -> Pass:
        stage.processes.reset_peak_resident_bytes("primary")
        bursts: list[Pass] = []
        while Pass.of_all(bursts).seconds < seconds:
            bursts.append(reads.run(0))
        peaks.append(stage.processes.peak_resident_bytes("primary"))
        return Pass.of_all(bursts)

    def cells(tallies: Tallies) -> Row:
        tally = tallies[OURS]
        return {
            "refused": f"{1 - tally.total.share:.1%}",
            "allowed": Verdict("none", tally.total.share == 1),
            "values served": rate(tally.per_second * BURST_KEYS),
            "master's peak resident": mebibytes(max(peaks[-len(tally.passes) :])),
        }

    return Contest({OURS: turn}, cells=cells)


WORKS = [
    Work("`get` of 500 KB from disk", "disk", _single_reads, (0.8, 1.0), TIER),
    Work(
        f"`gets` of {BURST_KEYS} values of 500 KB from disk, {BURST_CLIENTS} clients",
        "disk",
        _bursts,
        settings=TIER,
    ),
]
