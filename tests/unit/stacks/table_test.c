#include "kernels/choice.h"
#include "stacks/lru_stack.h"
#include "stacks/miss_table.h"
#include "stories/story_file.h"
#include "stories/typed.h"
#include "system/memory.h"
#include "traces/replay.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

static lru_stack_loop *loop_for(uint64_t seed)
{
    return kernel_choose(story_rows(seed))->lru_stack;
}

static uint64_t plain_misses(const struct story *story, const struct setup *setup,
                             enum stream stream, uint32_t level, uint32_t ways)
{
    uint32_t line_bytes = setup->sweep.reference[stream].line_bytes;
    struct story_counts counts =
        story_replay(story, setup, stream,
                     (struct geometry){(uint64_t)ways * line_bytes << level, ways, line_bytes});
    uint64_t misses = 0;
    for (size_t site = 0; site < STORY_SITES; site++)
        for (enum counter counter = COUNTER_FETCH_MISSES; counter <= COUNTER_WRITE_MISSES;
             counter++)
            misses += counts.at[site][counter];
    return misses;
}

static void check_table(const struct story *story, const struct setup *setup,
                        const struct miss_table *table, uint64_t seed)
{
    enum stream stream = table->stream;
    uint64_t cold = plain_misses(story, setup, stream, 0, 4096);
    cr_assert_eq(table->cold_misses, cold, "seed %d", (int)seed);
    for (uint32_t level = 0; level < 11; level += 1 + (uint32_t)random_below(&seed, 3)) {
        uint32_t enough = miss_table_least_ways(table, level, 0);
        const uint32_t ways[] = {1, 1 + (uint32_t)random_below(&seed, enough),
                                 enough - (enough > 1), enough};
        for (size_t i = 0; i < LENGTH_OF(ways); i++)
            cr_assert_eq(miss_table_misses(table, level, ways[i]),
                         plain_misses(story, setup, stream, level, ways[i]) - cold,
                         "stream %d, level %u, %u ways", stream, level, ways[i]);
    }
}

Test(table, equals_the_plain_simulator)
{
    static const char *const sweeps[][4] = {{"--I1=512,2,64", "--D1=512,2,64", "--LL=4K,1,64"},
                                            {"--I1=512,2,32", "--D1=64,2,8", "--LL=4K,1,128"}};
    for (uint64_t seed = 0; seed < 12; seed++) {
        uint32_t scenes = seed == 3 ? 5000 : 1200; /* then the touches that wait fill their room */
        struct story story = story_make(
            (struct story_recipe){seed, scenes, 300, 48, seed % 3, .with_threads = seed % 4 > 1});
        struct setup setup = setup_of(sweeps[seed % 2]);
        setup.private_caches = seed % 8 > 5;
        struct miss_table *tables[SWEEP_REFERENCES];
        struct backend *backends[SWEEP_REFERENCES];
        for (enum stream stream = STREAM_I; stream <= STREAM_LL; stream++) {
            tables[stream] =
                miss_table_create(loop_for(seed), stream, setup.sweep.reference[stream].line_bytes);
            backends[stream] = &tables[stream]->backend;
        }
        struct story_file file = story_file_write(&story);
        struct trace *trace = trace_open(file.path, NULL);
        struct engine *engine = engine_create(
            &(struct engine_request){setup, backends, .backend_count = SWEEP_REFERENCES});
        replay_into(engine, trace, 1);
        cr_assert_null(trace_error(trace));
        for (enum stream stream = STREAM_I; stream <= STREAM_LL; stream++) {
            miss_table_finish(tables[stream], engine_accesses(engine, stream));
            check_table(&story, &setup, tables[stream], seed);
        }
        engine_destroy(engine);
        trace_close(trace);
        fclose(file.stream);
        story_free(&story);
    }
}

enum {
    BLOCKS = 6000,
    BATCH = 1600, /* enough for the tree to divide them more than once */
    BATCHES = 50
};

struct plain_stack {
    uint64_t blocks[BLOCKS];
    size_t count;
};

/* The blocks ahead that share the low bits, for each number of those. False for a new block. */
static bool plain_distances(struct plain_stack *stack, uint64_t block, uint32_t *distances)
{
    size_t depth = 0;
    for (; depth < stack->count && stack->blocks[depth] != block; depth++)
        distances[__builtin_ctzll(stack->blocks[depth] ^ block)]++;
    bool known = depth < stack->count;
    stack->count += !known;
    memmove(stack->blocks + 1, stack->blocks, depth * sizeof block);
    stack->blocks[0] = block;
    for (size_t level = ALLOCATION_LEVELS - 1; level--;)
        distances[level] = known ? distances[level] + distances[level + 1] : 0;
    return known;
}

/* Deep enough for every level of the trees, and long enough to pack them often. Blocks agree in
 * stretches of their bits, which later ones split. */
