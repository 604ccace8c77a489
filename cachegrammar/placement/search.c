/* Moving one thing changes the misses of others, so estimates only rank the choices, and replays
 * decide. One replay tries up to TRIALS_MAX of them:
 *
 *     1. nothing moved, for each variable's size, accesses and own misses
 *     2. each of the notable ones alone, for its gain
 *     3. for each memory, the sets of those that fill it, best estimate first, topped up
 *     4. each first part of the winning list, which is the proof */
#include "placement/search.h"

#include "hierarchy/trials.h"
#include "kernels/choice.h"
#include "text/messages.h"

#include <stdlib.h>

enum {
    MOST_ENUMERATED = 12, /* candidates of one memory whose sets are all considered */
    MOST_ROWS = 4 * TRIALS_MAX,
    NOTABLE_PART = 200,    /* of the misses, or of the accesses */
    NEGLIGIBLE_PART = 100, /* of the gain */
    MENTIONED_PART = 20,   /* of the misses */
    LEAST_WIDTH = 8,
    ACCESSES_FOR_A_MISS = 8, /* take as long to replay as a miss in one trial */
    SHORT_TRACE_ACCESSES = 1 << 22,
    SHORT_TRACE_ROUNDS = 16
};

struct candidate {
    uint32_t variable, memory;
    uint64_t bytes, accesses;
    uint64_t gain; /* its own misses, until it has been tried alone */
    bool is_chosen;
};

struct search {
    struct placement *placement;
    struct trace *trace;
    struct engine_request request;
    uint32_t jobs, variable_count;
    uint64_t *bypassing; /* for the next replay: by variable, a bit for each trial */
    uint32_t *leaders;   /* by group: the variable that stands for it there */
    ARRAY(struct candidate) candidates;
    uint64_t accesses;
    uint32_t width, rounds; /* trials in a replay, and replays for a memory */
};

static struct engine *replay_trials(struct search *search, struct trials *trials, uint32_t count)
{
    for (uint32_t i = 0; i < search->variable_count; i++)
        search->bypassing[i] =
            search->bypassing[search->leaders[search->placement->inputs->at[i].group]];
    trials_init(trials, &search->request.setup.model,
                kernel_choose(search->request.setup.tuning.rows)->draw, search->bypassing,
                search->variable_count, count);
    struct engine_request request = search->request;
    request.backends = trials->backends;
    request.backend_count = trials->backend_count;
    struct engine *engine = engine_create(&request);
    trace_rewind(search->trace);
    replay_into(engine, search->trace, search->jobs);
    search->placement->trials += count;
    return engine;
}

static void try_all(struct search *search, uint32_t count, uint64_t *misses)
{
    struct trials trials;
    struct engine *engine = count ? replay_trials(search, &trials, count) : NULL;
    for (uint32_t trial = 0; trial < count; trial++) {
        misses[trial] = 0;
        for (uint32_t variable = 0; variable < search->variable_count; variable++)
            misses[trial] += trials_misses(&trials, trial, variable);
    }
    for (uint32_t variable = 0; variable < search->variable_count; variable++)
        search->bypassing[variable] = 0;
    if (engine) {
        engine_destroy(engine);
        trials_free(&trials);
    }
}

static void add_candidate(struct search *search, struct candidate candidate)
{
    struct placement *placement = search->placement;
    const enum variable_kind kind =
        catalog_variable(trace_catalog(search->trace), candidate.variable).kind;
    for (; candidate.memory < placement->memory_count; candidate.memory++) {
        const struct fast_memory *memory = &placement->memories[candidate.memory];
        if (!candidate.bytes ||
            !(kind == VARIABLE_FUNCTION ? memory->takes_code : memory->takes_data))
            continue;
        if (candidate.bytes <= memory->bytes && !placement->inputs->at[candidate.variable].obstacle)
            *ARRAY_PUSH(search->candidates) = candidate;
        else if (candidate.gain > placement->misses / MENTIONED_PART)
            *ARRAY_PUSH(placement->kept) =
                (struct kept_row){candidate.variable, candidate.gain, candidate.bytes};
    }
}

/* By group. */
static struct candidate *sum_groups(struct search *search, const struct engine *engine,
                                    const struct trials *trials)
{
    struct candidate *groups = allocate(search->variable_count, sizeof *groups);
    for (uint32_t i = 0; i < search->variable_count; i++) {
        const struct input *input = &search->placement->inputs->at[i];
        struct candidate *group = &groups[input->group];
        if (i == input->group ||
            trials_accesses(trials, i) > trials_accesses(trials, group->variable))
            search->leaders[input->group] = group->variable = i;
        group->bytes = input->bytes ? input->bytes : engine_variable_bytes(engine, i);
        group->accesses += trials_accesses(trials, i);
        group->gain += trials_misses(trials, 0, i);
        search->accesses += trials_accesses(trials, i);
        search->placement->misses += trials_misses(trials, 0, i);
    }
    return groups;
}

