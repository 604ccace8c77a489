#include "engine/engine.h"

#include "engine/ledger.h"
#include "engine/stages.h"
#include "front/front.h"
#include "hierarchy/group.h"
#include "hierarchy/watch_backend.h"
#include "kernels/choice.h"
#include "stacks/curve_backend.h"

struct engine {
    struct setup setup;
    struct grid grids[SWEEP_MAX_GRIDS];
    uint32_t grid_count;
    struct backends backends;
    bool estimates, is_drained;
    struct ledger ledger;
    struct pipeline pipeline;
    uint32_t thread; /* that the caller named last */
    struct backend_stages backend_stages[MAX_BACKENDS];
    bool front_is_light; /* most of its latest records lay in passages */
    struct stage front_stage;
    struct front front;
};

static void deliver(void *context, struct backend *backend, struct job job, const void *touches)
{
    struct engine *engine = context;
    pipeline_put(&engine->pipeline, &engine->front_stage, backend->stage, job, touches);
}

static void run_front(void *context, const struct job *job, const void *records)
{
    struct engine *engine = context;
    const uint64_t before = engine->front.repeats.words_repeated;
    front_run(&engine->front, job->thread, records, job->word_count);
    const bool is_light = 2 * (engine->front.repeats.words_repeated - before) > job->word_count;
    if (is_light != engine->front_is_light)
        __atomic_store_n(&engine->front_is_light, is_light, __ATOMIC_RELAXED);
}

struct engine *engine_create(const struct engine_request *request)
{
    struct engine *engine = host_alloc(sizeof *engine);
    const struct setup *setup = &engine->setup;
    engine->setup = request->setup;
    engine->grid_count = setup_grids(setup, engine->grids);
    engine->thread = 1;
    const struct kernel *kernel = kernel_choose(setup->tuning.rows);
    if (!kernel)
        host_fail("this processor lacks the row operations that were asked for");

    struct backends *backends = &engine->backends;
    for (; backends->count < request->backend_count; backends->count++)
        backends->all[backends->count] = request->backends[backends->count];
    if (!backends->count)
        backends_create(backends, setup, request->timed, request->progress);
    for (uint32_t i = 0; i < backends->count; i++)
        backends->all[i]->sites = &engine->front.shared.sites;
    engine->is_drained = request->is_drained;
    engine->estimates = request->estimates;
    if (engine->estimates)
        backends_assign_in_order(backends);
    engine->ledger = (struct ledger){&engine->front.shared.sites, backends, engine->grids,
                                     .grid_count = engine->grid_count};
    engine->pipeline.is_timed = request->timed;
    engine->pipeline.source.nanoseconds = request->timed ? 0 - host_nanoseconds() : 0;
    for (uint32_t i = 0; i < backends->count; i++)
        stages_add(&engine->backend_stages[i], &engine->pipeline, backends->all[i],
                   i < backends->sweep_count ? sweep_backend_spread(backends->all[i]) : NULL,
                   setup->tuning.spread);
    pipeline_add(&engine->pipeline, &engine->front_stage, run_front, engine);
    front_init(&engine->front, setup, backends->all, backends->count,
               (struct lanes_host){&kernel->front, deliver, engine});
    return engine;
}

void engine_destroy(struct engine *engine)
{
    pipeline_free(&engine->pipeline);
    front_free(&engine->front);
    ledger_free(&engine->ledger);
    for (uint32_t i = 0; i < engine->backends.count; i++)
        engine->backends.all[i]->kind->destroy(engine->backends.all[i]);
    host_free(engine, sizeof *engine);
}

static void add_variable(struct engine *engine, const struct item *item)
{
    if (!engine->front.variables)
        return;
    pipeline_hold(&engine->pipeline, &engine->front_stage);
    variables_add(engine->front.variables, item->name, item->variable_kind);
    if (item->is_alias)
        variables_join_alias(engine->front.variables);
    pipeline_release(&engine->front_stage);
}

uint32_t engine_add_block(struct engine *engine, const struct step *steps, uint32_t count)
{
    if (variables_sort_fetches(&engine->setup)) /* its function must have been placed */
        pipeline_finish_stage(&engine->pipeline, &engine->pipeline.source, &engine->front_stage);
    pipeline_hold(&engine->pipeline, &engine->front_stage);
    uint32_t first_stop = blocks_add(&engine->front.blocks, steps, count);
    pipeline_release(&engine->front_stage);
    return first_stop;
}

