#include "hierarchy/draws.h"

enum {
    DRAWS_AHEAD = 4 * DRAWS_ASSURED
};

ALWAYS_INLINE void draw(uint8_t *way, const uint8_t *end, struct order *order, uint32_t ways)
{
    uint64_t state = order->random_state;
#pragma GCC unroll 4
    for (; way < end; way++)
        *way = (uint8_t)random_victim(&state, ways);
    order->random_state = state;
}

void draws_top_up(struct draws *draws, struct order *order)
{
    if (!draws->end)
        draws->next = draws->end = (uint8_t *)host_alloc(DRAWS_AHEAD) + DRAWS_AHEAD;
    uint8_t *const first = draws->end - DRAWS_AHEAD, *const end = draws->end;
    const size_t left = (size_t)(end - draws->next);
    draws->next = __builtin_memcpy(first, draws->next, left);
    /* With a constant, the compiler drops a third of each draw. */
    if (order->ways == 2)
        draw(first + left, end, order, 2);
    else if (order->ways == 4)
        draw(first + left, end, order, 4);
    else if (order->ways == 8)
        draw(first + left, end, order, 8);
    else if (order->ways > 1)
        draw(first + left, end, order, order->ways);
}

void draws_free(struct draws *draws)
{
    if (draws->end)
        host_free(draws->end - DRAWS_AHEAD, DRAWS_AHEAD);
}
