"""Breaks the engine on purpose, in one place at a time, and sees the property tests fail."""

import shutil

import pytest

from support import ROOT, run

# The tests that must notice, and their number.
SWEEP = "engine/@(summaries_on|rules_that_overflow*)", 2
SPLIT = "simulate/blocks_on_a_split*", 1
UNIFIED = "simulate/blocks_on_a_unified*", 1
SETTLING = "settling/a_hierarchy", 1
TRANSFERS = "transfers/@(a_*|physical_tags)", 3
RETIRING = "retiring/a_*", 2
PASSAGES = "passages/a_sweep", 1
FOOTPRINTS = "footprints/with_*", 1
GROVES = "groves/*", 1
SPREAD = "spread/*", 1
LONE = "lone_accesses/*", 1
VARIANTS = "chips/variants", 1
RENUMBERING = "chips/a_bank_forgets_*", 1
MANY_CACHES = "chips/a_bank_of_*", 1
PREFETCHING = "chips/prefetching", 1
SUB_BLOCKS = "chips/sub_blocks", 1
INCLUSION = "chips/inclusion", 1

# A header is compiled into one source only, which suffices: the portable kernel, or one of these.
INCLUDERS = {"hierarchy/writers.h": "hierarchy/bank_run.c",
             "hierarchy/bank_tallies.h": "hierarchy/bank_run.c"}