/* Records are copied for another core only while it has too little else to do. Passages cost less
 * to compare than to copy. */
void engine_run(struct engine *engine, const uint64_t *words, size_t count)
{
    struct pipeline *pipeline = &engine->pipeline;
    struct stage *stage = &engine->front_stage;
    struct job job = {.thread = engine->thread, .word_count = (uint32_t)count};
    const bool is_light = __atomic_load_n(&engine->front_is_light, __ATOMIC_RELAXED);
    if (is_light)
        pipeline_finish_stage(pipeline, &pipeline->source, stage);
    if ((!pipeline->wait || is_light || pipeline_is_behind(pipeline, 0, stage->rank)) &&
        pipeline_is_idle(stage))
        pipeline_work_here(pipeline, &pipeline->source, stage, run_front, &job, words);
    else
        pipeline_put(pipeline, &pipeline->source, stage, job, words);
}

static struct front *finish_front(struct engine *engine)
{
    pipeline_finish_stage(&engine->pipeline, &engine->pipeline.source, &engine->front_stage);
    front_flush(&engine->front);
    return &engine->front;
}

/* Afterwards every access so far has been through its back ends, and the other cores are idle. */
static struct front *finish_all(struct engine *engine)
{
    finish_front(engine);
    pipeline_finish(&engine->pipeline);
    return &engine->front;
}

static void settle_backend(void *context, const struct job *job, const void *words)
{
    (void)job, (void)words;
    struct backend *backend = context;
    if (backend->kind->settle)
        backend->kind->settle(backend);
}

void engine_settle(struct engine *engine)
{
    front_settle(finish_all(engine));
    for (uint32_t i = 0; i < engine->backends.count; i++)
        pipeline_work_here(&engine->pipeline, &engine->pipeline.source,
                           engine->backends.all[i]->stage, settle_backend, NULL, NULL);
}

void engine_retire_threads(struct engine *engine)
{
    engine_settle(engine);
    front_unbind(&engine->front);
    ledger_retire(&engine->ledger);
}

/* Retiring waits for a switch, as none follows the threads that end with the program. */
static void switch_thread(struct engine *engine, uint32_t thread)
{
    engine->thread = thread;
    if (engine->is_drained || !ledger_has_many_ended(&engine->ledger))
        return;
    pipeline_finish_stage(&engine->pipeline, &engine->pipeline.source, &engine->front_stage);
    if (ledger_is_crowded(&engine->ledger))
        engine_retire_threads(engine);
}

static void forget_counts(struct engine *engine)
{
    engine_settle(engine);
    front_forget_counts(&engine->front);
    ledger_forget_counts(&engine->ledger);
    for (uint32_t i = 0; i < engine->backends.count; i++)
        if (engine->backends.all[i]->kind->forget_counts)
            engine->backends.all[i]->kind->forget_counts(engine->backends.all[i]);
}

void engine_take(struct engine *engine, const struct item *item)
{
    switch (item->kind) {
    case ITEM_ADD_BLOCK:
        engine_add_block(engine, item->steps, item->count);
        break;
    case ITEM_RUN:
        engine_run(engine, item->words, item->count);
        break;
    case ITEM_SWITCH_THREAD:
        switch_thread(engine, item->thread);
        break;
    case ITEM_END_THREAD:
        ledger_end_thread(&engine->ledger, item->thread);
        if (engine->setup.private_caches)
            front_end_thread(finish_all(engine), item->thread);
        break;
    case ITEM_INVALIDATE_ALL:
    case ITEM_INVALIDATE:
    case ITEM_COPY_BACK:
        front_upkeep(finish_all(engine), item);
        break;
    case ITEM_FORGET_COUNTS:
        forget_counts(engine);
        break;
    case ITEM_MAP:
        if (engine->setup.physical_tags)
            front_map(finish_front(engine), item->mapping);
        break;
    case ITEM_ADD_VARIABLE:
        add_variable(engine, item);
        break;
    case ITEM_LOOP_BEGIN:
    case ITEM_LOOP_ITERATION:
    case ITEM_LOOP_END:
        break;
    }
}

struct pipeline *engine_pipeline(struct engine *engine)
{
    return &engine->pipeline;
}

const struct setup *engine_setup(const struct engine *engine)
{
    return &engine->setup;
}

