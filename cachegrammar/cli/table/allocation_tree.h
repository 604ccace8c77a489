/* Ghosh and Givargis's allocation tree: the blocks, split by their lowest bit, then by the next,
 * until each is alone. The blocks under a node are one set of a cache, so a walk from the root
 * gives a touch's stack distance at every power-of-two set count. */
#ifndef CACHEGRAMMAR_CLI_TABLE_ALLOCATION_TREE_H
#define CACHEGRAMMAR_CLI_TABLE_ALLOCATION_TREE_H

#include "cli/table/bit_stack.h"
#include "core/array.h"

enum {
    ALLOCATION_LEVELS = 64 /* level s has 2^s sets */
};

/* A bit on which all of a node's blocks agree splits nothing, and has no node. */
struct allocation_node {
    struct bit_stack order;
    uint32_t halves[2];  /* a node, or 0 for a single block */
    uint64_t members[2]; /* any block of each half */
    uint32_t bit;
};

/* Zeroed, it is empty and ready. Node 0 only leads to the root, by its half 0. */
struct allocation_tree {
    ARRAY(struct allocation_node) nodes;
};

void allocation_tree_free(struct allocation_tree *tree);

/* The first touch of a block. */
void allocation_tree_add(struct allocation_tree *tree, uint64_t block);

/* A later touch, whose distance with one set is known. Fills in the distances by level, as far as
 * they are not 0, and returns how many that is. */
ALWAYS_INLINE uint32_t allocation_tree_touch(struct allocation_tree *tree, uint64_t block,
                                             uint32_t distance, uint32_t *distances)
{
    uint32_t level = 0;
    for (uint32_t next = tree->nodes.at[0].halves[0]; distance;) {
        struct allocation_node *node = &tree->nodes.at[next];
        do
            distances[level] = distance;
        while (UNLIKELY(level++ < node->bit));
        uint32_t half = block >> node->bit & 1;
        distance = bit_stack_raise(&node->order, distance, half);
        next = node->halves[half];
    }
    return level;
}

#endif
