"""Requests a second through HTTP, beside webdis in the same run."""

import json
import subprocess
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from harness.peers import start_webdis
from harness.processes import HOST, Failure, process_group
from harness.report import Rows
from harness.rounds import (
    CONNECTIONS,
    VALUE_BYTES,
    Plan,
    alternate,
    at_least,
    compared,
    warm_up,
)
from harness.servers import Cluster, Request
from loads.traffic import fill

KEYS = [f"key:{n:012d}" for n in range(10_000)]
VALUE = "b" * VALUE_BYTES
SCRIPT = Path(__file__).resolve().with_name("replay.lua")

# The ratios to webdis: first to reach, then to aim for.
TARGETS = {"GET /data/{key}": (0.6, 1), "POST /data": (0.5, 0.8)}


def replay(port: int, requests: Sequence[Request], folder: Path, seconds: int) -> float:
    """Has wrk send these in turn, and fails if any answer was an error or a miss."""
    file = folder / "requests.txt"
    file.write_text("".join(f"{r.method} {r.path} {r.body}\n" for r in requests))
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{seconds}s", "--timeout=10s"]
    command += ["-s", str(SCRIPT), f"http://{HOST}:{port}", "--", str(file)]
    wrk = subprocess.run(command, capture_output=True, text=True)
    what = f"{requests[0].method} {requests[0].path}"
    if wrk.returncode:
        raise Failure(f"wrk failed on {what}: {wrk.stderr.strip()}")
    count, micros, errors = map(int, wrk.stdout.splitlines()[-1].split())
    if errors or not count:
        raise Failure(f"{errors} errors in {count} requests such as {what}")
    return count / micros * 1e6


@dataclass(frozen=True)
class Server:
    name: str
    port: int
    read: Callable[[str], Request]
    write: Callable[[str], Request]

    def load(self, work: str, folder: Path, seconds: int) -> float:
        request = self.read if work.startswith("GET") else self.write
        return replay(self.port, [request(key) for key in KEYS], folder, seconds)

    def require_overwritten(self) -> None:
        """A status of 200 alone does not show that a write took effect."""
        for key in KEYS[1:100]:
            if VALUE not in self.read(key).expect_ok(self.port):
                raise Failure(f"{self.name} did not store what was written to {key}")


def filled_ringcache(port: int) -> Server:
    fill(port, len(KEYS))
    return Server(
        "Ringcache",
        port,
        lambda key: Request("GET", f"/data/{key}"),
        lambda key: Request("POST", "/data", json.dumps({"key": key, "value": VALUE})),
    )


def filled_webdis(port: int) -> Server:
    for start in range(0, len(KEYS), 100):
        pairs = (f"{key}/{'a' * VALUE_BYTES}" for key in KEYS[start : start + 100])
        Request("POST", "/", f"MSET/{'/'.join(pairs)}").expect_ok(port)
    return Server(
        "webdis",
        port,
        lambda key: Request("GET", f"/GET/{key}"),
        lambda key: Request("POST", "/", f"SET/{key}/{VALUE}"),
    )


def rows(plan: Plan) -> Rows:
    with process_group() as processes:
        ours = filled_ringcache(Cluster.launch(processes, 3, {}).ports["primary"])
        servers = (ours, filled_webdis(start_webdis(processes)))
        for server in servers:
            loads = [partial(server.load, work, processes.folder) for work in TARGETS]
            warm_up(loads, plan.warm_up if server is ours else 1)
        for work, (reach, aim) in TARGETS.items():
            turns = {
                it.name: partial(it.load, work, processes.folder) for it in servers
            }
            rates = alternate(work, turns, plan)
            for server in servers:
                server.require_overwritten()
            yield {
                **compared(f"`{work}`", rates, "webdis"),
                "reach": at_least(reach, rates, "webdis"),
                "aim": at_least(aim, rates, "webdis", is_aim=True),
            }
        processes.require_alive()