MUTATIONS = {
    "dirty level not raised": (
        SWEEP, "forest/simulate.h",
        "rows_levels_load(&measures->distances[i]));\n        if (run.draft",
        "rows_levels_fill(replaced == touches[i].label ? 0 : LEVEL_MOST));\n        if (run.draft"),
    "dirty level lost in a summary": (
        SWEEP, "forest/simulate.h", "rows_levels_load(&before->dirty)", "rows_levels_fill(0)"),
    "distance before a first write ignored": (
        SWEEP, "forest/simulate.h", "rows_levels_load(&notes[i].before_write)",
        "rows_levels_fill(0)"),
    "settled part of a crossing access ignored": (
        SWEEP, "forest/simulate.h", "rows_levels_load(&notes[i].floor)", "rows_levels_fill(0)"),
    "last touches in the wrong order": (
        SWEEP, "forest/forest.c", "count--;)\n                visit(context, row[count]);",
        "count--;)\n visit(context, row[row_search(row, forest->depth, 0) - 1 - count]);"),
    "rule weighted by visits": (
        SWEEP, "grammar/walk.c", "id, rule->occurrences);", "id, rule->visits);"),
    "run weighted by its whole length": (
        SWEEP, "grammar/walk.c", "(node->count - 1)", "node->count"),
    "first write stripped": (
        SWEEP, "front/strip_loops.h", "label & writes : label", "label : label"),
    "alias taken back too early": (
        SWEEP, "front/labels.c", "grid_depth(grid) + 1", "grid_depth(grid) / 2"),
    "block taken for present after a write around it": (
        SPLIT, "front/strip_loops.h", "label & ~writes", "label"),
    "repeated write kept from the level below": (
        SPLIT, "hierarchy/intakes.c", "cache->write_through || cache->write_around",
        "cache->write_around"),
    "more sets in the strip than divide the cache's": (
        SPLIT, "hierarchy/intakes.c", "sets & -sets", "1U << (31 - __builtin_clz(sets))"),
    "strip kept above an inclusive level": (
        INCLUSION, "hierarchy/intakes.c", "!model_is_included(model, stream) &&", ""),
    "strip of many sets kept under prefetching": (
        PREFETCHING, "hierarchy/intakes.c", "own->prefetch ? 1 :", ""),
    "fetch folded although a stride is its own": (
        PREFETCHING, "front/blocks.c", " || fetch[1].kind != STEP_FETCH", ""),
    "fill short of a fetch's first sub-block": (
        SUB_BLOCKS, "hierarchy/intakes.c", "stream != STREAM_D && own->sub_block_bytes", "false"),
    "fetches folded across sub-blocks": (
        SUB_BLOCKS, "hierarchy/intakes.c", "own->sub_block_bytes ? own->sub_block_bytes :", ""),
    "first use of a prefetched line taken for a quiet hit": (
        PREFETCHING, "hierarchy/traffic.c", "& ~own->unused &", "&"),
    "lent line comes back clean": (
        INCLUSION, "hierarchy/traffic.c", "owner = level->lent.owners[loan];", ""),
    "strip as fine as a bank's largest cache": (
        VARIANTS, "hierarchy/intakes.c", "smaller(intake->grid.first_sets, other.grid.first_sets)",
        "other.grid.first_sets"),
    "refilled line still dirty in a bank": (
        VARIANTS, "hierarchy/bank_run.c", "run.dirty[found.place] &= ~found.filling;", ""),
    "random victims drawn twice": (
        VARIANTS, "hierarchy/draws.c", "order->random_state += DRAWS_AT_ONCE * RANDOM_STEP;", ""),
    "dirty bits dropped when a bank renumbers": (
        RENUMBERING, "hierarchy/bank.c", "= dirty_in(old, old_place);", "= 0;"),
    "bits left over from an earlier numbering": (
        RENUMBERING, "hierarchy/bank.c", "__builtin_memset(index->held.at, 0,",
        "__builtin_memset(index->held.at, 0, 0 *"),
    "owners lost when a bank renumbers": (
        RENUMBERING, "hierarchy/writers.c", "copying->place, site,", "copying->place, 0,"),
    "line passed to a writer that found it dirty": (
        MANY_CACHES, "hierarchy/writers.h", "is_same = latest->site == site,", "is_same = true,"),
    "caches after the first 32 counted as those": (
        MANY_CACHES, "hierarchy/bank_tallies.h", "(uint32_t)(caches >> BANK_TALLY_GROUP)",
        "(uint32_t)caches"),
    "a bank's bytes spilled too late": (
        MANY_CACHES, "hierarchy/bank_tallies.c", "room = UINT8_MAX;", "room = 2 * UINT8_MAX;"),
    "fetches folded across data in a unified cache": (
        UNIFIED, "front/routes.c", "intake->grid.stream == STREAM_I || folding->bypass->data",
        "true"),
    "fetch folded into one that bypasses": (
        SPLIT, "front/blocks.c", "bypass_has(folding->bypass, STEP_FETCH, before->address)",
        "false"),
    "bypass judged without a fetch's lead": (
        SPLIT, "front/bypass.c", "address - op_lead(op)", "address"),
    "caches changed by settling": (
        SETTLING, "hierarchy/hierarchy_backend.c",
        "pay_and_destroy(levels_copy(self->living.at[i]), &self->owed);",
        "upkeep_copy_back(&(struct traffic){self->living.at[i], &self->owed},"
        "&(struct address_range){0, UINT64_MAX}, 1);"),
    "lines from before noting began left valid": (
        TRANSFERS, "front/touched.c", "list(context);", ""),
    "line taken for invalidated by a part of it": (
        TRANSFERS, "front/touched.c", "first >= range.first && last <= range.last", "true"),
    "line taken for invalidated by copying it back": (
        TRANSFERS, "front/touched.c", "invalidates ? ~taken : UINT64_MAX", "~taken"),
    "larger set counts left full by emptying": (
        TRANSFERS, "stacks/set_stacks.c", "grid->first_sets << level, line->index",
        "grid->first_sets, line->index"),
    "site retired while it has dirty lines": (
        RETIRING, "engine/ledger.c", "if (is_debtor[seat])", "if (false)"),
    "wide counters passed on to the next site": (
        RETIRING, "base/arena.c", "memset(spare, 0, bytes)", "memset(spare, 0, bytes / 2)"),
    "banks of a tally left unread": (
        SPREAD, "forest/tally.c", "bank = 1; bank < TALLY_BANKS", "bank = 2; bank < TALLY_BANKS"),
    "passage taken for one that differs": (
        PASSAGES, "front/repeat_loops.h", "differs[1] | differs[2]", "differs[2]"),
    "words of a failed guess lost": (
        PASSAGES, "front/repeats.c", "cut_and_keep(repeats, words, words + repeats->matched);", ""),
    "passage credited to another context": (
        PASSAGES, "front/passages.c", "stop, passage->context);", "stop, CONTEXT_UNCOUNTED);"),
    "passage's fetches left at their old positions": (
        PASSAGES, "front/passages.c", "kept_before[op_position(*op)]", "op_position(*op)"),
    "passage stripped from a known state": (
        PASSAGES, "front/passages.c", "strip_forget(strip, 0, UINT64_MAX);", ""),
    "passage's runs credited once": (
        PASSAGES, "front/passages.c", "stop->runs += passage->runs", "stop->runs++"),
    "footprints trusted after a passage": (
        PASSAGES, "front/front.c", "batch);\n    footprints_forget(&front->blocks.footprints);",
        "batch);"),
    "footprints trusted after an invalidation": (
        FOOTPRINTS, "front/front.c", "{\n    footprints_forget(&front->blocks.footprints);", "{"),
    "footprint with two lines of one set trusted": (
        FOOTPRINTS, "front/footprints.c", "(!*place || *place == number)", "true"),
    "inherited name taken for a hit": (
        GROVES, "forest/measure.h", "distances = ROW_GROUP * 0x01010101U;",
        "distances = ROW_GROUP * 0x01000000U;"),
    "grove's blocks left in the wrong order": (
        GROVES, "forest/grove.c", "grove->labels[order[place] - GROVE_NAMED]",
        "grove->labels[order[order[15] ? 15 + shared - place : place] - GROVE_NAMED]"),
    "crossing access judged by its last piece": (
        SPREAD, "grammar/spread.c", "piece.at[level] > greatest.at[level] ?", "true ?"),
    "lone fetch put before the data": (
        LONE, "front/loops.h", "op | (uint64_t)data << OP_POSITION_SHIFT", "op"),
}

