"""Times commands side by side, and prints the results as Markdown tables."""

import os
import re
import statistics
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Container, Iterable, Mapping, Sequence

from workloads import Command

REFERENCE = ["--I1=32768,8,64", "--D1=32768,8,64", "--LL=8388608,16,64"]
RATIO, SECONDS, MIB, SHARE = "{:.2f}x", "{:.2f} s", "{:.0f} MiB", "{:.1%}"


@dataclass
class Measure:
    wall: float  # seconds
    cpu: float  # seconds
    peak: float  # resident MiB
    stats: dict[str, dict[str, float]]  # by stream, stage or "all", from --stats=yes

    def total(self, field: str, streams: Iterable[str] = ("I", "D", "LL")) -> float:
        return sum(self.stats[stream][field] for stream in streams)


def _parse_stats(log: str) -> dict[str, dict[str, float]]:
    return {stream: {key: float(value) for key, value in re.findall(r"(\w+)=([-\d.]+)", fields)}
            for stream, fields in re.findall(
                r"cachegrammar: (?:stream|stage|records)=(\S+) (.*)", log)}


def _median(runs: Sequence[Measure]) -> Measure:
    stats = {stream: {key: statistics.median(run.stats[stream][key] for run in runs)
                      for key in fields} for stream, fields in runs[0].stats.items()}
    return Measure(statistics.median(run.wall for run in runs),
                   statistics.median(run.cpu for run in runs),
                   max(run.peak for run in runs), stats)


class Bench:
    def __init__(self, prefix: Path, directory: Path, repeats: int) -> None:
        self.directory = directory
        self.repeats = repeats
        self.executable = str(prefix / "bin" / "cachegrammar")
        self.profile = directory / "profile"
        self.environment = {"PATH": os.environ["PATH"], "LC_ALL": "C",
                            "VALGRIND_LIB": str(prefix / "libexec" / "cachegrammar")}

    def ours(self, program: Command, *options: str) -> Command:
        return ["valgrind", "--tool=cachegrammar", f"--cachegrammar-out-file={self.profile}",
                *options, *program]

    def cachegrind(self, program: Command, tool: str = "cachegrind") -> Command:
        return ["valgrind", f"--tool={tool}", "--cache-sim=yes", *REFERENCE,
                f"--{tool}-out-file={self.directory / 'cachegrind.out'}", *program]

    def once(self, command: Command) -> Measure:
        """GNU time takes the peak: a child of this process would inherit this process's."""
        with tempfile.NamedTemporaryFile("r") as usage:
            start = time.perf_counter()
            result = subprocess.run(["time", "-o", usage.name, "-f", "%U %S %M", *command],
                                    env=self.environment, cwd=self.directory, text=True,
                                    stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                                    stderr=subprocess.PIPE, errors="replace")
            wall = time.perf_counter() - start
            if result.returncode:
                raise SystemExit(f"{' '.join(command)} failed:\n{result.stderr}")
            user, system, peak_kib = map(float, usage.read().split())
        return Measure(wall, user + system, peak_kib / 1024, _parse_stats(result.stderr))

    def compare(self, commands: Mapping[str, Command]) -> dict[str, Measure]:
        """Runs the commands in turn, again and again, and gives each one's medians."""
        rounds = [{name: self.once(command) for name, command in commands.items()}
                  for _ in range(self.repeats)]
        return {name: _median([one[name] for one in rounds]) for name in commands}


class Table:
    """Prints each row as it comes. A column is a heading and the format of its numbers."""

    def __init__(self, title: str, columns: Mapping[str, str]) -> None:
        self._headings = list(columns)
        self._formats = list(columns.values())
        self._rows: list[Sequence[float]] = []
        print(f"\n{title}\n\n| Workload | {' | '.join(columns)} |")
        print("|---|" + "--:|" * len(columns), flush=True)

    def add(self, name: str, *values: float) -> None:
        self._rows.append(values)
        cells = (form.format(value) for form, value in zip(self._formats, values))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)

    def add_means(self, also: Container[str] = ()) -> None:
        """Of the columns that are ratios, and those with these headings."""
        cells = (form.format(statistics.geometric_mean(column))
                 if form.endswith("x") or heading in also else ""
                 for heading, form, column in zip(self._headings, self._formats, zip(*self._rows)))
        print(f"| **geometric mean** | {' | '.join(cells)} |", flush=True)
