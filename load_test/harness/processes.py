"""Starts processes on loopback, and stops exactly those that it started."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

HOST = "127.0.0.1"
STOP_TIMEOUT_SECONDS = 30
POLL_SECONDS = 0.1

# Any other variable could be a setting, and change what is measured.
INHERITED_VARIABLES = ("PATH", "HOME", "JAVA_HOME", "JAVA_OPTS")


class Failure(Exception):
    """A reason to stop, in words fit to show."""


class Processes:
    """A group of named processes with a scratch folder, which holds their logs."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._running: dict[str, subprocess.Popen[bytes]] = {}

    @property
    def names(self) -> list[str]:
        return list(self._running)

    def start(
        self, name: str, command: Sequence[str], settings: Mapping[str, str]
    ) -> None:
        inherited = {k: v for k, v in os.environ.items() if k in INHERITED_VARIABLES}
        with self._log(name).open("ab") as log:
            self._running[name] = subprocess.Popen(
                command,
                cwd=self.folder,
                env={**inherited, **settings},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
            )

    def stop(self, name: str) -> None:
        self.stop_together([name])

    def stop_together(self, names: Sequence[str]) -> None:
        """Sends SIGTERM to all at once, and SIGKILL where that is not enough."""
        for name in names:
            self._running[name].terminate()
        for name in names:
            try:
                self._running[name].wait(STOP_TIMEOUT_SECONDS)
            except subprocess.TimeoutExpired:
                pass
            self.kill(name)

    def kill(self, name: str) -> None:
        process = self._running.pop(name)
        process.kill()
        process.wait()

    def send_signal(self, name: str, number: int) -> None:
        self._running[name].send_signal(number)

    def collect_garbage(self, name: str) -> None:
        require_tools("jcmd")
        command = ["jcmd", str(self._running[name].pid), "GC.run"]
        subprocess.run(command, check=True, capture_output=True)

    def kill_all(self) -> None:
        for name in self.names:
            self.kill(name)

    def resident_bytes(self, name: str) -> int:
        pages = Path(f"/proc/{self._running[name].pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")

    def peak_resident_bytes(self, name: str) -> int:
        status = Path(f"/proc/{self._running[name].pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) << 10

    def reset_peak_resident_bytes(self, name: str) -> None:
        Path(f"/proc/{self._running[name].pid}/clear_refs").write_text("5")

    def cpu_seconds(self, name: str) -> float:
        return sum(self.user_and_kernel_seconds(name))

    def user_and_kernel_seconds(self, name: str) -> tuple[float, float]:
        stat = Path(f"/proc/{self._running[name].pid}/stat").read_text()
        user, system = stat.rpartition(")")[2].split()[11:13]
        ticks = os.sysconf("SC_CLK_TCK")
        return int(user) / ticks, int(system) / ticks

    def output(self, name: str, from_byte: int = 0) -> str:
        with self._log(name).open("rb") as log:
            log.seek(from_byte)
            return log.read().decode(errors="replace")

    def wait_until(
        self,
        what: str,
        holds: Callable[[], bool],
        timeout_seconds: float = 120,
        poll_seconds: float = POLL_SECONDS,
    ) -> None:
        if not self.comes_true(holds, timeout_seconds, poll_seconds):
            raise Failure(f"waited {timeout_seconds:.0f} s in vain until {what}")

    def comes_true(
        self,
        holds: Callable[[], bool],
        timeout_seconds: float,
        poll_seconds: float = POLL_SECONDS,
    ) -> bool:
        """Polls; a refused connection means not yet, and a dead process never."""
        deadline = time.monotonic() + timeout_seconds
        while time.monotonic() < deadline:
            self.require_alive()
            try:
                if holds():
                    return True
            except OSError:
                pass
            time.sleep(poll_seconds)
        return False

    def require_alive(self) -> None:
        for name, process in self._running.items():
            if process.poll() is not None:
                tail = self.output(name).splitlines()[-20:]
                ending = f"{name} ended with status {process.returncode}:"
                raise Failure("\n".join([ending, *tail]))

    def _log(self, name: str) -> Path:
        return self.folder / f"{name}.log"


@contextmanager
def process_group() -> Iterator[Processes]:
    """On leaving, kills what still runs and deletes the scratch folder."""
    with tempfile.TemporaryDirectory(prefix="ringcache-") as folder:
        processes = Processes(Path(folder))
        try:
            yield processes
        finally:
            processes.kill_all()


def free_ports(count: int) -> list[int]:
    sockets = [socket.create_server((HOST, 0)) for _ in range(count)]
    ports: list[int] = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


def listens(port: int) -> bool:
    """For wait_until, which takes the refusal for a no."""
    socket.create_connection((HOST, port)).close()
    return True


def require_tools(*tools: str) -> None:
    missing = [tool for tool in tools if shutil.which(tool) is None]
    if missing:
        raise Failure(f"not on the PATH: {' '.join(missing)}")
