/* The whole simulation behind one interface: items in, exact counts for each site and cache out. It
 * joins a front end to its back ends, and makes each a stage of a pipeline.
 *
 * The engine trusts its caller: a reader of files validates stops and lengths first. It has no
 * global state. */
#ifndef CACHEGRAMMAR_ENGINE_ENGINE_H
#define CACHEGRAMMAR_ENGINE_ENGINE_H

#include "engine/backends.h"
#include "engine/pipeline.h"
#include "front/evictions.h"
#include "front/item.h"
#include "stacks/curve.h"

struct engine;

struct engine_request {
    struct setup setup; /* one that backends_check accepts */
    /* If there are any, they take the place of those that the setup asks for, and the engine itself
     * then counts only accesses. It destroys them in the end. */
    struct backend *const *backends;
    uint32_t backend_count;
    bool timed; /* fill in the times of sweep_stats and stage_time */
    struct walk_progress progress;
    /* The back ends are one for each grid, and fill its cells with the bits of real numbers. */
    bool estimates;
    bool is_drained; /* the caller takes the counts out as it goes, so retiring would not pay */
};

/* Thread 1 is running at the start. */
struct engine *engine_create(const struct engine_request *request);
void engine_destroy(struct engine *engine);

void engine_take(struct engine *engine, const struct item *item);

/* Describes a block of 1 to BLOCK_MAX_STEPS steps and returns its first stop; the later steps with
 * STEP_STOP have the numbers that follow. Equal steps give the same stops again, so code that is
 * translated anew costs nothing. New blocks are numbered in order from STOP_FIRST_OF_BLOCKS. */
uint32_t engine_add_block(struct engine *engine, const struct step *steps, uint32_t count);

/* Takes whole records. About 4,096 words at a time stay in the host's own caches. */
void engine_run(struct engine *engine, const uint64_t *words, size_t count);

/* Other cores may share the work, by switching this on and assisting it; no result changes.
 * Meanwhile host_alloc, host_free and the walks' progress are called on any core. All functions
 * here stay the first core's. */
struct pipeline *engine_pipeline(struct engine *engine);

/* Completes the counts. The run may go on afterwards. */
void engine_settle(struct engine *engine);

/* Packs the counts of the threads that have ended; no result changes. The engine does so by itself
 * when that pays. */
void engine_retire_threads(struct engine *engine);

const struct setup *engine_setup(const struct engine *engine);

/* As setup_grids. */
uint32_t engine_grids(const struct engine *engine, const struct grid **grids);

/* Results, valid from engine_settle until the next item. Sites go from FIRST_SITE to below this. */
uint32_t engine_site_limit(const struct engine *engine);
struct site engine_site(const struct engine *engine, uint32_t site);

/* Fills the grid's cells. May return false instead where all of them are zero. */
bool engine_counts(const struct engine *engine, uint32_t site, uint32_t grid, enum counter counter,
                   uint64_t *cells);

/* The same for what the back ends count, if the request had `estimates`. */
bool engine_estimates(const struct engine *engine, uint32_t site, uint32_t grid,
                      enum counter counter, double *cells);

/* Of all sites together. */
uint64_t engine_accesses(const struct engine *engine, enum stream stream);
struct bypassed engine_bypassed(const struct engine *engine);
const struct losses *engine_losses(const struct engine *engine);

/* How often each path's last call was made. Returns how many paths that covers. */
size_t engine_calls(const struct engine *engine, const uint64_t **by_path);

/* If variables are kept. The first is as variables_bytes; the second gives null unless the data
 * cache can be watched. */
uint64_t engine_variable_bytes(const struct engine *engine, uint32_t variable);
const struct evictions *engine_evictions(const struct engine *engine);

/* COUNTER_LEAST_MISSES and the two after it. False unless the setup has several seeds. */
bool engine_spread(const struct engine *engine, uint32_t grid, enum counter counter,
                   uint64_t *cells);

/* With causes, there is one for each stream and line size. False after the last. */
bool engine_curve(const struct engine *engine, uint32_t number, struct curve *curve);

struct sweep_stats engine_stats(const struct engine *engine, enum stream stream);

/* Words of records: all, and those that lay in a known passage. */
struct repeat_stats {
    uint64_t words, repeated;
};

struct repeat_stats engine_repeats(const struct engine *engine);

/* The source is all that the first core did outside the engine. */
struct stage_time {
    const char *kind;        /* "source", "front", "back" or "trees" */
    const struct grid *grid; /* of the last two */
    uint64_t nanoseconds;
};

/* For a timed engine. False after the last. */
bool engine_stage_time(const struct engine *engine, uint32_t number, struct stage_time *time);

#endif
