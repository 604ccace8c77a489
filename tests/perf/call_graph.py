"""The benchmark's section on --call-graph."""

from typing import Mapping

from measure import MIB, RATIO, Bench, Table
from workloads import Command

GRAPH = "--call-graph=yes"


def call_graph(bench: Bench, programs: Mapping[str, Command]) -> None:
    table = Table(f"`{GRAPH}`: wall time",
                  {"Against the default run": RATIO, "Against Callgrind": RATIO,
                   "With inlined functions, against the default run": RATIO, "Peak memory": MIB})
    for name, program in programs.items():
        plain, graph, inlined, peer = bench.compare({
            "plain": bench.ours(program), "graph": bench.ours(program, GRAPH),
            "inlined": bench.ours(program, GRAPH, "--inlined-functions=yes"),
            "peer": bench.cachegrind(program, "callgrind")}).values()
        table.add(name, graph.wall / plain.wall, graph.wall / peer.wall, inlined.wall / plain.wall,
                  graph.peak)
    table.add_means()