uint32_t engine_grids(const struct engine *engine, const struct grid **grids)
{
    *grids = engine->grids;
    return engine->grid_count;
}

uint32_t engine_site_limit(const struct engine *engine)
{
    return (uint32_t)engine->front.shared.sites.roll.count;
}

struct site engine_site(const struct engine *engine, uint32_t site)
{
    return engine->front.shared.sites.roll.at[site].site;
}

bool engine_counts(const struct engine *engine, uint32_t site, uint32_t grid, enum counter counter,
                   uint64_t *cells)
{
    return !(engine->estimates && counter > COUNTER_WRITES) &&
           ledger_counts(&engine->ledger, site, grid, counter, cells);
}

bool engine_estimates(const struct engine *engine, uint32_t site, uint32_t grid,
                      enum counter counter, double *cells)
{
    uint64_t bits[GRID_MAX_CELLS];
    if (counter <= COUNTER_WRITES || !ledger_counts(&engine->ledger, site, grid, counter, bits))
        return false;
    __builtin_memcpy(cells, bits, grid_cells(&engine->grids[grid]) * sizeof *cells);
    return true;
}

uint64_t engine_accesses(const struct engine *engine, enum stream stream)
{
    return ledger_accesses(&engine->ledger, stream);
}

struct bypassed engine_bypassed(const struct engine *engine)
{
    return engine->front.bypassed;
}

const struct losses *engine_losses(const struct engine *engine)
{
    return &engine->front.losses;
}

size_t engine_calls(const struct engine *engine, const uint64_t **by_path)
{
    *by_path = engine->front.calls.at;
    return engine->front.calls.capacity;
}

uint64_t engine_variable_bytes(const struct engine *engine, uint32_t variable)
{
    const struct variables *variables = engine->front.variables;
    return variable < variables->all.count ? variables_bytes(variables, variable) : 0;
}

const struct evictions *engine_evictions(const struct engine *engine)
{
    return engine->backends.watch ? watch_backend_evictions(engine->backends.watch) : NULL;
}

bool engine_spread(const struct engine *engine, uint32_t grid, enum counter counter,
                   uint64_t *cells)
{
    const struct backend *seeded = engine->backends.seeded[grid];
    for (uint32_t cell = 0; seeded && cell < grid_cells(&engine->grids[grid]); cell++)
        cells[cell] = seeds_spread(seeded, &engine->grids[grid], cell, counter);
    return seeded;
}

bool engine_curve(const struct engine *engine, uint32_t number, struct curve *curve)
{
    if (number < engine->backends.curve_count)
        *curve = curve_backend_curve(engine->backends.curves[number]);
    return number < engine->backends.curve_count;
}

struct sweep_stats engine_stats(const struct engine *engine, enum stream stream)
{
    const struct front *front = &engine->front;
    const uint64_t accesses[] = {front->blocks.fetches_run, front->blocks.data_run,
                                 front->ll_accesses};
    struct sweep_stats sum = {0};
    for (uint32_t i = 0; i < engine->backends.sweep_count; i++)
        if (engine->backends.all[i]->intakes->grid.stream == stream) {
            sum.touches += accesses[stream];
            sweep_backend_add_stats(engine->backends.all[i], &sum);
        }
    return sum;
}

struct repeat_stats engine_repeats(const struct engine *engine)
{
    return (struct repeat_stats){engine->front.repeats.words_offered,
                                 engine->front.repeats.words_repeated};
}

bool engine_stage_time(const struct engine *engine, uint32_t number, struct stage_time *time)
{
    const struct pipeline *pipeline = &engine->pipeline;
    if (number < 2) {
        *time = number
                    ? (struct stage_time){"front", .nanoseconds = engine->front_stage.nanoseconds}
                    : (struct stage_time){"source", .nanoseconds = pipeline->source.nanoseconds +
                                                                   host_nanoseconds()};
        return true;
    }
    const uint32_t rank = number - 2;
    for (uint32_t i = 0; i < engine->backends.count; i++) {
        const uint32_t own = engine->backend_stages[i].own.rank;
        if (rank <= own) {
            *time = (struct stage_time){rank == own ? "back" : "trees",
                                        &engine->backends.all[i]->intakes->grid,
                                        pipeline->stages[rank]->nanoseconds};
            return true;
        }
    }
    return false;
}