Test(table, deep_stacks_equal_a_plain_one)
{
    struct plain_stack *plain = allocate(1, sizeof *plain);
    struct lru_stack *stack = lru_stack_open(NULL);
    struct allocation_tree tree = {0};
    uint64_t seed = 1;
    for (uint64_t batch = 0; batch < BATCHES; batch++) {
        static uint32_t got[BATCH][ALLOCATION_LEVELS], expected[BATCH][ALLOCATION_LEVELS];
        memset(got, 0, sizeof got);
        memset(expected, 0, sizeof expected);
        struct allocation_touch touches[2 * BATCH];
        size_t count = 0;
        struct wide_touch blocks[BATCH];
        for (size_t i = 0; i < BATCH; i++) {
            uint64_t reach = batch % 3 ? 1 + BLOCKS * batch / BATCHES : 1 + 4 * batch;
            uint64_t number = random_below(&seed, reach);
            blocks[i] = (struct wide_touch){.block = number % 37 << 4 | number / 37 << 53 |
                                                     (number > 4000 ? number % 16 : 0)};
        }
        struct lru_found found;
        for (uint32_t i = 0, first = 0, end = 0; i < BATCH; i++) {
            if (i == end) { /* in pieces of any length */
                first = i;
                end += 1 + (uint32_t)random_below(&seed, smaller(BATCH - i, LRU_MOST_TOUCHES));
                loop_for(batch)(stack, &blocks[first], end - first, false, &found);
            }
            bool known = plain_distances(plain, blocks[i].block, expected[i]);
            uint32_t distance = found.distances[i - first];
            if (distance != (known ? expected[i][0] : LRU_INFINITE))
                cr_assert_fail("batch %d: distance %u", (int)batch, distance);
            if (distance)
                touches[count++] = (struct allocation_touch){
                    blocks[i].block, known ? distance : ALLOCATION_NEW, .greatest = got[i]};
        }
        allocation_tree_touch(&tree, touches, count, NULL);
        cr_assert_arr_eq(got, expected, sizeof got, "batch %d", (int)batch);
    }
    cr_assert_gt(plain->count, 5000);
    allocation_tree_free(&tree);
    lru_stack_close(NULL, stack);
    free(plain);
}

/* Each access of a second pass has all the others of its set ahead. The lines are so many that more
 * and more touches wait for the tree; in the end, accesses cross lines. */
Test(table, passes_over_many_lines_miss_by_arithmetic)
{
    enum {
        LINE_LEVELS = 18,
        LINES = 1 << LINE_LEVELS
    };
    struct miss_table *table = miss_table_create(loop_for(1), STREAM_D, 64);
    struct engine *engine = engine_create(&(struct engine_request){
        setup_defaults(), (struct backend *[]){&table->backend}, .backend_count = 1});
    struct step read = {.bytes = 2, .kind = STEP_READ, .flags = STEP_STOP};
    uint64_t words[2 + EVENT_SLACK_WORDS] = {event_header(engine_add_block(engine, &read, 1), 1)};
    for (uint64_t i = 0; i < 2 * LINES + LINES / 2; i++) {
        words[1] = i < UINT64_C(2) * LINES ? 64 * (i % LINES) : 64 * (2 * i % LINES) + 63;
        engine_run(engine, words, 2);
    }
    engine_settle(engine);
    miss_table_finish(table, engine_accesses(engine, STREAM_D));
    cr_assert_eq(table->cold_misses, LINES);
    cr_assert_eq(miss_table_last_level(table), LINE_LEVELS);
    for (uint32_t level = 0; level < LINE_LEVELS; level++) {
        cr_assert_eq(miss_table_misses(table, level, (LINES >> level) - 1), LINES + LINES / 2);
        cr_assert_eq(miss_table_least_ways(table, level, 0), LINES >> level);
    }
    engine_destroy(engine);
}

/* So many touches that the stack's times are numbered anew. */
Test(table, stale_and_dirty_lines_outlast_a_long_run)
{
    struct lru_stack *stack = lru_stack_open(NULL);
    const struct wide_touch stale = {100, .tag = STEP_WRITE}, dirty = {200, .tag = STEP_WRITE};
    struct lru_found found;
    loop_for(0)(stack, (struct wide_touch[]){stale, dirty}, 2, true, &found);
    lru_stack_clean(stack, 100, 199, true);
    for (uint64_t i = 0; i < 200000; i++) /* more blocks than the window holds */
        loop_for(0)(stack, &(struct wide_touch){.block = i % 90}, 1, true, &found);
    loop_for(0)(stack, (struct wide_touch[]){dirty, stale}, 2, true, &found);
    cr_assert(found.distances[0] == 90 && found.writes[0].lines == 90);
    cr_assert(found.distances[1] == (LRU_COLD | 91) && found.writes[1].lines == LRU_INFINITE);
    lru_stack_close(NULL, stack);
}
