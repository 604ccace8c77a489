"""Breaks the engine on purpose, in one place at a time, and sees the property tests fail."""

import shutil

import pytest

from support import ROOT, run

# A header of the kernels is compiled into the portable one only, which suffices.
MUTATIONS = {
    "dirty level not raised": (
        "kernel/simulate.h", "rows_levels_load(&measures->distances[i]));\n        if (run.draft",
        "rows_levels_fill(replaced == touches[i].label ? 0 : LEVEL_MOST));\n        if (run.draft"),
    "dirty level lost in a summary": (
        "kernel/simulate.h", "rows_levels_load(&before->dirty)", "rows_levels_fill(0)"),
    "distance before a first write ignored": (
        "kernel/simulate.h", "rows_levels_load(&notes[i].before_write)", "rows_levels_fill(0)"),
    "settled part of a crossing access ignored": (
        "kernel/simulate.h", "rows_levels_load(&notes[i].floor)", "rows_levels_fill(0)"),
    "last touches in the wrong order": (
        "forest.c", "count--;)\n                visit(context, row[count]);",
        "count--;)\n visit(context, row[row_search(row, forest->depth, 0) - 1 - count]);"),
    "rule weighted by visits": (
        "walk.c", "id, rule->occurrences);", "id, rule->visits);"),
    "run weighted by its whole length": (
        "walk.c", "(node->count - 1)", "node->count"),
    "first write stripped": (
        "strip.h", "changed | (tag & dirty_mask & ~written)", "changed"),
    "alias taken back too early": (
        "labels.c", "grid_depth(grid) + 1", "grid_depth(grid) / 2"),
}


class Workshop:
    def __init__(self, directory):
        self.core = directory / "core"
        self.directory = directory
        shutil.copytree(ROOT / "cachegrammar" / "core", self.core)
        support = ROOT / "cachegrammar" / "cli" / "support"
        sources = [*self.core.rglob("*.c"), support / "host.c", support / "errors.c",
                   support / "text.c", *(ROOT / "tests" / "reference").glob("*.c"),
                   *(ROOT / "tests" / "unit" / "core" / name
                     for name in ("engine_test.c", "story.c", "story_check.c"))]
        self.objects = {source: self.compile(source, "whole") for source in sources}

    def compile(self, source, label):
        output = self.directory / f"{source.stem}.{label}.o"
        run("gcc", "-O1", "-D_GNU_SOURCE", f"-I{self.directory}", f"-I{ROOT / 'cachegrammar'}",
            f"-I{ROOT / 'tests'}", "-c", source, "-o", output)
        return output

    def run_tests(self, replaced):
        program = self.directory / "tests"
        run("gcc", *(self.objects | replaced).values(), "-lcriterion", "-o", program)
        return run(program, "--jobs=1", "--filter=engine/@(summaries_on|rules_that_overflow*)",
                   status=None)


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    return Workshop(tmp_path_factory.mktemp("mutations"))


def test_the_unbroken_engine_passes(workshop):
    result = workshop.run_tests({})
    assert result.returncode == 0, result.stderr
    assert "Tested: 2 | Passing: 2" in result.stderr


@pytest.mark.parametrize("mutation", MUTATIONS)
def test_a_broken_engine_fails(workshop, mutation):
    name, right, wrong = MUTATIONS[mutation]
    path = workshop.core / name
    text = path.read_text()
    assert text.count(right) == 1, "the code has changed; bring the mutation up to date"
    source = path if path.suffix == ".c" else workshop.core / "kernel" / "portable.c"
    try:
        path.write_text(text.replace(right, wrong))
        result = workshop.run_tests({source: workshop.compile(source, "broken")})
    finally:
        path.write_text(text)
    assert result.returncode != 0
    assert "where the plain simulator has" in result.stderr
