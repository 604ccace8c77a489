/* Made-up runs of made-up programs, from a seed, and the check of the engine on them. */
#ifndef CACHEGRAMMAR_TESTS_STORY_H
#define CACHEGRAMMAR_TESTS_STORY_H

#include "base/array.h"
#include "engine/engine.h"
#include "reference/plain_hierarchy.h"

enum {
    STORY_LOCATIONS = PLAIN_LOCATIONS,
    STORY_PATHS = PLAIN_PATHS,
    STORY_THREADS = PLAIN_THREADS,
    STORY_SITES = PLAIN_SITES,
    STORY_MAX_STEPS = 600
};

struct story_block {
    struct step steps[STORY_MAX_STEPS];
    uint32_t step_count;
};

enum scene_kind {
    SCENE_RUN,
    SCENE_CONTEXT,
    SCENE_THREAD,
    SCENE_END_THREAD,
    SCENE_EMPTY,
    SCENE_INVALIDATE,
    SCENE_COPY_BACK,
    SCENE_SETTLE,
    SCENE_FORGET,
    SCENE_MAP
};

struct scene {
    enum scene_kind kind;
    uint32_t block, steps_run; /* of SCENE_RUN; `steps_run` is 0 or ends at a stop */
    size_t first_address;      /* in the story's `addresses`, one for each step of the block */
    uint32_t thread, path;
    bool collecting;
    uint64_t first, last;
    uint64_t file, offset; /* of SCENE_MAP, whose range is whole pages; file 0 is private */
};

struct story {
    ARRAY(struct story_block) blocks;
    ARRAY(struct scene) scenes;
    ARRAY(uint64_t) addresses;
};

struct story_recipe {
    uint64_t seed;
    uint32_t scenes;
    uint32_t places;  /* distinct addresses that the data is drawn from */
    uint64_t stride;  /* between them */
    bool with_upkeep; /* invalidation and copying back */
    bool with_threads;
    bool with_mappings;
    bool with_strides; /* instructions walk through memory, from whichever block runs them */
};

static inline uint64_t random_below(uint64_t *seed, uint64_t bound)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (*seed >> 24) % bound;
}

/* Has nested repeats, runs, accesses that cross lines, guarded and helper accesses, blocks left
 * early, and addresses that differ only in their high bits. */
struct story story_make(struct story_recipe recipe);
void story_free(struct story *story);

/* The item of any scene but a run or a context. That of SCENE_SETTLE does nothing. */
struct item story_order(const struct scene *scene);

/* Tells the scenes from `first` on, with `cores - 1` threads assisting, and settles the engine. */
void story_tell_from(struct engine *engine, const struct story *story, size_t first,
                     uint32_t cores);

/* Returns a settled engine that has been told the story. */
struct engine *story_tell(const struct story *story, const struct setup *setup, uint32_t cores);

/* Successive seeds take turns at the row paths that this processor has. */
enum rows_path story_rows(uint64_t seed);

struct story_counts {
    uint64_t at[STORY_SITES][COUNTER_COUNT];
};

/* What the plain simulator counts in one cache of a sweep, behind the reference caches if it is an
 * LL; with causes, if the setup has them. */
struct story_counts story_replay(const struct story *story, const struct setup *setup,
                                 enum stream stream, struct geometry cache);

/* Asserts that they are equal. The rest is for the message. */
void story_compare(const struct story_counts *got, const struct story_counts *expected,
                   enum stream stream, struct geometry cache, uint64_t seed);

/* Each of these asserts that the counts are the plain simulator's, for each site and cache. */
void story_check(const struct story *story, const struct engine *engine, uint64_t seed);
void story_check_curve(const struct story *story, const struct setup *setup,
                       const struct curve *curve, uint64_t seed);
void story_check_hierarchy(const struct plain_run *run, const struct engine *engine, uint64_t seed);

#endif
