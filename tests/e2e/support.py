"""Runs the product and stock Cachegrind under equal conditions, and reads what they write."""

import csv
import io
import itertools
import json
import os
import subprocess
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Mapping, Optional, Sequence, Union

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ROOT / "tests" / "programs"
REFERENCE = {"I1": "32768,8,64", "D1": "32768,8,64", "LL": "8388608,16,64"}
TEXT_COLUMNS = {"stream", "function", "file", "object", "path", "program"}
TIMEOUT_SECONDS = 600
NEWEST_SUITE = "forky"  # Debian's testing suite, whose Valgrind and QEMU move on

Word = Union[str, int, Path]
Row = dict[str, Any]


def run(*words: Word, status: Optional[int] = 0, **options: Any
        ) -> "subprocess.CompletedProcess[Any]":
    """Captures the output, as text unless text=False. Any status passes with status=None."""
    if options.setdefault("text", True):
        options.setdefault("errors", "surrogateescape")
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    options.setdefault("stdout", subprocess.PIPE)
    options.setdefault("stderr", subprocess.PIPE)
    options.setdefault("timeout", TIMEOUT_SECONDS)
    result = subprocess.run([str(word) for word in words], **options)
    if status is not None and result.returncode != status:
        raise AssertionError(f"{' '.join(result.args)}: status {result.returncode}, not {status}\n"
                             f"{result.stdout}\n{result.stderr}")
    return result


def parse_csv(text: str) -> list[Row]:
    """The rows of the command's CSV, with whole numbers as int."""
    return [{name: int(value) if name not in TEXT_COLUMNS and value.lstrip("-").isdigit()
             else value
             for name, value in row.items()}
            for row in csv.DictReader(io.StringIO(text, newline=""))]


@dataclass
class CachegrindProfile:
    """A file in Cachegrind's format. Counts are keyed by event: Ir, I1mr, Dr, D1mr, DLmw..."""
    events: list[str] = field(default_factory=list)
    summary: Counter[str] = field(default_factory=Counter)
    by_line: dict[tuple[str, str, int], Counter[str]] = field(  # by file, function and line
        default_factory=lambda: defaultdict(Counter))

    @property
    def by_function(self) -> dict[str, Counter[str]]:
        functions: dict[str, Counter[str]] = defaultdict(Counter)
        for (_, function, _), counts in self.by_line.items():
            functions[function].update(counts)
        return functions


def parse_cachegrind(path: Path) -> CachegrindProfile:
    profile = CachegrindProfile()
    file = function = "???"
    for line in path.read_text(errors="surrogateescape").split("\n"):
        if line.startswith("events:"):
            profile.events = line.split()[1:]
        elif line.startswith("summary:"):
            profile.summary.update(dict(zip(profile.events, map(int, line.split()[1:]))))
        elif line.startswith("fl="):
            file = line[3:]
        elif line.startswith("fn="):
            function = line[3:]
        elif line[:1].isdigit():
            number, *counts = map(int, line.split())
            profile.by_line[file, function, number].update(dict(zip(profile.events, counts)))
    return profile


class Product:
    """An installation, run from one working directory with one fixed environment. The program's
    stack, and so its misses, would move with either."""

    def __init__(self, prefix: Path, directory: Path) -> None:
        self.prefix = prefix
        self.directory = directory
        self.executable = prefix / "bin" / "cachegrammar"
        self.launcher: list[Word] = ["valgrind"]
        self.environment = {
            "PATH": os.environ["PATH"],
            "LC_ALL": "C",
            # Else Valgrind appends this variable, next to the kernel's random bytes. The loader
            # reads past its end, and no two runs miss alike.
            "LD_PRELOAD": "",
            "VALGRIND_LIB": str(prefix / "libexec" / "cachegrammar"),
        }
        self._numbers = itertools.count()

    def run(self, *words: Word, **options: Any) -> "subprocess.CompletedProcess[Any]":
        options["env"] = {**self.environment, **options.get("env", {})}
        options.setdefault("cwd", self.directory)
        return run(*words, **options)

    def command(self, *words: Word, **options: Any) -> "subprocess.CompletedProcess[Any]":
        """cachegrammar WORDS..."""
        return self.run(self.executable, *words, **options)

    def valgrind(self, *words: Word, tool: str = "cachegrammar", **options: Any
                 ) -> "subprocess.CompletedProcess[Any]":
        """valgrind --tool=cachegrammar WORDS..."""
        return self.run(*self.launcher, f"--tool={tool}", *words, **options)

    def profile(self, *words: Word, **options: Any) -> Path:
        """Runs the tool quietly on options, program and arguments; returns the new profile."""
        path = self.directory / f"profile.{next(self._numbers)}"
        self.valgrind("-q", f"--cachegrammar-out-file={path}", *words, **options)
        return path

    def cachegrind(self, *words: Word, caches: Mapping[str, str] = REFERENCE, **options: Any
                   ) -> CachegrindProfile:
        """Runs stock Cachegrind, so that it counts only what ran. `caches` replaces some of the
        reference I1, D1 and LL."""
        path = self.directory / f"cachegrind.{next(self._numbers)}"
        geometries = [f"--{name}={cache}" for name, cache in {**REFERENCE, **caches}.items()]
        self.valgrind("-q", "--cache-sim=yes", "--vex-guest-chase=no", *geometries,
                      f"--cachegrind-out-file={path}", *words, tool="cachegrind", **options)
        return parse_cachegrind(path)

    def csv(self, *words: Word, **options: Any) -> list[Row]:
        """The rows of cachegrammar WORDS... --format=csv"""
        return parse_csv(self.command(*words, "--format=csv", **options).stdout)

    def json(self, *words: Word) -> Any:
        """The same as JSON, with its heading."""
        return json.loads(self.command(*words, "--format=json").stdout)

    def report(self, profile: Path, *words: Word) -> list[Row]:
        return self.csv("report", profile, *words)


class Compiler:
    """Compiles a source of tests/programs, or any absolute path, once for each set of flags."""

    def __init__(self, directory: Path) -> None:
        self._directory = directory
        self._built: dict[Sequence[str], Path] = {}

    def __call__(self, source: Union[str, Path], *flags: str, compiler: Optional[str] = None
                 ) -> Path:
        path = PROGRAMS / source
        compiler = compiler or ("g++" if path.suffix == ".cpp" else "gcc")
        key = (compiler, str(path), *flags)
        if key not in self._built:
            program = self._directory / str(len(self._built)) / path.stem
            program.parent.mkdir(exist_ok=True)
            run(compiler, "-g", "-O1", "-Wall", "-Wextra", "-Werror", "-D_GNU_SOURCE",
                f"-I{ROOT / 'cachegrammar' / 'include'}", path, "-o", program, *flags)
            self._built[key] = program
        return self._built[key]
