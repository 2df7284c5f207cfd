"""Runs a process and measures it, for the benchmark scripts."""
import os
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

Command = list[str | Path]


class Failure(Exception):
    """A program did not build, did not run, or printed something else than the others."""


@dataclass(frozen=True)
class Measure:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def execute(command: Command, scratch: Path, seconds: float) -> tuple[bytes, Measure]:
    """Runs a command to its end, and gives its standard output and its cost."""
    label = " ".join(Path(word).name for word in command)
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        start = time.perf_counter()
        try:
            process = subprocess.Popen(command, cwd=scratch, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        except OSError as error:
            raise Failure(f"`{label}`: {error.strerror}") from error
        timer = threading.Timer(seconds, process.kill)
        timer.daemon = True
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        timer.cancel()
        stdout.seek(0)
        stderr.seek(0)
        if elapsed >= seconds:
            raise Failure(f"`{label}`: no answer in {seconds:g} s")
        if process.returncode != 0:
            complaint = (stderr.read() or stdout.read()).decode(errors="replace").strip()
            raise Failure(f"`{label}`: status {process.returncode}: {complaint[:300]!r}")
        return stdout.read(), Measure(elapsed, usage.ru_maxrss / 1024)


def print_row(texts: list[str]) -> None:
    print("| " + " | ".join(texts) + " |", flush=True)
