/* The shortcuts that random setups seldom take, each against the plain simulator: passages,
 * footprints, groves beside forests, spread trees, and lone accesses. */
#include "stories/story.h"
#include "stories/typed.h"

#include <criterion/criterion.h>

#define SMALL_REFERENCES "--ll-sets=4..4", "--I1=1K,2,32", "--D1=1K,2,32", "--LL=512,2,64"
#define SIXTEEN_SETS "--line-sizes=32", "--sets=16..32", "--max-ways=2", SMALL_REFERENCES

static struct story story_for(struct setup *setup, uint64_t seed, uint32_t scenes)
{
    setup->private_caches = seed % 4 == 0;
    setup->tuning.rows = story_rows(seed);
    return story_make((struct story_recipe){seed, scenes, seed % 2 ? 200 : 6, 64, seed % 5 < 2,
                                            seed % 7 < 4, .with_mappings = setup->physical_tags});
}

/* Frees the story. */
static struct repeat_stats check(struct story *story, const struct setup *setup, uint64_t seed,
                                 uint32_t cores)
{
    struct engine *engine = story_tell(story, setup, cores);
    story_check(story, engine, seed);
    const struct repeat_stats stats = engine_repeats(engine);
    engine_destroy(engine);
    story_free(story);
    return stats;
}

/* Gives a few runs one address of their own, so that they nearly repeat. Some of those lie just
 * below a boundary of the labels' zones. */
static void add_deviations(struct story *story, uint64_t seed)
{
    for (size_t i = 0; i < story->scenes.count; i += 1 + random_below(&seed, 60)) {
        struct scene *scene = &story->scenes.at[i];
        if (scene->kind != SCENE_RUN)
            continue;
        const struct story_block *block = &story->blocks.at[scene->block];
        const size_t first = story->addresses.count,
                     changed = random_below(&seed, block->step_count);
        for (size_t step = 0; step < block->step_count; step++) {
            uint64_t address = story->addresses.at[scene->first_address + step];
            if (step == changed && step_has_address_word(&block->steps[step]))
                address = random_below(&seed, 4) ? address ^ 1024 : (UINT64_C(32) << ZONE_BITS) - 1;
            *ARRAY_PUSH(story->addresses) = address;
        }
        scene->first_address = first;
    }
}

/* The story's first part comes again and again, each time after its own interruptions. */
static void make_periodic(struct story *story, size_t periods)
{
    const size_t period = story->scenes.count;
    for (size_t i = 0; i < (periods - 1) * period; i++) {
        const struct scene scene = story->scenes.at[i];
        if (scene.kind != SCENE_MAP && scene.kind != SCENE_FORGET &&
            (scene.kind != SCENE_CONTEXT || i % 3))
            *ARRAY_PUSH(story->scenes) = scene;
    }
}

static void check_passages(struct setup setup, uint64_t first_seed, uint64_t count)
{
    struct repeat_stats sum = {0};
    for (uint64_t seed = first_seed; seed < first_seed + count; seed++) {
        setup.tuning.grammar = CHOICE_ALWAYS;
        setup.tuning.chunk_length = 1U << seed % 4;
        setup.tuning.grammar_bytes = seed % 6 == 5 ? 1 << 20 : 64 << 20;
        struct story story = story_for(&setup, seed, 250);
        make_periodic(&story, 5);
        add_deviations(&story, seed);
        const struct repeat_stats stats = check(&story, &setup, seed, 1 + (seed % 3 == 1));
        sum.words += stats.words;
        sum.repeated += stats.repeated;
    }
    cr_assert_gt(sum.repeated, sum.words / 10);
}

Test(passages, a_sweep)
{
    check_passages(setup_of(WORDS(SIXTEEN_SETS)), 0, 18);
}

Test(passages, several_line_sizes_and_one_set)
{
    check_passages(
        setup_of(WORDS("--line-sizes=16,64", "--sets=1..2", "--max-ways=2", SMALL_REFERENCES)), 100,
        6);
}

Test(passages, a_hierarchy)
{
    check_passages(
        setup_of(WORDS("--I1=512,2,32", "--D1=512,4,32", "--LL=1K,2,64", "--policy=fifo")), 200, 9);
    check_passages(setup_of(WORDS("--I1=512,1,16", "--D1=512,2,32", "--LL=1K,2,64", "--policy=plru",
                                  "--write-allocate=no")),
                   300, 9);
}

