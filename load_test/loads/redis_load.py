"""Load from redis-benchmark."""

import re
import subprocess
from dataclasses import dataclass

from harness.processes import HOST, Failure
from harness.rounds import CONNECTIONS, VALUE_BYTES, Pass

# redis-benchmark puts a number of twelve digits in place of the second part.
RANDOM_KEY = "key:__rand_int__"
FIRST_GUESS_BYTES_PER_SECOND = 200_000
MIN_ROUND_TRIPS = 4
# In a line of results, the rate is followed by six latencies.
RATE = re.compile(rb'"([\d.]+)"(?:,"[\d.]+"){6}$', re.MULTILINE)


@dataclass(frozen=True)
class Shape:
    """Without arguments, the command is one of redis-benchmark's own tests."""

    command: str
    depth: int
    keys: int = 100_000
    connections: int = CONNECTIONS
    value_bytes: int = VALUE_BYTES
    arguments: tuple[str, ...] = ()
    last_argument: bytes = b""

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
        return self.run(shape, seconds).per_second

    def run(self, shape: Shape, seconds: int) -> Pass:
        """It runs for a number of commands, so the last rate sets that number."""
        first_guess = FIRST_GUESS_BYTES_PER_SECOND * shape.depth / shape.value_bytes
        count = int(self._last_rates.get(shape, first_guess) * seconds)
        count = max(count, MIN_ROUND_TRIPS * shape.connections * shape.depth)
        return Pass(count, count, count / self.send(shape, count))

    def send(self, shape: Shape, count: int) -> float:
        options = {
            "-h": HOST,
            "-p": self.port,
            "-P": shape.depth,
            "-n": count,
            "-c": shape.connections,
            "-r": shape.keys,
            "-d": shape.value_bytes,
        }
        words = [str(word) for option in options.items() for word in option]
        words += ["-x"] if shape.last_argument else []
        words += [] if shape.arguments else ["-t"]
        run = subprocess.run(
            ["redis-benchmark", "--csv", *words, shape.command, *shape.arguments],
            input=shape.last_argument,
            capture_output=True,
        )
        # A line begins with the command, which may hold any bytes.
        results = RATE.findall(run.stdout)
        if run.returncode or not results:
            reason = run.stderr.decode(errors="replace")
            raise Failure(f"redis-benchmark failed on {self.name}: {reason}")
        self.commands_sent += count
        self._last_rates[shape] = float(results[-1])
        return self._last_rates[shape]
