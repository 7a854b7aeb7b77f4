"""Builds and runs the parts of the benchmark that are written in Java."""

import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from harness.processes import Failure
from harness.report import progress

MODULE = Path(__file__).resolve().parents[1] / "java"


@cache
def _class_path() -> str:
    progress("building load_test/java")
    command = ["mvn", "-B", "-q", "-Pbench", "-pl", "load_test/java", "-am", "package"]
    build = subprocess.run(
        [*command, "-Dmaven.test.skip=true"],
        cwd=MODULE.parent.parent,
        capture_output=True,
        text=True,
    )
    if build.returncode:
        raise Failure(f"load_test/java does not build:\n{build.stdout}")
    target = MODULE / "target"
    return f"{target / 'classes'}:{(target / 'classpath').read_text()}"


def java(main_class: str, *arguments: object) -> list[str]:
    flags = ["-XX:+UseSerialGC", "-Xms96m", "-Xmn64m", "-DLOG_LEVEL=OFF"]
    return ["java", *flags, "-cp", _class_path(), main_class, *map(str, arguments)]


class Generator:
    """A running load generator. LoadScript.java says how it is steered."""

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        self._process = process
        self._answer()

    def run_during(self, command: str, event: Callable[[], object]) -> list[float]:
        print(command, file=self._process.stdin, flush=True)
        event()
        print("stop", file=self._process.stdin, flush=True)
        return [float(word) for word in self._answer().split()]

    def rate(self, command: str, seconds: int) -> float:
        return self.run_during(command, lambda: time.sleep(seconds))[0]

    def _answer(self) -> str:
        line = self._process.stdout.readline() if self._process.stdout else ""
        if not line:
            raise Failure("a load generator has ended")
        return line


@contextmanager
def generator(name: str, *arguments: object) -> Iterator[Generator]:
    command = java(f"io.ringcache.bench.{name}", *arguments)
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as process:
        try:
            yield Generator(process)
        finally:
            process.kill()
