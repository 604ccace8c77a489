#include "hierarchy/order.h"

static size_t ring_bytes(const struct order *order)
{
    return (size_t)order->set_count * (order->ways + 1) * sizeof *order->rings;
}

static size_t tree_bytes(const struct order *order)
{
    return (size_t)order->set_count * order->ways * sizeof *order->trees;
}

static size_t word_bytes(const struct order *order)
{
    return (size_t)order->set_count * sizeof *order->tree_words;
}

static size_t path_bytes(const struct order *order)
{
    return order->ways * sizeof *order->paths;
}

static void init_trees(struct order *order)
{
    if (order->ways > PLRU_WORD_WAYS) {
        order->trees = host_alloc(tree_bytes(order));
        return;
    }
    order->tree_words = host_alloc(word_bytes(order));
    order->paths = host_alloc(path_bytes(order));
    for (uint32_t way = 0; way < order->ways; way++)
        order->paths[way] = plru_path_of(order->ways, way);
}

void order_init(struct order *order, const struct cache_model *model, uint64_t random_state)
{
    *order = (struct order){model->geometry.ways, model_sets(model), .random_state = random_state};
    if (model->policy == POLICY_LRU || model->policy == POLICY_FIFO)
        order->rings = host_alloc(ring_bytes(order));
    if (model->policy == POLICY_PLRU)
        init_trees(order);
}

void order_unshare(struct order *order)
{
    order->rings = host_copy(order->rings, ring_bytes(order));
    order->trees = host_copy(order->trees, tree_bytes(order));
    order->tree_words = host_copy(order->tree_words, word_bytes(order));
    order->paths = host_copy(order->paths, path_bytes(order));
}

void order_free(struct order *order)
{
    host_free(order->rings, ring_bytes(order));
    host_free(order->trees, tree_bytes(order));
    host_free(order->tree_words, word_bytes(order));
    host_free(order->paths, path_bytes(order));
}
