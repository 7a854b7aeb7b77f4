"""Commands a second through the Redis protocol, beside twemproxy in the same run."""

import csv
import socket
import subprocess
from dataclasses import dataclass

from processes import Failure, Processes, free_ports, process_group
from servers import HOST, Cluster
from throughput import Round, median

CONNECTIONS = 50
DEPTHS = (1, 16)
KEY_COUNT = 10_000
VALUE_BYTES = 100
# redis-benchmark runs for a number of commands, not for a time; a trial finds the rate.
TRIAL_COMMANDS = 20_000
CHECKED_KEYS = 100

NUTCRACKER_POOL = """\
pool:
  listen: {host}:{port}
  redis: true
  hash: fnv1a_64
  distribution: ketama
  preconnect: true
  servers:
{servers}
"""


@dataclass(frozen=True)
class Work:
    command: str
    depth: int


@dataclass(frozen=True)
class Server:
    name: str
    port: int

    def run(self, work: Work, count: int) -> Round:
        """Runs redis-benchmark, which stops at the first error."""
        options = {
            "-h": HOST,
            "-p": self.port,
            "-t": work.command,
            "-P": work.depth,
            "-n": count,
            "-c": CONNECTIONS,
            "-r": KEY_COUNT,
            "-d": VALUE_BYTES,
        }
        words = [str(word) for option in options.items() for word in option]
        run = subprocess.run(
            ["redis-benchmark", "--csv", *words], capture_output=True, text=True
        )
        rows = list(csv.DictReader(run.stdout.splitlines()))
        if run.returncode or not rows:
            raise Failure(f"redis-benchmark failed on {self.name}: {run.stderr}")
        return Round(float(rows[0]["rps"]), float(rows[0]["p99_latency_ms"]))

    def load(self, work: Work, seconds: int) -> Round:
        """Runs for about this long."""
        trial = self.run(work, TRIAL_COMMANDS * work.depth // 4)
        return self.run(work, max(TRIAL_COMMANDS, int(trial.per_second * seconds)))

    def value_bytes(self, number: int) -> int:
        """The length of the value at one of redis-benchmark's keys; -1 on a miss."""
        with socket.create_connection((HOST, self.port), timeout=30) as connection:
            connection.sendall(b"*2\r\n$3\r\nGET\r\n$16\r\nkey:%012d\r\n" % number)
            line = connection.makefile("rb").readline()
        return int(line[1:]) if line.startswith(b"$") else -1

    def fill(self) -> None:
        """redis-benchmark takes a miss for a success, so the keys are checked here."""
        self.run(Work("SET", max(DEPTHS)), 25 * KEY_COUNT)
        for number in range(0, KEY_COUNT, KEY_COUNT // CHECKED_KEYS):
            if self.value_bytes(number) != VALUE_BYTES:
                raise Failure(f"{self.name} did not store key {number}")


def listens(port: int) -> bool:
    socket.create_connection((HOST, port)).close()
    return True


def start_twemproxy(processes: Processes) -> Server:
    """Starts nutcracker in front of three Redis servers that save nothing."""
    port, stats_port, *redis_ports = free_ports(5)
    for each in redis_ports:
        redis = ["redis-server", "--bind", HOST, "--port", str(each), "--save", ""]
        processes.start(f"redis-{each}", redis, {})
    processes.wait_until("Redis listens", lambda: all(map(listens, redis_ports)))
    servers = "\n".join(f"   - {HOST}:{each}:1" for each in redis_ports)
    config = processes.folder / "nutcracker.yml"
    config.write_text(NUTCRACKER_POOL.format(host=HOST, port=port, servers=servers))
    command = ["nutcracker", "-c", str(config), "-a", HOST, "-s", str(stats_port)]
    processes.start("nutcracker", command, {})
    processes.wait_until("nutcracker listens", lambda: listens(port))
    return Server("twemproxy", port)


def measure(rounds: int, seconds: int, warm_up: int) -> dict[Work, tuple[Round, Round]]:
    """For GET and SET at each depth, the medians of Ringcache and of twemproxy."""
    works = [Work(command, depth) for depth in DEPTHS for command in ("GET", "SET")]
    results = {}
    with process_group() as processes:
        peer = start_twemproxy(processes)
        ours = Server("Ringcache", Cluster.launch(processes, 3, {}).ports["redis"])
        for server in (ours, peer):
            server.fill()
        for work in works:
            ours.load(work, max(1, warm_up // len(works)))
        for work in works:
            seen: dict[Server, list[Round]] = {ours: [], peer: []}
            for _ in range(rounds):
                for server, so_far in seen.items():
                    so_far.append(server.load(work, seconds))
                rates = [f"{s.name} {r[-1].per_second:,.0f}/s" for s, r in seen.items()]
                print(f"{work.command} x{work.depth}: {', '.join(rates)}", flush=True)
            results[work] = (median(seen[ours]), median(seen[peer]))
        processes.require_alive()
    return results
