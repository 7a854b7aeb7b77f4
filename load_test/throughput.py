"""Requests a second through HTTP, beside webdis in the same run."""

import json
import statistics
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from processes import Failure, process_group
from servers import HOST, Cluster, Request, start_webdis

CONNECTIONS = 64
KEYS = [f"key:{n:012d}" for n in range(10_000)]
FIRST_VALUE = "a" * 100
VALUE = "b" * 100
SCRIPT = Path(__file__).resolve().with_name("replay.lua")


@dataclass(frozen=True)
class Round:
    per_second: float
    p99_millis: float


@dataclass(frozen=True)
class Server:
    name: str
    port: int
    read: Callable[[str], Request]
    write: Callable[[str, str], Request]

    def load(self, work: str, seconds: int, folder: Path) -> Round:
        """Runs wrk, and fails if any answer was an error or a miss."""
        requests = [
            self.read(key) if work == "GET" else self.write(key, VALUE) for key in KEYS
        ]
        file = folder / "requests.txt"
        file.write_text("".join(f"{r.method} {r.path} {r.body}\n" for r in requests))
        command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout=10s"]
        command += ["-s", str(SCRIPT), f"http://{HOST}:{self.port}", "--", str(file)]
        wrk = subprocess.run(command, capture_output=True, text=True)
        if wrk.returncode:
            raise Failure(f"wrk failed on {self.name}: {wrk.stderr.strip()}")
        count, micros, errors, p99 = map(int, wrk.stdout.splitlines()[-1].split())
        if errors or not count:
            raise Failure(f"{self.name}, {work}: {errors} errors in {count} requests")
        return Round(count / micros * 1e6, p99 / 1000)

    def fill(self) -> None:
        for key in KEYS:
            self.write(key, FIRST_VALUE).expect_ok(self.port)

    def require_overwritten(self) -> None:
        """A status of 200 alone does not show that a write took effect."""
        for key in KEYS[1:100]:
            if VALUE not in self.read(key).expect_ok(self.port):
                raise Failure(f"{self.name} did not store what was written to {key}")


def ringcache(port: int) -> Server:
    return Server(
        "Ringcache",
        port,
        lambda key: Request("GET", f"/data/{key}"),
        lambda key, value: Request(
            "POST", "/data", json.dumps({"key": key, "value": value})
        ),
    )


def webdis(port: int) -> Server:
    return Server(
        "webdis",
        port,
        lambda key: Request("GET", f"/GET/{key}"),
        lambda key, value: Request("POST", "/", f"SET/{key}/{value}"),
    )


def median(rounds: list[Round]) -> Round:
    return Round(
        statistics.median(each.per_second for each in rounds),
        statistics.median(each.p99_millis for each in rounds),
    )


def measure(rounds: int, seconds: int, warm_up: int) -> dict[str, tuple[Round, Round]]:
    """For GET and for POST, the medians of Ringcache and of webdis."""
    works = ("GET", "POST")
    results = {}
    with process_group() as processes:
        ours = ringcache(Cluster.launch(processes, 3, {}).ports["primary"])
        peer = webdis(start_webdis(processes))
        for server in (ours, peer):
            server.fill()
        for work in works:
            ours.load(work, max(1, warm_up // len(works)), processes.folder)
            peer.load(work, 1, processes.folder)
        for work in works:
            seen: dict[Server, list[Round]] = {ours: [], peer: []}
            for _ in range(rounds):
                for server, so_far in seen.items():
                    so_far.append(server.load(work, seconds, processes.folder))
                rates = [f"{s.name} {r[-1].per_second:,.0f}/s" for s, r in seen.items()]
                print(f"{work}: {', '.join(rates)}", flush=True)
            results[work] = (median(seen[ours]), median(seen[peer]))
        for server in (ours, peer):
            server.require_overwritten()
        processes.require_alive()
    return results
