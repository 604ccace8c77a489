/* Divides all addresses into pieces, each with a value; at first there is one, with 0. Memory
 * follows the pieces that there are, and time their logarithm. */
#ifndef CACHEGRAMMAR_BASE_RANGE_MAP_H
#define CACHEGRAMMAR_BASE_RANGE_MAP_H

#include "base/array.h"

/* A piece keeps its number while it lasts. So a number may be kept as a hint: whatever becomes of
 * that piece, it is right for any address that it holds. */
struct range_piece {
    uint64_t first, span; /* the last address is their sum */
    uint32_t value;
};

struct range_map {
    ARRAY(struct range_piece) pieces;
    ARRAY(uint32_t) spare;
    struct range_node *root;
    uint32_t height;
};

void range_map_init(struct range_map *map);
void range_map_free(struct range_map *map);

/* The number of the piece that holds the address. */
uint32_t range_map_find(const struct range_map *map, uint64_t address);

ALWAYS_INLINE bool range_piece_holds(const struct range_piece *piece, uint64_t address)
{
    return address - piece->first <= piece->span;
}

static inline struct range_piece range_map_at(const struct range_map *map, uint64_t address)
{
    return map->pieces.at[range_map_find(map, address)];
}

/* Makes one piece of the range. Neighbours are joined only where both are 0. Unless it is null,
 * `lose` is told of each part that is overwritten. */
void range_map_set(struct range_map *map, struct range_piece piece,
                   void (*lose)(void *context, struct range_piece part), void *context);

#endif