static void measure(struct search *search)
{
    struct trials trials;
    struct engine *engine = replay_trials(search, &trials, 1);
    struct candidate *groups = sum_groups(search, engine, &trials);
    for (uint32_t i = 1; i < search->variable_count; i++)
        if (groups[i].accesses)
            add_candidate(search, groups[i]);
    free(groups);
    engine_destroy(engine);
    trials_free(&trials);

    const bool is_short = search->accesses < SHORT_TRACE_ACCESSES;
    const uint64_t affordable =
        search->accesses / ACCESSES_FOR_A_MISS * LEAST_WIDTH / (search->placement->misses + 1);
    search->rounds = is_short ? SHORT_TRACE_ROUNDS : 1;
    search->width = is_short ? TRIALS_MAX : LEAST_WIDTH;
    if (trials_are_banked(&search->request.setup.model))
        search->width = (uint32_t)smaller64(search->width + affordable, TRIALS_MAX);
}

/* What hits all the time may still keep others out. */
static double weight_of(const struct search *search, const struct candidate *candidate)
{
    return (double)candidate->gain / (double)(search->placement->misses + 1) +
           (double)candidate->accesses / (double)search->accesses / ACCESSES_FOR_A_MISS;
}

static int by_value(double a, double b, const struct candidate *left, const struct candidate *right)
{
    return a != b ? ORDER_OF(b, a) : ORDER_OF(left->variable, right->variable);
}

static int compare_weights(const void *left, const void *right, void *search)
{
    return by_value(weight_of(search, left), weight_of(search, right), left, right);
}

static int compare_gains(const void *left, const void *right, void *search)
{
    const struct candidate *a = left, *b = right;
    return a->gain != b->gain ? ORDER_OF(b->gain, a->gain) : compare_weights(left, right, search);
}

static int compare_densities(const void *left, const void *right, void *search)
{
    (void)search;
    const struct candidate *a = left, *b = right;
    return by_value((double)a->gain / (double)a->bytes, (double)b->gain / (double)b->bytes, a, b);
}

static void sort_from(struct search *search, size_t first,
                      int (*compare)(const void *, const void *, void *))
{
    if (first < search->candidates.count)
        qsort_r(search->candidates.at + first, search->candidates.count - first,
                sizeof(struct candidate), compare, search);
}

static void try_alone(struct search *search)
{
    sort_from(search, 0, compare_weights);
    uint32_t count = 0;
    for (; count < smaller64(search->width, search->candidates.count) &&
           (search->rounds > 1 ||
            weight_of(search, &search->candidates.at[count]) * NOTABLE_PART >= 1);
         count++)
        search->bypassing[search->candidates.at[count].variable] = UINT64_C(1) << count;
    uint64_t misses[TRIALS_MAX];
    try_all(search, count, misses);
    for (uint32_t i = 0; i < count; i++)
        search->candidates.at[i].gain =
            search->placement->misses - smaller64(misses[i], search->placement->misses);
}

/* A way to fill one memory: some of its leading candidates, and then the others as far as they fit.
 */
struct way_to_fill {
    uint32_t leaders; /* as bits */
    uint64_t estimate;
};

struct filling {
    struct search *search;
    uint32_t memory,
        leader_count; /* the leaders come first among the candidates, then the others by density */
};

/* Returns the estimated gain; 0 also if the leaders do not fit. `take` may be null. */
static uint64_t follow(const struct filling *filling, uint32_t leaders,
                       void (*take)(struct search *search, struct candidate *candidate,
                                    uint32_t trial),
                       uint32_t trial)
{
    struct search *search = filling->search;
    uint64_t room = search->placement->memories[filling->memory].bytes, gain = 0;
    for (size_t i = 0, taken = 0; i < search->candidates.count && taken < MOST_ROWS / MOST_MEMORIES;
         i++) {
        struct candidate *candidate = &search->candidates.at[i];
        const bool leads = i < filling->leader_count;
        if (leads ? !(leaders >> i & 1)
                  : candidate->memory != filling->memory || !candidate->gain ||
                        candidate->bytes > room)
            continue;
        if (candidate->bytes > room)
            return 0;
        room -= candidate->bytes;
        gain += candidate->gain + 1;
        taken++;
        if (take)
            take(search, candidate, trial);
    }
    return gain;
}

static void take_for_trial(struct search *search, struct candidate *candidate, uint32_t trial)
{
    search->bypassing[candidate->variable] |= UINT64_C(1) << trial;
}

static void take_for_good(struct search *search, struct candidate *candidate, uint32_t trial)
{
    (void)search, (void)trial;
    candidate->is_chosen = true;
}

static int compare_plans(const void *left, const void *right)
{
    const struct way_to_fill *a = left, *b = right;
    return a->estimate != b->estimate ? ORDER_OF(b->estimate, a->estimate)
                                      : ORDER_OF(a->leaders, b->leaders);
}

static struct filling begin_filling(struct search *search, uint32_t memory)
{
    struct filling filling = {search, .memory = memory};
    sort_from(search, 0, compare_gains);
    for (size_t i = 0; i < search->candidates.count && filling.leader_count < MOST_ENUMERATED;
         i++) {
        const struct candidate candidate = search->candidates.at[i];
        if (candidate.memory != memory)
            continue;
        search->candidates.at[i] = search->candidates.at[filling.leader_count];
        search->candidates.at[filling.leader_count++] = candidate;
    }
    sort_from(search, filling.leader_count, compare_densities);
    return filling;
}

