/* One core's caches, and who owns their dirty lines. traffic.h runs accesses on them, and upkeep.h
 * cleans and invalidates them. */
#ifndef CACHEGRAMMAR_HIERARCHY_LEVELS_H
#define CACHEGRAMMAR_HIERARCHY_LEVELS_H

#include "hierarchy/accounts.h"
#include "hierarchy/onlooker.h"
#include "hierarchy/opt.h"
#include "hierarchy/strides.h"

/* A bit for each sub-block of a line. */
struct sub_blocks {
    uint64_t valid, dirty;
    uint64_t unused; /* prefetched, and not yet asked for */
};

enum {
    LEVEL_GUESSES = 256
};

/* Zeroed where the model has none. Under OPT, its tags have no lines. */
struct level {
    struct tags tags;
    enum stream below;
    bool gives_victims; /* even clean ones, to an exclusive level */
    uint32_t sub_block_shift;
    struct sub_blocks *sub_blocks; /* for each line; null without sub-blocks and prefetching */
    /* Of an exclusive level: the dirty lines that have gone up. They are clean there, so that the
     * counts of a level above do not depend on this one, and are dirty here again on their return.
     */
    struct tags lent;
    struct strides strides;
    struct opt opt;
    uint32_t guesses[LEVEL_GUESSES]; /* by a block's low bits: the line that may have it */
};

struct prefetch_order {
    uint64_t address;
    enum stream stream;
    enum counter cause;
    uint32_t account;
};

struct levels {
    const struct model *model;
    struct level at[STREAM_COUNT];
    enum stream fetch_stream, data_stream;
    bool is_plain; /* the first level has no sub-blocks or OPT, and no level prefetches */

    const struct onlooker *onlooker; /* or null */
    struct accessor accessor;        /* of the access in hand */
    bool has_fetched;
    /* A prefetch could take a line out of an inclusive level while that line is on its way up. So
     * with such a level, prefetches wait until the first level's request is done. */
    bool delays_prefetches;
    ARRAY(struct prefetch_order) delayed;
};

/* The model must outlive it. It may lack one half of a split first level. */
struct levels *levels_create(const struct model *model);
struct levels *levels_copy(const struct levels *levels);
void levels_destroy(struct levels *levels);

/* Of a dirty line. */
static inline uint64_t level_dirty_bits(const struct level *level, uint32_t line)
{
    return level->tags.model.sub_block_bytes ? level->sub_blocks[line].dirty : 1;
}

/* Takes the highest run of set bits out of `bits`, and gives its bytes. */
static inline struct address_range level_take_run(const struct level *level, uint64_t block,
                                                  uint64_t *bits)
{
    const uint32_t high = 63 - (uint32_t)__builtin_clzll(*bits);
    const uint64_t gaps = ~*bits & ((UINT64_C(1) << high) - 1);
    const uint32_t low = gaps ? 64 - (uint32_t)__builtin_clzll(gaps) : 0;
    const uint64_t start = block << level->tags.line_shift;
    *bits &= (UINT64_C(1) << low) - 1;
    return (struct address_range){start + (low << level->sub_block_shift),
                                  start + (((high + 1) << level->sub_block_shift) - 1)};
}

void levels_list_lines(const struct levels *levels, struct touched *touched);

/* Marks the sites that have a dirty line. */
void levels_mark_owners(const struct levels *levels, bool *by_site);

/* Nobody pays for the lines that are dirty now. */
void levels_disown(struct levels *levels);

#endif
