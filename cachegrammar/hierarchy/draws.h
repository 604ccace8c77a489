/* A cache's random victims, drawn ahead in a tight loop so that a miss only has to read one. */
#ifndef CACHEGRAMMAR_HIERARCHY_DRAWS_H
#define CACHEGRAMMAR_HIERARCHY_DRAWS_H

#include "hierarchy/order.h"

enum {
    DRAWS_ASSURED = 128,
    DRAWS_AT_ONCE = 384
};

/* The next DRAWS_AT_ONCE of random_victim, for 2 to 128 ways that are a power of two. */
typedef void draw_loop(uint8_t *ways, uint64_t state, uint32_t way_bits);

/* Zeroed, it has none. */
struct draws {
    const uint8_t *next;
    uint8_t *end;
};

void draws_top_up(struct draws *draws, struct order *order, draw_loop *draw);
void draws_free(struct draws *draws);

/* Afterwards DRAWS_ASSURED ways can be read from `next` on. */
ALWAYS_INLINE void draws_assure(struct draws *draws, struct order *order, draw_loop *draw)
{
    if ((uintptr_t)draws->end - (uintptr_t)draws->next < DRAWS_ASSURED)
        draws_top_up(draws, order, draw);
}

#endif
