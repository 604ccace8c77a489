"""The benchmark's section on what could grow out of proportion: threads, invalidations, heap."""

from typing import Mapping

from measure import MIB, RATIO, SECONDS, Bench, Measure, Table
from workloads import Command, repeating

THREADS, INVALIDATIONS = 10_000, 100_000
HEAPS = 20, 200  # MiB
BLOCKS = 100_000, 600_000, 3_600_000
MODELS = ["--core=cortex-m7", "--causes", "--tags=physical"]
SAMPLE = "--sample=sets:1/4"


def _record(bench: Bench, kind: str, count: int) -> Measure:
    return bench.once(bench.ours(repeating(bench.directory, kind, count), "--record=recording"))


def _threads(bench: Bench) -> None:
    table = Table(f"{THREADS:,} threads, one after another",
                  {"Wall time": SECONDS, "Peak memory": MIB, "Against Cachegrind's": RATIO})
    program = repeating(bench.directory, "threads", THREADS)
    base = bench.once(bench.cachegrind(program))
    for option in "--threads=shared", "--core=cortex-m7":
        run = bench.once(bench.ours(program, option))
        table.add(f"`{option}`", run.wall, run.peak, run.peak / base.peak)


def _invalidations(bench: Bench) -> None:
    table = Table(f"{INVALIDATIONS:,} invalidations, each followed by reading 256 bytes; "
                  "the ratios are of replays, against `analyze`",
                  {"Live, recording": SECONDS, "`analyze`": SECONDS}
                  | {f"`{option}`": RATIO for option in [*MODELS, SAMPLE]})
    for name, kind in ("150 KiB", "ranges"), ("everything", "everything"):
        live = _record(bench, kind, INVALIDATIONS)
        analyze = [bench.executable, "analyze", "recording", "-o", "profile"]
        sweep, *others = bench.compare({
            "sweep": analyze, "core": [bench.executable, "simulate", "recording", MODELS[0]],
            **{option: [*analyze, option] for option in [*MODELS[1:], SAMPLE]}}).values()
        table.add(name, live.wall, sweep.wall, *(other.wall / sweep.wall for other in others))


def _heap(bench: Bench) -> None:
    table = Table("`table` on a heap that is written in turn, and then read at random",
                  {"Wall time": SECONDS, "Against the first": RATIO, "Peak memory": MIB,
                   "For each line": "{:.0f} B"})
    runs = []
    for mebibytes in HEAPS:
        _record(bench, "heap", mebibytes)
        runs.append(run := bench.once([bench.executable, "table", "recording"]))
        table.add(f"{mebibytes} MiB", run.wall, run.wall / runs[0].wall, run.peak,
                  64 * run.peak / mebibytes)


def _blocks(bench: Bench) -> None:
    table = Table("`--variables=yes` with many live blocks",
                  {"Wall time": SECONDS, "Against a run without it": RATIO, "Peak memory": MIB})
    for count in BLOCKS:
        program = repeating(bench.directory, "blocks", count)
        without, run = bench.compare({choice: bench.ours(program, f"--variables={choice}")
                                      for choice in ("no", "yes")}).values()
        table.add(f"{count:,}", run.wall, run.wall / without.wall, run.peak)


def growth(bench: Bench, _: Mapping[str, Command]) -> None:
    """The slow cases run once, which keeps the section under a minute."""
    _threads(bench)
    _invalidations(bench)
    _heap(bench)
    _blocks(bench)
