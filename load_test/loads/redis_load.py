"""Load from redis-benchmark."""

import csv
import subprocess
from dataclasses import dataclass

from harness.processes import HOST, Failure
from harness.rounds import CONNECTIONS, VALUE_BYTES

FIRST_GUESS_BYTES_PER_SECOND = 200_000


@dataclass(frozen=True)
class Shape:
    command: str
    depth: int
    keys: int = 100_000
    connections: int = CONNECTIONS
    value_bytes: int = VALUE_BYTES

    def __str__(self) -> str:
        pipeline = f"`-P {self.depth}`" if self.depth > 1 else "no pipeline"
        return f"{self.command}, {pipeline}"


class RedisServer:
    """redis-benchmark stops at the first error, but takes a miss for a success."""

    def __init__(self, name: str, port: int) -> None:
        self.name = name
        self.port = port
        self.commands_sent = 0
        self._last_rates: dict[Shape, float] = {}

    def load(self, shape: Shape, seconds: int) -> float:
        """It runs for a number of commands, so the last rate sets that number."""
        first_guess = FIRST_GUESS_BYTES_PER_SECOND * shape.depth / shape.value_bytes
        count = int(self._last_rates.get(shape, first_guess) * seconds)
        return self.send(shape, max(count, shape.connections * shape.depth))

    def send(self, shape: Shape, count: int) -> float:
        options = {
            "-h": HOST,
            "-p": self.port,
            "-t": shape.command,
            "-P": shape.depth,
            "-n": count,
            "-c": shape.connections,
            "-r": shape.keys,
            "-d": shape.value_bytes,
        }
        words = [str(word) for option in options.items() for word in option]
        run = subprocess.run(
            ["redis-benchmark", "--csv", *words], capture_output=True, text=True
        )
        results = list(csv.DictReader(run.stdout.splitlines()))
        if run.returncode or not results:
            raise Failure(f"redis-benchmark failed on {self.name}: {run.stderr}")
        self.commands_sent += count
        self._last_rates[shape] = float(results[0]["rps"])
        return self._last_rates[shape]
