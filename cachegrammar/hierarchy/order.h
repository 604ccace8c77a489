/* Which way of a full set goes next, under any policy but OPT.
 *
 * The policy is passed to each call, so that a loop can be compiled for one. */
#ifndef CACHEGRAMMAR_HIERARCHY_ORDER_H
#define CACHEGRAMMAR_HIERARCHY_ORDER_H

#include "hierarchy/policy/fifo.h"
#include "hierarchy/policy/lru.h"
#include "hierarchy/policy/plru.h"
#include "hierarchy/policy/random.h"
#include "setup/model.h"

struct order {
    uint32_t ways, set_count;
    struct queue_link *rings;
    bool *trees;
    uint64_t *tree_words;    /* in their place, if a tree fits a word */
    struct plru_path *paths; /* with those, for each way */
    uint64_t random_state;
};

void order_init(struct order *order, const struct cache_model *model, uint64_t random_state);
void order_unshare(struct order *order); /* after it was copied as a struct */
void order_free(struct order *order);

/* A block is an address divided by the line size. */
ALWAYS_INLINE uint32_t order_set_of(const struct order *order, uint64_t block)
{
    uint32_t mask = order->set_count - 1;
    return (uint32_t)(UNLIKELY(order->set_count & mask) ? block % order->set_count : block & mask);
}

ALWAYS_INLINE struct queue_link *order_ring(const struct order *order, uint32_t set)
{
    return &order->rings[(size_t)set * (order->ways + 1)];
}

ALWAYS_INLINE bool *order_tree(const struct order *order, uint32_t set)
{
    return &order->trees[(size_t)set * order->ways];
}

ALWAYS_INLINE bool policy_heeds_hits(enum policy policy)
{
    return policy == POLICY_LRU || policy == POLICY_PLRU;
}

ALWAYS_INLINE void order_note_use(struct order *order, enum policy policy, uint32_t set,
                                  uint32_t way, bool is_fill)
{
    if (policy == POLICY_LRU)
        lru_use(order_ring(order, set), way);
    else if (policy == POLICY_PLRU && order->tree_words)
        order->tree_words[set] = plru_word_use(order->tree_words[set], order->paths[way]);
    else if (policy == POLICY_PLRU)
        plru_use(order_tree(order, set), order->ways, way);
    else if (policy == POLICY_FIFO && is_fill)
        fifo_fill(order_ring(order, set), way);
}

ALWAYS_INLINE uint32_t order_victim(struct order *order, enum policy policy, uint32_t set)
{
    switch (policy) {
    case POLICY_LRU:
        return lru_victim(order_ring(order, set));
    case POLICY_FIFO:
        return fifo_victim(order_ring(order, set));
    case POLICY_PLRU:
        return order->tree_words ? plru_word_victim(order->tree_words[set])
                                 : plru_victim(order_tree(order, set), order->ways);
    default:
        return random_victim(&order->random_state, order->ways);
    }
}

#endif
