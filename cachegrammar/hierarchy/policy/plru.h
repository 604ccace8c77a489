/* Tree pseudo-LRU. Each node splits a run of ways in two and points at the half that was not used
 * last. The lower half gets the odd way, so any number of ways makes a tree.
 *
 * No two nodes split at the same place, so a node is kept at the first way of its upper half. */
#ifndef CACHEGRAMMAR_HIERARCHY_POLICY_PLRU_H
#define CACHEGRAMMAR_HIERARCHY_POLICY_PLRU_H

#include <stdbool.h>
#include <stdint.h>

static inline uint32_t plru_split(uint32_t low, uint32_t end)
{
    return (low + end + 1) / 2;
}

static inline void plru_use(bool *points_up, uint32_t ways, uint32_t way)
{
    for (uint32_t low = 0, end = ways; end - low > 1;) {
        uint32_t split = plru_split(low, end);
        bool used_lower = way < split;
        points_up[split] = used_lower;
        low = used_lower ? low : split;
        end = used_lower ? split : end;
    }
}

static inline uint32_t plru_victim(const bool *points_up, uint32_t ways)
{
    uint32_t low = 0;
    for (uint32_t end = ways; end - low > 1;) {
        uint32_t split = plru_split(low, end);
        low = points_up[split] ? split : low;
        end = points_up[split] ? end : split;
    }
    return low;
}

/* A small tree fits one word, and then takes no branch. Each level has a bit for each way, which is
 * set if that level's node points away from it. */
enum {
    PLRU_WORD_WAYS = 16
};

/* From the root to one way: the bits of the ways below each node, and of the half that it takes. */
struct plru_path {
    uint64_t nodes, halves;
};

static inline struct plru_path plru_path_of(uint32_t ways, uint32_t way)
{
    struct plru_path path = {0};
    for (uint32_t low = 0, end = ways, level = 0; end - low > 1; level++) {
        const uint32_t split = plru_split(low, end);
        path.nodes |= (uint64_t)((1U << end) - (1U << low)) << PLRU_WORD_WAYS * level;
        low = way < split ? low : split;
        end = way < split ? split : end;
        path.halves |= (uint64_t)((1U << end) - (1U << low)) << PLRU_WORD_WAYS * level;
    }
    return path;
}

static inline uint64_t plru_word_use(uint64_t word, struct plru_path path)
{
    return (word & ~path.nodes) | path.halves;
}

static inline uint32_t plru_word_victim(uint64_t word)
{
    const uint32_t spared = (uint32_t)word | (uint32_t)(word >> 2 * PLRU_WORD_WAYS);
    return (uint32_t)__builtin_ctz(~(spared | spared >> PLRU_WORD_WAYS));
}

#endif
