"""How every measurement prints its rows and verdicts, and how its command ends."""

import argparse
import os
import platform
import signal
import sys
from collections.abc import Generator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Union

from harness.processes import Failure


@dataclass(frozen=True)
class Verdict:
    """A target, and whether it was met. One that is only an aim fails no run."""

    target: str
    is_met: bool
    is_aim: bool = False

    @property
    def fails(self) -> bool:
        return not self.is_met and not self.is_aim

    def __str__(self) -> str:
        word = "met" if self.is_met else "not yet" if self.is_aim else "MISSED"
        return f"{self.target}: {word}"


# Cells by their headings. Rows in a run that have the same headings make one table.
Row = Mapping[str, Union[str, Verdict]]
Rows = Generator[Row, None, None]


def rate(per_second: float) -> str:
    return f"{per_second:,.0f}/s"


def mebibytes(count: float) -> str:
    return f"{count / (1 << 20):,.0f} MiB"


def progress(text: str) -> None:
    """Goes to standard error. On a terminal, the next line overwrites it."""
    ending = "\x1b[K\r" if sys.stderr.isatty() else "\n"
    print(text, end=ending, file=sys.stderr, flush=True)


def positive(text: str) -> int:
    """The type of an option that counts something."""
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def publish(command: str, rows: Rows) -> int:
    """Prints rows as Markdown while they come. Returns the exit status: 0 if every
    target is met, 1 if one is missed, 2 if a run failed."""
    # Unwinds as Ctrl-C does, so that no server is left running.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _print(f"{os.cpu_count()} cores, {platform.system()} on {platform.machine()}")
    headings: list[str] = []
    is_missed = False
    try:
        with closing(rows):
            for row in rows:
                if list(row) != headings:
                    headings = list(row)
                    _print(f"\n| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
                cells = row.values()
                _print(f"| {' | '.join(map(str, cells))} |")
                is_missed |= any(isinstance(it, Verdict) and it.fails for it in cells)
    except (Failure, OSError) as failure:
        print(f"{command}: {failure}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 1 if is_missed else 0


def _print(text: str) -> None:
    if sys.stderr.isatty():
        progress("")
    print(text, flush=True)
