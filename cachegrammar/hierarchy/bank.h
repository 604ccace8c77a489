/* Up to 64 caches that differ only in size and ways, simulated together.
 *
 * Under FIFO, PLRU or random replacement a larger cache does not include a smaller one, so there is
 * no stack to share. But each block has one word with a bit for each cache that holds it. A touch
 * is one look-up, and only the caches whose bit is clear have any work to do. */
#ifndef CACHEGRAMMAR_HIERARCHY_BANK_H
#define CACHEGRAMMAR_HIERARCHY_BANK_H

#include "base/numbering.h"
#include "front/losses.h"
#include "front/touched.h"
#include "hierarchy/bank_tallies.h"
#include "hierarchy/draws.h"
#include "hierarchy/writers.h"

enum {
    BANK_MAX_CACHES = 64,
    BANK_MAX_WAYS = UINT8_MAX
};

/* What all the banks of a back end have in common. */
struct bank_plan {
    struct cache_model model; /* of the hierarchy's own cache */
    uint64_t random_state;
    draw_loop *draw;
    struct geometry caches[BANK_MAX_CACHES];
    uint32_t count;
    const uint64_t *bypassing; /* null, or for each site a bit for each cache that it goes past */
};

#define FOR_BITS(bit, word)                                                                        \
    for (uint64_t left_ = (word), (bit);                                                           \
         left_ && ((bit) = (uint32_t)__builtin_ctzll(left_), true); left_ &= left_ - 1)

struct bank_set {
    uint8_t filled, latest_way;
};

struct bank_cache {
    /* Way w of set s is at `s * ways + w`: its block's place, or 0. */
    _Alignas(HOST_ALIGNMENT) uint32_t *lines;
    uint32_t set_mask;
    struct draws draws;
    struct order order;
    struct bank_set *sets;
    size_t free_lines;
};

/* A block's place is one more than its number. The words are by place, and have a bit for each
 * cache, which means nothing unless `held` has it too. */
struct bank_index {
    struct numbering numbering;
    ARRAY(uint64_t) held; /* place 0 takes the bits of free ways */
    ARRAY(uint64_t) dirty;
    struct writers writers;

    /* Only under a policy that heeds hits. */
    ARRAY(uint64_t) latest; /* it was the last to be used in its set, so a use changes nothing */
    ARRAY(uint8_t) ways;    /* by place and cache */
};

struct bank {
    const struct bank_plan *plan;
    struct bank_index index;
    struct bank_index spare; /* kept for its memory, as mapping it anew would stop the program */
    size_t most_entries;     /* numbers and earlier writers, before what is stale is forgotten */
    uint64_t quick;          /* the caches that are full, and whose sets are a power of two */
    struct bank_cache caches[];
};

ALWAYS_INLINE uint8_t *bank_ways_of(const struct bank *bank, uint32_t place)
{
    return &bank->index.ways.at[(size_t)place * bank->plan->count];
}

/* The plan must outlive it. */
struct bank *bank_create(const struct bank_plan *plan);
void bank_destroy(struct bank *bank);

/* Gives each touch's block a place. Places that were found before may have changed. */
void bank_find_places(struct bank *bank, const struct wide_touch *touches, size_t count,
                      uint32_t *places);

/* Takes whole accesses, in FORM_BYTES. It is in bank_run.c. */
void bank_run(struct bank *bank, struct bank_tallies *tallies, const struct wide_touch *touches,
              size_t count);

void bank_copy_back(struct bank *bank, struct address_range range);

/* Unless `invalidation` is null, it is told what the hierarchy's own cache loses. */
void bank_invalidate(struct bank *bank, struct bank_tallies *tallies, struct address_range range,
                     const struct invalidation *invalidation);

/* As those of levels.h. */
void bank_list_lines(struct bank *bank, struct touched *touched);
void bank_mark_owners(struct bank *bank, bool *by_site);
void bank_disown(struct bank *bank);

#endif
