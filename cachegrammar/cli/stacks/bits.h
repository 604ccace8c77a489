#ifndef CACHEGRAMMAR_CLI_STACKS_BITS_H
#define CACHEGRAMMAR_CLI_STACKS_BITS_H

#include "core/touch.h"

enum {
    WORD_BITS = 64
};

/* Where the build may not assume the instruction, the builtin is a call. */
ALWAYS_INLINE uint32_t bits_count(uint64_t word)
{
#if defined(__POPCNT__) || defined(__aarch64__)
    return (uint32_t)__builtin_popcountll(word);
#else
    word -= word >> 1 & UINT64_C(0x5555555555555555);
    word = (word & UINT64_C(0x3333333333333333)) + (word >> 2 & UINT64_C(0x3333333333333333));
    word = (word + (word >> 4)) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    return (uint32_t)(word * UINT64_C(0x0101010101010101) >> 56);
#endif
}

/* `count` is below WORD_BITS. */
ALWAYS_INLINE uint64_t bits_below(uint32_t count)
{
    return (UINT64_C(1) << count) - 1;
}

#endif
