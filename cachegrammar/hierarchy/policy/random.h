/* Seeded random replacement: one draw of SplitMix64 for each eviction. The sequence is documented,
 * so a seed gives the same result on every machine and in every release. */
#ifndef CACHEGRAMMAR_HIERARCHY_POLICY_RANDOM_H
#define CACHEGRAMMAR_HIERARCHY_POLICY_RANDOM_H

#include <stdint.h>

#define RANDOM_STEP UINT64_C(0x9e3779b97f4a7c15)

/* Of a number or a vector. The step that is left changes only the low 33 bits. */
#define RANDOM_MIX(draw)                                                                           \
    ((draw) = ((draw) ^ (draw) >> 30) * UINT64_C(0xbf58476d1ce4e5b9),                              \
     (draw) = ((draw) ^ (draw) >> 27) * UINT64_C(0x94d049bb133111eb))

static inline uint32_t random_victim(uint64_t *state, uint32_t ways)
{
    uint64_t draw = *state += RANDOM_STEP;
    RANDOM_MIX(draw);
    draw ^= draw >> 31;
    return (uint32_t)((draw >> 32) * ways >> 32);
}

#endif
