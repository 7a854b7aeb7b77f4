"""Load from wrk."""

import subprocess
from collections.abc import Sequence
from pathlib import Path

from harness.processes import HOST, Failure
from harness.rounds import CONNECTIONS, Pass
from harness.servers import Request

SCRIPT = Path(__file__).resolve().with_name("replay.lua")


def replay(port: int, requests: Sequence[Request], folder: Path, seconds: int) -> Pass:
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
    return Pass(count, count, micros / 1e6)


def replay_rate(
    port: int, requests: Sequence[Request], folder: Path, seconds: int
) -> float:
    return replay(port, requests, folder, seconds).per_second
