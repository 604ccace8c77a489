/* For each site and row, a count for each cache of a bank.
 *
 * Recent events are counted in one byte for each cache, so that two vector additions count an event
 * in any of 32 caches. Before a byte can overflow, the bytes spill into 64-bit counters. */
#ifndef CACHEGRAMMAR_HIERARCHY_BANK_TALLIES_H
#define CACHEGRAMMAR_HIERARCHY_BANK_TALLIES_H

#include "base/arena.h"
#include "base/array.h"
#include "setup/grid.h"

/* The first three are misses, as enum counter has the accesses. */
enum bank_row {
    BANK_WRITEBACKS = COUNTER_WRITES + 1,
    BANK_FURTHER_FILLS, /* after the first of an access */
    BANK_BYTES_AROUND,
    BANK_BYTES_THROUGH, /* only in the first cache, as all have the same */
    BANK_LOST_LINES,
    BANK_ROWS
};

enum {
    BANK_TALLY_GROUP = 32
};

typedef uint64_t bank_tally_bytes __attribute__((vector_size(16)));

struct bank_tally {
    /* Two vectors for each group. Cache c of a group has byte `c / 8` of the half word `c % 8`: in
     * that order, shifts alone spread the bits of a mask. */
    bank_tally_bytes *bytes;
    uint32_t room; /* the events that they can still take */
    uint32_t wide; /* 0, or one more than the number of its 64-bit counters among all */
};

/* With only `cache_count` set, it is empty and ready. */
struct bank_tallies {
    ARRAY(struct bank_tally) all;
    ARRAY(uint64_t) wide;
    struct arena memory;
    uint32_t cache_count;
};

/* Must cover a site before anything is counted for it. */
void bank_tallies_reserve(struct bank_tallies *tallies, uint32_t site_count);
void bank_tallies_free(struct bank_tallies *tallies);

void bank_tallies_make_room(struct bank_tallies *tallies, struct bank_tally *tally);
void bank_tallies_widen(struct bank_tallies *tallies, struct bank_tally *tally);

ALWAYS_INLINE struct bank_tally *bank_tally_of(const struct bank_tallies *tallies, uint32_t site,
                                               uint32_t row)
{
    return &tallies->all.at[(size_t)site * BANK_ROWS + row];
}

ALWAYS_INLINE void bank_tally_group(bank_tally_bytes *bytes, uint32_t caches)
{
    const uint64_t halves = (uint64_t)(caches >> 1) << 32 | caches;
    const bank_tally_bytes spread = {halves, halves >> 2};
    bytes[0] += spread & UINT64_C(0x0101010101010101);
    bytes[1] += spread >> 4 & UINT64_C(0x0101010101010101);
}

/* Adds one in each cache whose bit is set. */
ALWAYS_INLINE void bank_tallies_count(struct bank_tallies *tallies, uint32_t site, uint32_t row,
                                      uint64_t caches)
{
    struct bank_tally *tally = bank_tally_of(tallies, site, row);
    if (UNLIKELY(!tally->room))
        bank_tallies_make_room(tallies, tally);
    tally->room--;
    bank_tally_group(tally->bytes, (uint32_t)caches);
    if (caches >> BANK_TALLY_GROUP)
        bank_tally_group(tally->bytes + 2, (uint32_t)(caches >> BANK_TALLY_GROUP));
}

ALWAYS_INLINE uint64_t *bank_tally_counters(const struct bank_tallies *tallies,
                                            const struct bank_tally *tally)
{
    return &tallies->wide.at[(size_t)(tally->wide - 1) * tallies->cache_count];
}

/* Its counters by cache, for larger amounts. They may move when anything else is counted. */
ALWAYS_INLINE uint64_t *bank_tally_wide(struct bank_tallies *tallies, struct bank_tally *tally)
{
    if (UNLIKELY(!tally->wide))
        bank_tallies_widen(tallies, tally);
    return bank_tally_counters(tallies, tally);
}

/* False only if all the site's counts are zero. */
bool bank_tallies_have(const struct bank_tallies *tallies, uint32_t site);
uint64_t bank_tallies_read(const struct bank_tallies *tallies, uint32_t site, uint32_t row,
                           uint32_t cache);

void bank_tallies_forget_site(struct bank_tallies *tallies, uint32_t site);
void bank_tallies_forget_all(struct bank_tallies *tallies);

#endif