Test(passages, causes_with_physical_tags)
{
    check_passages(setup_of(WORDS("--sets=64..64", "--max-ways=2", "--ll-sets=4..4", "--I1=4K,1,64",
                                  "--D1=8K,2,64", "--LL=512,2,64", "--causes", "--tags=physical")),
                   400, 4);
}

Test(footprints, with_upkeep_and_threads)
{
    for (uint64_t seed = 500; seed < 524; seed++) {
        struct setup setup = setup_of(WORDS(SIXTEEN_SETS, "--grammar=never"));
        struct story story = story_for(&setup, seed, 1000);
        cr_assert_eq(check(&story, &setup, seed, 1).repeated, 0);
    }
}

/* Every block lies in set 0, so each misses in a cache of one way unless it has just run. */
Test(footprints, more_lines_than_numbers)
{
    const uint64_t blocks = 5000, turns = 100;
    struct engine *engine =
        engine_create(&(struct engine_request){.setup = setup_of(WORDS(SIXTEEN_SETS))});
    for (uint64_t i = 0; i < blocks + turns; i++) {
        const uint64_t block = i < blocks ? i : blocks - 2 + i % 2;
        const struct step fetch = {block << 16, 1, 4, STEP_FETCH, STEP_STOP};
        const uint64_t words[1 + EVENT_SLACK_WORDS] = {
            event_header(engine_add_block(engine, &fetch, 1), 0)};
        engine_run(engine, words, 1);
    }
    engine_settle(engine);
    uint64_t cells[GRID_MAX_CELLS];
    cr_assert(engine_counts(engine, FIRST_SITE, 0, COUNTER_FETCH_MISSES, cells));
    cr_assert_eq(cells[0], blocks + turns);
    engine_destroy(engine);
}

Test(groves, beside_a_forest_with_summaries)
{
    for (uint64_t seed = 600; seed < 612; seed++) {
        struct setup setup = setup_of(
            WORDS("--line-sizes=32", seed % 4 ? "--sets=1..16" : "--sets=4..16", SMALL_REFERENCES,
                  "--grammar=always", "--summaries=always", "--chunk-length=8"));
        struct story story = story_for(&setup, seed, 400);
        check(&story, &setup, seed, 1);
    }
}

/* With one set of its own in use, the forest overflows within a rule. */
Test(forests, rules_that_overflow_a_tree)
{
    for (uint64_t seed = 700; seed < 712; seed++) {
        struct setup setup =
            setup_of(WORDS("--line-sizes=32", "--sets=16..32", SMALL_REFERENCES, "--grammar=always",
                           "--summaries=always", "--chunk-length=8"));
        setup.tuning.rows = story_rows(seed);
        struct story story = story_make((struct story_recipe){.seed = seed, 400, 64, 512});
        check(&story, &setup, seed, 1);
    }
}

/* Up to seven cores, whatever the machine has. The long runs go in and out of the grammar. */
Test(spread, trees_on_several_cores)
{
    for (uint64_t seed = 800; seed < 814; seed++) {
        const bool is_long = seed % 7 == 3;
        struct setup setup = setup_of(
            WORDS(SIXTEEN_SETS, "--spread=always", is_long ? "--grammar=auto" : "--grammar=never"));
        struct story story = story_for(&setup, seed, is_long ? 40000 : 1500);
        check(&story, &setup, seed, 1 + seed % 7);
    }
}

Test(lone_accesses, among_other_blocks)
{
    for (uint64_t seed = 900; seed < 912; seed++) {
        struct setup setup = setup_of(WORDS(SIXTEEN_SETS));
        struct story story = story_for(&setup, seed, 4000);
        const uint32_t lone_blocks = seed % 2 ? 8 : (uint32_t)story.blocks.count;
        for (uint32_t i = 0; i < lone_blocks; i++) {
            story.blocks.at[i].step_count = 1;
            story.blocks.at[i].steps[0] =
                (struct step){0, 0, (uint16_t)(1 + 5 * i), i % TAG_KINDS,
                              i % TAG_KINDS ? STEP_STOP : STEP_STOP | STEP_MOVING};
        }
        for (struct scene *scene = story.scenes.at; scene < story.scenes.at + story.scenes.count;
             scene++)
            if (scene->kind == SCENE_RUN && scene->block < lone_blocks)
                scene->steps_run = 1;
        check(&story, &setup, seed, 1);
    }
}
