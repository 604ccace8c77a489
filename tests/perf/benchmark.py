"""Measures cachegrammar against one Cachegrind run. tests/perf/run builds and calls it."""

import argparse
import platform
import re
from functools import partial
from pathlib import Path
from typing import Callable, Mapping

from analyses import analyses, heavy_sampling, loop_sampling, miss_table, set_sampling
from call_graph import call_graph
from cheetah import cheetah
from emulated import emulated
from growth import growth
from measure import MIB, RATIO, SECONDS, SHARE, Bench, Measure, Table
from recording import recording, text_traces
from variables import place, variables
from workloads import LARGE, PERIODIC, STANDARD, Command

Programs = Mapping[str, Command]
STATS = ["--stats=yes", "--cores=1"]
# The grid on which Li, Negi, Mitra and Roychoudhury measured their method. With these reference
# caches each stream has one lane.
PUBLISHED_GRID = ["--line-sizes=16", "--sets=1..256", "--max-ways=4", "--I1=16384,4,16",
                  "--D1=16384,4,16", *STATS]


def speed(bench: Bench, programs: Programs) -> None:
    table = Table("Default options, against one Cachegrind run",
                  {"Cachegrind": SECONDS, "Wall time": RATIO, "CPU time": RATIO,
                   "`--cores=1`": RATIO, "Peak memory": MIB, "Cachegrind's peak": MIB})
    for name, program in programs.items():
        base, ours, alone = bench.compare({
            "base": bench.cachegrind(program), "ours": bench.ours(program),
            "alone": bench.ours(program, "--cores=1")}).values()
        table.add(name, base.wall, ours.wall / base.wall, ours.cpu / base.cpu,
                  alone.wall / base.wall, ours.peak, base.peak)
    table.add_means()


def large(bench: Bench, programs: Programs) -> None:
    table = Table("Large programs",
                  {"Cachegrind": SECONDS, "cachegrammar": SECONDS, "Wall time": RATIO,
                   "Peak memory": MIB, "Profile": "{:.1f} MiB", "`report --by=line`": SECONDS})
    for name, program in programs.items():
        base, ours, report = bench.compare({
            "base": bench.cachegrind(program), "ours": bench.ours(program),
            "report": [bench.executable, "report", str(bench.profile), "--by=line"]}).values()
        table.add(name, base.wall, ours.wall, ours.wall / base.wall, ours.peak,
                  bench.profile.stat().st_size / 2**20, report.wall)


def length(bench: Bench, programs: Programs) -> None:
    table = Table("A longer run of a stream that does not compress",
                  {"Wall time": SECONDS, "Against the first": RATIO, "Peak memory": MIB})
    runs = bench.compare({name: bench.ours(program) for name, program in programs.items()})
    for name, run in runs.items():
        table.add(name, run.wall, run.wall / next(iter(runs.values())).wall, run.peak)


def _variants(bench: Bench, programs: Programs, variants: list[str]) -> None:
    table = Table("Other options: wall time against one Cachegrind run",
                  {f"`{variant}`": RATIO for variant in variants} | {"Highest peak": MIB})
    for name, program in programs.items():
        base, *others = bench.compare(
            {"base": bench.cachegrind(program)}
            | {variant: bench.ours(program, *variant.split()) for variant in variants}).values()
        table.add(name, *(other.wall / base.wall for other in others),
                  max(other.peak for other in others))
    table.add_means()


def sweeps(bench: Bench, programs: Programs) -> None:
    _variants(bench, programs, ["--line-sizes=16,32,64", "--line-sizes=32 --sets=1..1024"])


def models(bench: Bench, programs: Programs) -> None:
    _variants(bench, programs, ["--core=cortex-a53", "--core=rp2040", "--causes",
                                "--tags=physical"])


def chips(bench: Bench, programs: Programs) -> None:
    _variants(bench, programs, [f"--core=cortex-m7 {more}".strip() for more in (
        "", "--sizes=4K..64K", "--sizes=1K..128K --ways=1,2,4,8")])


def chip_features(bench: Bench, programs: Programs) -> None:
    _variants(bench, programs, [
        "--policy=plru --sizes=4K..64K", "--policy=random --seeds=8", "--policy=opt",
        "--prefetch=tagged", "--prefetch=stride", "--sub-block=16", "--core=cortex-a76"])


def rows(bench: Bench, programs: Programs) -> None:
    avx2 = ["--rows=avx2"] if platform.machine() == "x86_64" else []
    _variants(bench, programs, [*avx2, "--rows=portable"])


def _seconds(run: Measure, activity: str) -> float:
    return run.total(f"{activity}_nanoseconds", ("I", "D")) / 1e9


def _compression(run: Measure) -> float:
    stripped, compressed, symbols = (run.total(field, ("I", "D"))
                                     for field in ("stripped", "compressed", "grammar_symbols"))
    return stripped / (symbols + stripped - compressed)


def _spared(run: Measure) -> float:
    return 1 - run.total("simulated", ("I", "D")) / run.total("stripped", ("I", "D"))


def _grammar(bench: Bench, programs: Programs, kind: str) -> None:
    table = Table(f"What repeats earn in {kind} programs, on one core",
                  {"In passages": SHARE, "Kept by the strip": SHARE, "Spared by the grammar": SHARE,
                   "Against `--grammar=never`": RATIO, "`--tool=none` against it": RATIO})
    for name, program in programs.items():
        ours, never, idle = bench.compare({
            "ours": bench.ours(program, "--cores=1"),
            "never": bench.ours(program, "--cores=1", "--grammar=never"),
            "idle": ["valgrind", "--tool=none", *program]}).values()
        counted = bench.once(bench.ours(program, *STATS))
        touches, stripped = (counted.total(field, ("I", "D")) for field in ("touches", "stripped"))
        table.add(name, counted.stats["all"]["repeated_share"], stripped / touches,
                  max(_spared(counted), 0), ours.wall / never.wall, idle.wall / never.wall)
    table.add_means()