FOLDERS = ("base", "setup", "front", "forest", "grammar", "hierarchy", "stacks", "kernels",
           "engine", "system")
TESTS = ("reference/*.c", "stories/story.c", "stories/story_check.c", "stories/typed.c",
         "unit/engine/engine_test.c", "unit/engine/backends_test.c",
         "unit/engine/shortcuts_test.c", "unit/hierarchy/property_test.c")


class Workshop:
    def __init__(self, directory):
        self.directory = directory
        for folder in FOLDERS:
            shutil.copytree(ROOT / "cachegrammar" / folder, directory / folder)
        sources = [*directory.rglob("*.c"),
                   *(path for pattern in TESTS for path in (ROOT / "tests").glob(pattern))]
        self.objects = {source: self.compile(source, "whole") for source in sources}

    def compile(self, source, label):
        output = self.directory / f"{source.parent.name}-{source.stem}.{label}.o"
        run("gcc", "-O1", "-D_GNU_SOURCE", f"-I{self.directory}", f"-I{ROOT / 'tests'}",
            "-c", source, "-o", output)
        return output

    def run_tests(self, pattern, replaced):
        program = self.directory / "tests"
        run("gcc", *(self.objects | replaced).values(), "-pthread", "-lcriterion", "-o", program)
        return run(program, "--jobs=1", "--fail-fast", f"--filter={pattern}", status=None)


@pytest.fixture(scope="module")
def workshop(tmp_path_factory):
    return Workshop(tmp_path_factory.mktemp("mutations"))


@pytest.mark.parametrize("pattern, count", sorted({tests for tests, *_ in MUTATIONS.values()}))
def test_the_unbroken_engine_passes(workshop, pattern, count):
    result = workshop.run_tests(pattern, {})
    assert result.returncode == 0, result.stderr
    assert f"Tested: {count} | Passing: {count}" in result.stderr


@pytest.mark.parametrize("mutation", MUTATIONS)
def test_a_broken_engine_fails(workshop, mutation):
    (pattern, _), name, right, wrong = MUTATIONS[mutation]
    path = workshop.directory / name
    text = path.read_text()
    assert text.count(right) == 1, "the code has changed; bring the mutation up to date"
    source = workshop.directory / (name if path.suffix == ".c"
                                   else INCLUDERS.get(name, "kernels/portable.c"))
    try:
        path.write_text(text.replace(right, wrong))
        result = workshop.run_tests(pattern, {source: workshop.compile(source, "broken")})
    finally:
        path.write_text(text)
    assert result.returncode != 0
    assert "where the plain simulator has" in result.stderr
