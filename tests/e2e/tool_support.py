"""Shared by the tests of the Valgrind tool."""

import os
import re
import select
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from support import REFERENCE, ROOT, Product, Row, Word

LINES = 100  # LINE_COUNT of lines.h
READER_READS = LINES + 1
D1 = ["--stream=D", f"--cache={REFERENCE['D1']}"]
I1 = ["--stream=I", f"--cache={REFERENCE['I1']}"]
WITH_PLAIN_CACHE = ["-static", f"-I{ROOT}/tests", f"{ROOT}/tests/reference/plain_cache.c"]


def by_function(product: Product, profile: Path, cache: list[str] = D1) -> dict[str, Row]:
    return {row["function"]: row for row in product.report(profile, *cache, "--by=function")}


def reader_runs(product: Product, profile: Path, *readers: str) -> list[float]:
    """How many runs of each function of DEFINE_READER were counted."""
    rows = by_function(product, profile)
    return [rows[name]["reads"] / READER_READS if name in rows else 0 for name in readers]


def up_to_main(path: str) -> str:
    return "".join(path.partition("< main")[:2]) if not path.startswith("main") else "main"


def assert_plain_call_paths(product: Product, program: Path, has_tail_calls: bool = True) -> None:
    """For call_kinds.c, which also runs where there is no libunwind."""
    rows = product.report(product.profile("--callers=9", program), *D1, "--by=path")
    # What lies between a handler and `raise` is the C library's business.
    paths = sorted(re.sub(r"\(signal\).* < send", "(signal) < send", up_to_main(row["path"]))
                   for row in rows if row["function"] == "probe" and row["reads"])
    expected = sorted([
        "main", "recurse < main", "recurse < recurse < main", "dispatch < main",
        "plain < main" if has_tail_calls else "plain < tail_call < main",
        "jump_out < catch_jump < main", "catch_jump < main",
        "handler < (signal) < send < main", "send < main"])
    assert paths == expected, paths


def assert_plain_call_graph(product: Product, profile: Path) -> None:
    """For call_kinds.c, built with -O2."""
    rows = {row["function"]: row for row in product.report(profile, *I1, "--inclusive")}
    calls = {name: rows[name]["calls"]
             for name in ("main", "recurse", "tail_call", "plain", "jump_out", "probe")}
    assert calls == {"main": 1, "recurse": 2, "tail_call": 1, "plain": 1, "jump_out": 1, "probe": 9}
    assert rows["probe"]["reads"] / 9 < rows["plain"]["reads"] <= rows["tail_call"]["reads"]
    assert rows["handler"]["reads"] < rows["send"]["reads"] < rows["main"]["reads"]


@contextmanager
def started(product: Product, *words: Word) -> Iterator["subprocess.Popen[str]"]:
    """The tool in the background. It is killed if it outlives the block."""
    command = [str(word) for word in (*product.launcher, "--tool=cachegrammar", "-q", *words)]
    with subprocess.Popen(command, cwd=product.directory, env=product.environment, text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def waiting(product: Product, *words: Word) -> Iterator["subprocess.Popen[str]"]:
    """The same, once its program has printed "waiting"."""
    with started(product, *words) as process:
        assert process.stdout and process.stdout.readline() == "waiting\n"
        yield process


def assert_dies_with_run(product: Product, *words: Word) -> None:
    """Sends SIGKILL to `run` alone, once its program has printed a line. That program holds the
    pipe open for as long as it lives."""
    with subprocess.Popen([str(word) for word in (product.executable, "run", *words)],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0,
                          cwd=product.directory, env=product.environment,
                          start_new_session=True) as process:
        assert process.stdout and process.stdout.readline()
        process.kill()
        has_ended = select.select([process.stdout], [], [], 20)[0]
        if not has_ended:
            os.killpg(process.pid, signal.SIGKILL)
        assert has_ended and not process.stdout.read()
