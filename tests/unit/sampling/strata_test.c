#include "fuzz/trace_probe.h"
#include "sampling/strata.h"
#include "stories/story_file.h"
#include "traces/replay.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static struct set_locality *find_locality(struct trace *trace, enum stream stream, uint32_t sets)
{
    struct backend *locality = locality_create(stream, 64);
    struct engine *engine =
        engine_create(&(struct engine_request){setup_defaults(), &locality, .backend_count = 1});
    replay_into(engine, trace, 1);
    cr_assert_null(trace_error(trace));
    struct set_locality *found = locality_by_set(locality, sets);
    engine_destroy(engine);
    trace_close(trace);
    return found;
}

/* The blocks are 0 0 1 0 4 1 4 2. */
Test(locality, by_hand)
{
    static const char din[] = "0 0\n1 8\n0 40\n0 0\n0 100\n2 40\n0 44\n0 104\n0 80\n";
    struct set_locality *sets = find_locality(trace_of_bytes(din, strlen(din)), STREAM_D, 4);
    cr_assert_float_eq(sets[0].index, (exp(-1) + exp(-2)) * (3 + 2) + exp(-2) * 2, 1e-12);
    cr_assert_float_eq(sets[1].index, exp(-3) * (3 + 2 + 1), 1e-12);
    cr_assert(sets[2].index == 0 && sets[3].index == 0);
    cr_assert(sets[0].references == 5 && sets[1].references == 2 && sets[2].references == 1 &&
              sets[3].references == 0);
    free(sets);
}

static void compare_with_text(uint64_t seed)
{
    struct story story = story_make((struct story_recipe){seed, 500, 100, .stride = 64});
    char *text = NULL;
    size_t length = 0;
    FILE *xdin = open_memstream(&text, &length);
    for (const struct scene *scene = story.scenes.at; scene < story.scenes.at + story.scenes.count;
         scene++)
        for (uint32_t i = 0; scene->kind == SCENE_RUN && i < scene->steps_run; i++)
            if (story.blocks.at[scene->block].steps[i].kind == STEP_FETCH)
                fprintf(xdin, "i %llx %x\n",
                        (unsigned long long)story.addresses.at[scene->first_address + i],
                        story.blocks.at[scene->block].steps[i].bytes);
    fclose(xdin);
    struct story_file file = story_file_write(&story);
    struct set_locality *folded = find_locality(trace_open(file.path, NULL), STREAM_I, 8);
    struct set_locality *plain = find_locality(trace_of_bytes(text, length), STREAM_I, 8);
    uint64_t references = 0;
    for (int set = 0; set < 8; set++) {
        cr_assert_eq(folded[set].references, plain[set].references);
        references += plain[set].references;
        cr_assert_float_eq(folded[set].index, plain[set].index, 1e-9 * plain[set].index);
    }
    cr_assert_gt(references, 100);
    free(folded);
    free(plain);
    free(text);
    fclose(file.stream);
    story_free(&story);
}

/* A recording's fetches within one line are folded, and those of text are not. */
Test(locality, folded_fetches_count_as_any_other)
{
    for (uint64_t seed = 0; seed < 10; seed++)
        compare_with_text(seed);
}

Test(strata, are_within_a_tenth_and_small_ones_are_pooled)
{
    static const struct {
        uint32_t count;
        double lowest, step;
    } kinds[] = {{40, 100, 0.25}, {20, 111, 0},  {3, 200, 100},
                 {9, 1000, 0},    {10, 2000, 0}, {2, 9000, 0}};
    struct set_locality sets[100] = {{0}};
    for (uint32_t kind = 0, set = 0; kind < LENGTH_OF(kinds); kind++)
        for (uint32_t i = 0; i < kinds[kind].count; i++, set++)
            sets[set * 37 % 100] =
                (struct set_locality){kinds[kind].lowest + i * kinds[kind].step, 1};
    struct strata strata = strata_draw(sets, 100, 4, 1);
    const struct stratum expected[] = {{0, 40, 10}, {40, 20, 5}, {60, 12, 3}, {72, 12, 3}};
    cr_assert_eq(strata.list.count, LENGTH_OF(expected));
    cr_assert_arr_eq(strata.list.at, expected, sizeof expected);
    uint32_t drawn_of_lowest = 0;
    for (uint32_t set = 0; set < 100; set++) {
        cr_assert(strata.weights[set] == 0 || (strata.weights[set] == 4 && sets[set].references));
        drawn_of_lowest += strata.weights[set] > 0 && sets[set].index < 111;
    }
    cr_assert(drawn_of_lowest == 10 && strata.references == 84 && strata.drawn_references == 21);
    strata_free(&strata);
}

static double count_of(const void *counts, uint32_t set)
{
    return ((const double *)counts)[set];
}

/* Ten of 40 give 1 to 10: their variance is 55/6, and t for nine degrees of freedom is 2.262. */
Test(strata, a_margin_by_hand)
{
    struct set_locality sets[40];
    double counts[40] = {0}, next = 1;
    for (int set = 0; set < 40; set++)
        sets[set] = (struct set_locality){1, 1};
    struct strata strata = strata_draw(sets, 40, 4, 7);
    for (int set = 0; set < 40; set++)
        counts[set] = strata.weights[set] > 0 ? next++ : 1e9;
    cr_assert_float_eq(strata_margin(&strata, count_of, counts),
                       2.262 * sqrt(40.0 * 40 * (1 - 0.25) * 55 / 6 / 10), 0.03);
    strata_free(&strata);
}

Test(strata, estimates_are_unbiased_and_intervals_hold)
{
    enum {
        SETS = 256,
        DRAWS = 2000
    };
    struct set_locality sets[SETS];
    double counts[SETS], truth = 0, mean = 0;
    uint64_t seed = 5;
    for (uint32_t set = 0; set < SETS; set++) {
        sets[set] = (struct set_locality){exp(set % 5) + (double)random_below(&seed, 100) / 100, 1};
        truth += counts[set] = 100.0 * (set % 5) + (double)random_below(&seed, 200);
    }
    int covered = 0;
    for (uint64_t draw = 0; draw < DRAWS; draw++) {
        struct strata strata = strata_draw(sets, SETS, 10, draw);
        double estimate = 0;
        for (uint32_t set = 0; set < SETS; set++)
            estimate += strata.weights[set] * counts[set];
        covered += fabs(estimate - truth) <= strata_margin(&strata, count_of, counts);
        mean += estimate / DRAWS;
        strata_free(&strata);
    }
    cr_assert_float_eq(mean, truth, truth / 300);
    cr_assert(covered > DRAWS * 0.93 && covered < DRAWS * 0.975, "%d", covered);
}
