"""Warming up, and rounds in which the contenders take turns."""

import itertools
import statistics
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from harness.report import Row, Verdict, progress, rate

CONNECTIONS = 64
VALUE_BYTES = 100

# Loads a server for about so many seconds, and returns its requests a second.
Load = Callable[[int], float]


@dataclass(frozen=True)
class Plan:
    """The options of a run."""

    rounds: int
    seconds: int
    warm_up: int
    entries: int
    soak_minutes: int
    rows: str
    trace: Optional[Path]
    requests: Optional[int]
    memory: int


@dataclass(frozen=True)
class Pass:
    asked: int
    succeeded: int
    seconds: float

    @property
    def per_second(self) -> float:
        return self.succeeded / self.seconds

    @property
    def share(self) -> float:
        return self.succeeded / self.asked

    @staticmethod
    def of_all(passes: Sequence["Pass"]) -> "Pass":
        return Pass(
            sum(it.asked for it in passes),
            sum(it.succeeded for it in passes),
            sum(it.seconds for it in passes),
        )


def warm_up(loads: Sequence[Callable[[int], object]], seconds: int) -> None:
    """Runs the loads by turns, each at least once, and stops within the time."""
    progress("warming up")
    deadline = time.monotonic() + seconds
    for done, load in enumerate(itertools.cycle(loads)):
        # A load that runs for a number of requests may take longer than it was told.
        if done >= len(loads) and deadline - time.monotonic() < 1.5:
            return
        load(1)


def alternate(work: str, loads: Mapping[str, Load], plan: Plan) -> dict[str, float]:
    """The median rate of each contender, by its name."""
    seen: dict[str, list[float]] = {name: [] for name in loads}
    for _ in range(plan.rounds):
        for name, load in loads.items():
            seen[name].append(load(plan.seconds))
        latest = (f"{name} {rate(rates[-1])}" for name, rates in seen.items())
        progress(f"{work}: {', '.join(latest)}")
    return {name: statistics.median(rates) for name, rates in seen.items()}


def compared(work: str, rates: Mapping[str, float], peer: str) -> Row:
    return {
        "work": work,
        "Ringcache": rate(rates["Ringcache"]),
        "peer": f"{peer} {rate(rates[peer])}",
        "ratio": f"{rates['Ringcache'] / rates[peer]:.2f}",
    }


def at_least(
    ratio: float, rates: Mapping[str, float], peer: str, is_aim: bool = False
) -> Verdict:
    return Verdict(f"{ratio:g}×", rates["Ringcache"] >= ratio * rates[peer], is_aim)