static void fill_memory(struct search *search, uint32_t memory)
{
    const struct filling filling = begin_filling(search, memory);
    ARRAY(struct way_to_fill) plans = {0};
    for (uint32_t leaders = 0; leaders < 1U << filling.leader_count; leaders++) {
        const struct way_to_fill plan = {leaders, follow(&filling, leaders, NULL, 0)};
        if (plan.estimate)
            *ARRAY_PUSH(plans) = plan;
    }
    if (!plans.count)
        return;
    qsort(plans.at, plans.count, sizeof *plans.at, compare_plans);
    size_t best = 0;
    uint64_t fewest = UINT64_MAX, misses[TRIALS_MAX];
    for (size_t first = 0; first < smaller64(plans.count, search->rounds * search->width);
         first += search->width) {
        const uint32_t count = (uint32_t)smaller64(search->width, plans.count - first);
        for (size_t i = 0; i < search->candidates.count; i++)
            search->bypassing[search->candidates.at[i].variable] =
                search->candidates.at[i].is_chosen ? UINT64_MAX : 0;
        for (uint32_t i = 0; i < count; i++)
            follow(&filling, plans.at[first + i].leaders, take_for_trial, i);
        try_all(search, count, misses);
        for (uint32_t i = 0; i < count; i++) {
            best = misses[i] < fewest ? first + i : best;
            fewest = smaller64(fewest, misses[i]);
        }
    }
    follow(&filling, plans.at[best].leaders, take_for_good, 0);
    ARRAY_FREE(plans);
}

/* The list ends where it has the fewest misses; or nearly, where the last gains would be chance. */
static void cut_list(const struct search *search, uint64_t fewest)
{
    struct placement *placement = search->placement;
    const bool is_exact =
        search->rounds > 1 && !model_has_policy(&search->request.setup.model, POLICY_RANDOM);
    const uint64_t enough =
        fewest + (is_exact ? 0 : (placement->misses - fewest) / NEGLIGIBLE_PART);
    size_t kept = 0;
    for (uint64_t left = placement->misses; left > enough; kept++)
        left = placement->rows.at[kept].misses_left;
    placement->rows.count = kept;
}

static void prove(struct search *search)
{
    struct placement *placement = search->placement;
    sort_from(search, 0, compare_gains);
    for (const struct candidate *at = search->candidates.at;
         at && at < search->candidates.at + search->candidates.count; at++)
        if (at->is_chosen)
            *ARRAY_PUSH(placement->rows) =
                (struct choice_row){at->variable, at->memory, .bytes = at->bytes};
    uint64_t fewest = placement->misses, misses[TRIALS_MAX];
    for (size_t first = 0; first < placement->rows.count; first += TRIALS_MAX) {
        const uint32_t count = (uint32_t)smaller64(TRIALS_MAX, placement->rows.count - first);
        for (size_t i = 0; i < first + count; i++)
            search->bypassing[placement->rows.at[i].variable] = UINT64_MAX
                                                                << (i < first ? 0 : i - first);
        try_all(search, count, misses);
        for (uint32_t i = 0; i < count; i++) {
            placement->rows.at[first + i].misses_left = misses[i];
            fewest = smaller64(fewest, misses[i]);
        }
    }
    cut_list(search, fewest);
}

static void prove_link(struct search *search)
{
    struct placement *placement = search->placement;
    bool is_all = true;
    placement->misses_if_linked = placement->misses;
    for (size_t i = 0; i < placement->rows.count; i++) {
        const struct choice_row *row = &placement->rows.at[i];
        const bool is_linked = !placement->inputs->at[row->variable].is_by_hand;
        search->bypassing[row->variable] = is_linked;
        is_all &= is_linked;
        placement->misses_if_linked = row->misses_left;
    }
    if (!is_all)
        try_all(search, 1, &placement->misses_if_linked);
}

void placement_search(struct placement *placement, struct trace *trace, const struct replay *replay)
{
    struct search search = {
        placement, trace, {replay->setup, .is_drained = true}, .jobs = replay->jobs};
    search.request.setup.variables.are_kept = search.request.setup.variables.are_tried = true;
    search.variable_count = catalog_variable_count(trace_catalog(trace));
    search.bypassing = allocate(search.variable_count, sizeof *search.bypassing);
    search.leaders = allocate(search.variable_count, sizeof *search.leaders);
    measure(&search);
    try_alone(&search);
    for (uint32_t memory = 0; memory < placement->memory_count; memory++)
        fill_memory(&search, memory);
    prove(&search);
    prove_link(&search);
    ARRAY_FREE(search.candidates);
    free(search.bypassing);
    free(search.leaders);
}

uint64_t placement_bytes_in(const struct placement *placement, uint32_t memory)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < placement->rows.count; i++)
        bytes += placement->rows.at[i].memory == memory ? placement->rows.at[i].bytes : 0;
    return bytes;
}
