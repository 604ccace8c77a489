/* The kernels' draw_loop. Each lane of a vector makes eight draws in a row. */
#ifndef CACHEGRAMMAR_HIERARCHY_DRAW_LOOP_H
#define CACHEGRAMMAR_HIERARCHY_DRAW_LOOP_H

#include "hierarchy/draws.h"

typedef uint64_t draw_lanes __attribute__((vector_size(32)));

static void draw_ways(uint8_t *ways, uint64_t state, uint32_t way_bits)
{
    draw_lanes states = (draw_lanes){1, 9, 17, 25} * RANDOM_STEP + state;
    for (size_t first = 0; first < DRAWS_AT_ONCE; first += sizeof(draw_lanes)) {
        draw_lanes packed = {0};
#pragma GCC unroll 8
        for (uint32_t byte = 0; byte < sizeof(uint64_t); byte++) {
            draw_lanes draws = states + byte * RANDOM_STEP;
            RANDOM_MIX(draws);
            packed |= draws >> (64 - way_bits) << 8 * byte;
        }
        __builtin_memcpy(ways + first, &packed, sizeof packed);
        states += sizeof(draw_lanes) * RANDOM_STEP;
    }
}

#endif