def grammar(bench: Bench, programs: Programs) -> None:
    for kind, is_periodic in ("irregular", False), ("periodic", True):
        chosen = {name: program for name, program in programs.items()
                  if (name in PERIODIC) == is_periodic}
        if chosen:
            _grammar(bench, chosen, kind)


def stages(bench: Bench, programs: Programs) -> None:
    """On one core a stage's time is its CPU time, and no other stage disturbs it."""
    kinds = {"Program and Valgrind": "source", "Front end": "front", "I": "back/I/",
             "D": "back/D/", "LL": "back/LL/"}
    table = Table("Each stage's CPU time against one Cachegrind run. The critical paths are "
                  "computed from those, not measured",
                  dict.fromkeys([*kinds, "Path, 2 cores", "Path, 4 cores"], RATIO))
    for name, program in programs.items():
        base, ours = bench.compare({"base": bench.cachegrind(program),
                                    "ours": bench.ours(program, *STATS)}).values()
        times = [sum(fields["nanoseconds"] for stage, fields in ours.stats.items()
                     if stage.startswith(kind)) / 1e9 / base.wall for kind in kinds.values()]
        table.add(name, *times, *(max(*times, sum(times) / cores) for cores in (2, 4)))
    table.add_means()


def published(bench: Bench, programs: Programs) -> None:
    table = Table("On the published grid, always compressing (I and D together)",
                  {"Compression": "{:.1f}x", "Plain walk": SECONDS, "Walk": SECONDS,
                   "Compressing": SECONDS, "Gain": RATIO, "from the strip": RATIO,
                   "from summaries": RATIO, "With compression counted": RATIO,
                   "The same, `--grammar=auto`": RATIO})
    for name, program in programs.items():
        plain, stripped, always, auto = bench.compare({
            "plain": bench.ours(program, *PUBLISHED_GRID, "--grammar=never", "--strip=no"),
            "stripped": bench.ours(program, *PUBLISHED_GRID, "--grammar=never"),
            "always": bench.ours(program, *PUBLISHED_GRID, "--grammar=always"),
            "auto": bench.ours(program, *PUBLISHED_GRID)}).values()
        whole, strip_only, walk = (_seconds(run, "walk") for run in (plain, stripped, always))
        compressing = _seconds(always, "compress")
        table.add(name, _compression(always), whole, walk, compressing, whole / walk,
                  whole / strip_only, strip_only / walk, whole / (walk + compressing),
                  whole / (_seconds(auto, "walk") + _seconds(auto, "compress")))
    table.add_means()


SECTIONS: dict[str, tuple[Callable[[Bench, Programs], None], list[str]]] = {
    "speed": (speed, [*STANDARD]),
    "large": (large, ["cc1", "many_lines", "random"]),
    "length": (length, ["random", "random_x10"]),
    "sweeps": (sweeps, [*STANDARD]),
    "models": (models, [*STANDARD]),
    "chips": (chips, [*STANDARD]),
    "chip-features": (chip_features, [*STANDARD]),
    "call-graph": (call_graph, [*STANDARD]),
    "variables": (variables, [*STANDARD]),
    "place": (place, [*STANDARD]),
    "qemu": (emulated, ["matmul", "fir", "biquads", "control"]),
    "rows": (rows, [*STANDARD]),
    "grammar": (grammar, [*STANDARD]),
    "stages": (stages, [*STANDARD]),
    "published": (published, [*STANDARD]),
    "recording": (recording, [*STANDARD]),
    "text-traces": (text_traces, ["gzip"]),
    "table": (miss_table, []),
    "growth": (growth, []),
    "analyses": (analyses, [*STANDARD]),
    "set-sampling": (set_sampling, [*STANDARD]),
    "loop-sampling": (loop_sampling, [*STANDARD]),
    "heavy-sampling": (heavy_sampling, ["gzip", "bzip2", "cjpeg", "matmul"]),
}
# These sections are slow, and so get a share of each input.
SHORTENED = {"published": 1 / 8, "analyses": 1 / 3, "heavy-sampling": 1 / 3, "chip-features": 1 / 3,
             "variables": 1 / 3, "place": 1 / 8}


def main() -> None:
    known = STANDARD | LARGE
    parser = argparse.ArgumentParser(prog="tests/perf/run", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION",
                        help=f"{', '.join(SECTIONS)}, cheetah; all by default")
    parser.add_argument("--workload", action="append", choices=known, help="in place of the usual")
    parser.add_argument("--cheetah", type=Path, metavar="DIRECTORY",
                        help="the sources of libcheetah, for the section of that name")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--prefix", type=Path, required=True, help="an installation to measure")
    parser.add_argument("--directory", type=Path, required=True, help="for inputs and profiles")
    arguments = parser.parse_args()
    sections = SECTIONS | {"cheetah": (partial(cheetah, source=arguments.cheetah),
                                       ["gzip", "bzip2", "sqlite", "cjpeg"])}
    for section in set(arguments.sections) - set(sections):
        parser.error(f"there is no section {section}")
    arguments.directory.mkdir(parents=True, exist_ok=True)
    bench = Bench(arguments.prefix.resolve(), arguments.directory.resolve(), arguments.repeats)
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{model[1] if model else platform.machine()}, medians of {bench.repeats}")
    for section in arguments.sections or sections:
        measure, usual = sections[section]
        share = SHORTENED.get(section, 1)
        measure(bench, {name: STANDARD[name](bench.directory, share) if name in STANDARD
                        else LARGE[name](bench.directory) for name in arguments.workload or usual})


if __name__ == "__main__":
    main()
