#include "hierarchy/draws.h"

enum {
    DRAWS_AHEAD = DRAWS_ASSURED + DRAWS_AT_ONCE
};

void draws_top_up(struct draws *draws, struct order *order, draw_loop *draw)
{
    if (!draws->end)
        draws->next = draws->end = (uint8_t *)host_alloc(DRAWS_AHEAD) + DRAWS_AHEAD;
    uint8_t *const fresh = draws->end - DRAWS_AT_ONCE;
    const size_t left = (size_t)(draws->end - draws->next);
    draws->next = fresh - left;
    if (order->ways == 1)
        return;
    __builtin_memcpy(fresh - DRAWS_ASSURED, draws->end - DRAWS_ASSURED, DRAWS_ASSURED);
    if (is_power_of_two(order->ways)) {
        draw(fresh, order->random_state, log2_of_power(order->ways));
        order->random_state += DRAWS_AT_ONCE * RANDOM_STEP;
        return;
    }
    for (size_t i = 0; i < DRAWS_AT_ONCE; i++)
        fresh[i] = (uint8_t)random_victim(&order->random_state, order->ways);
}

void draws_free(struct draws *draws)
{
    if (draws->end)
        host_free(draws->end - DRAWS_AHEAD, DRAWS_AHEAD);
}
