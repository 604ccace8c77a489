"""The benchmark's sections on `table`, --causes, --tags=physical and --sample."""

import csv
import json
import random
import statistics
import subprocess
from typing import Mapping

from measure import MIB, RATIO, SECONDS, SHARE, Bench, Table
from workloads import Command

# The largest trace of Ghosh and Givargis.
REFERENCES, ADDRESSES = 1_300_000, 39_302
LARGE_CACHES = ["--sets=256..16384"]
HEAVY_SWEEP = [*LARGE_CACHES, "--line-sizes=16,32,64,128", "--max-ways=64"]
SMALLEST_JUDGED = 128 << 10

Programs = Mapping[str, Command]
Cache = tuple[str, int, int, int]


def _analyze(bench: Bench, trace: str, profile: str, *options: str) -> Command:
    return [bench.executable, "analyze", trace, "-o", profile, *options]


def _record(bench: Bench, program: Command) -> str:
    bench.once(bench.ours(program, "--record=recording"))
    return "recording"


def miss_table(bench: Bench, _: Programs) -> None:
    """References drawn evenly have the greatest distances, so this is the slowest kind of trace."""
    results = Table(f"`table --line-sizes=4` on random references to {ADDRESSES:,} words",
                    {"Wall time": SECONDS, "For each reference": "{:.0f} ns",
                     "Against `analyze`": RATIO, "Peak memory": MIB})
    lines = [f"0 {4 * word:x}\n" for word in range(ADDRESSES)]
    dice = random.Random(5)
    trace = bench.directory / "random.din"
    for references in REFERENCES, 100_000_000:
        with open(trace, "w") as text:
            for _piece in range(references // 100_000):
                text.write("".join(dice.choices(lines, k=100_000)))
        ours, sweep = bench.compare({
            "table": [bench.executable, "table", str(trace), "--line-sizes=4", "--format=csv"],
            "sweep": _analyze(bench, str(trace), "profile", "--line-sizes=4")}).values()
        results.add(f"{references:,}", ours.wall, 1e9 * ours.wall / references,
                    ours.wall / sweep.wall, ours.peak)
    trace.unlink()


def analyses(bench: Bench, programs: Programs) -> None:
    results = Table("Wall time against a plain `analyze` of the same recording",
                    {"`analyze`": SECONDS, "`--causes`": RATIO, "`--tags=physical`": RATIO,
                     "`table`": RATIO, "Highest peak": MIB})
    for name, program in programs.items():
        trace = _record(bench, program)
        plain, *others = bench.compare({
            "plain": _analyze(bench, trace, "profile"),
            "causes": _analyze(bench, trace, "profile", "--causes"),
            "tags": _analyze(bench, trace, "profile", "--tags=physical"),
            "table": [bench.executable, "table", trace, "--format=csv"]}).values()
        results.add(name, plain.wall, *(other.wall / plain.wall for other in others),
                    max(other.peak for other in others))
    results.add_means()


def _report(bench: Bench, profile: str, form: str) -> str:
    return subprocess.run([bench.executable, "report", profile, f"--format={form}"], check=True,
                          capture_output=True, text=True, cwd=bench.directory).stdout


def _misses(bench: Bench, profile: str) -> dict[Cache, tuple[int, int]]:
    """Each large cache's misses, and their margin."""
    return {(row["stream"], int(row["size"]), int(row["ways"]), int(row["line_size"])):
            (int(row["read_misses"]) + int(row["write_misses"]), int(row.get("misses_margin", 0)))
            for row in csv.DictReader(_report(bench, profile, "csv").splitlines())
            if int(row["size"]) >= SMALLEST_JUDGED}


def _sampling(bench: Bench, programs: Programs, sample: str) -> None:
    by_sets = sample.startswith("sets")
    results = Table(f"`--sample={sample}`: error of the misses, in caches of 128 KiB and more",
                    {"Simulated": SHARE, "D and LL: median error": SHARE, "worst": "{:.0%}",
                     "under 10%": "{:.0%}", "I: median error": SHARE}
                    | ({"Within the margin": "{:.0%}"} if by_sets else {})
                    | {"Time against exact": RATIO})
    for name, program in programs.items():
        trace = _record(bench, program)
        errors: dict[bool, list[float]] = {True: [], False: []}
        covered, shares, ratios = [], [], []
        for seed in range(1, bench.repeats + 1):
            options = [*LARGE_CACHES, f"--sample={sample}", *[f"--seed={seed}"] * by_sets]
            whole = bench.once(_analyze(bench, trace, "exact", *LARGE_CACHES))
            sampled = bench.once(_analyze(bench, trace, "estimate", *options))
            ratios.append(sampled.wall / whole.wall)
            simulated = json.loads(_report(bench, "estimate", "json"))["properties"]["simulated"]
            shares.append(float(simulated.strip("<%")) / 100)
            exact = _misses(bench, "exact")
            for cache, (misses, margin) in _misses(bench, "estimate").items():
                errors[cache[0] == "I"].append(abs(misses / exact[cache][0] - 1))
                covered.append(abs(misses - exact[cache][0]) <= margin)
        data = errors[False]
        results.add(name, statistics.median(shares), statistics.median(data), max(data),
                    statistics.mean(error < 0.1 for error in data), statistics.median(errors[True]),
                    *[statistics.mean(covered)] * by_sets, statistics.median(ratios))
    results.add_means()


def set_sampling(bench: Bench, programs: Programs) -> None:
    _sampling(bench, programs, "sets:1/10")


def loop_sampling(bench: Bench, programs: Programs) -> None:
    _sampling(bench, programs, "loops")


def heavy_sampling(bench: Bench, programs: Programs) -> None:
    results = Table(f"`{' '.join(HEAVY_SWEEP)}`: wall time against the exact result",
                    {"Exact": SECONDS, "`--sample=sets:1/10`": RATIO, "`--sample=loops`": RATIO})
    for name, program in programs.items():
        analyze = _analyze(bench, _record(bench, program), "profile", *HEAVY_SWEEP)
        whole, *sampled = bench.compare({"exact": analyze, "sets": [*analyze, "--sample=sets:1/10"],
                                         "loops": [*analyze, "--sample=loops"]}).values()
        results.add(name, whole.wall, *(run.wall / whole.wall for run in sampled))
