"""The CPU time and heap that Ringcache's processes spend, seen from outside."""

import math
import os
import re
import signal
from collections.abc import Sequence
from dataclasses import astuple, dataclass

from harness.processes import Processes

# /metrics does not count allocation. But with these settings a JVM logs what each
# collection finds in eden, and on SIGQUIT it prints how full eden is now.
LOG_COLLECTIONS = {"JAVA_OPTS": f"{os.environ.get('JAVA_OPTS', '')} -Xlog:gc+heap"}
COLLECTED_KIB = re.compile(r"Eden: (\d+)K\(\d+K\)->(\d+)K")
EDEN_BOUNDS = re.compile(r"eden space .*\[(0x\w+), ?(0x\w+),")
HEAP_SUMMARY = re.compile(r"^Heap\n.*?class space", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Cost:
    user_seconds: float = 0
    kernel_seconds: float = 0
    heap_bytes: float = 0

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(*(a + b for a, b in zip(astuple(self), astuple(other))))

    def __sub__(self, other: "Cost") -> "Cost":
        return Cost(*(a - b for a, b in zip(astuple(self), astuple(other))))


class Meter:
    """Reads JVMs that were started with LOG_COLLECTIONS. The bytes leave out direct
    buffers, and are NaN under a collector that prints no eden, such as G1."""

    def __init__(self, processes: Processes, names: Sequence[str]) -> None:
        self._processes = processes
        self._read_up_to = dict.fromkeys(names, 0)
        self._collected_bytes = 0

    def total(self) -> Cost:
        """What they have spent together since they started."""
        names = list(self._read_up_to)
        times = [Cost(*self._processes.user_and_kernel_seconds(it)) for it in names]
        for name in names:
            self._processes.send_signal(name, signal.SIGQUIT)
        in_eden = sum(map(self._await_eden_bytes, names))
        return sum(times, Cost(heap_bytes=self._collected_bytes + in_eden))

    def _await_eden_bytes(self, name: str) -> float:
        def unread() -> str:
            return self._processes.output(name, self._read_up_to[name])

        self._processes.wait_until(
            f"{name} describes its heap",
            lambda: bool(HEAP_SUMMARY.search(unread())),
            poll_seconds=0.01,
        )
        text = unread()
        text = text[: max(it.end() for it in HEAP_SUMMARY.finditer(text))]
        self._read_up_to[name] += len(text.encode())
        for before, after in COLLECTED_KIB.findall(text):
            self._collected_bytes += (int(before) - int(after)) << 10
        edens = EDEN_BOUNDS.findall(text)
        return int(edens[-1][1], 16) - int(edens[-1][0], 16) if edens else math.nan


def generator_seconds() -> float:
    """The CPU time of this process, and of the children that it has seen end."""
    return sum(os.times()[:4])
