/* What the writer and the reader of profiles agree on. See docs/profile-format.md. */
#ifndef CACHEGRAMMAR_PROFILE_FORMAT_H
#define CACHEGRAMMAR_PROFILE_FORMAT_H

#include "base/host.h"

/* The first line is the magic, the version and a newline. */
#define PROFILE_MAGIC "cachegrammar profile "

/* A profile has the lowest version that can hold it, so that older readers go on working. */
enum profile_version {
    PROFILE_PLAIN = 1,
    PROFILE_EXTENDED = 2, /* with causes, physical tags or estimates */
    PROFILE_CHIPS = 3,    /* with a third level, prefetches, seeds or lost data */
    PROFILE_VARIABLES = 4,
    PROFILE_CALLS = 5,  /* with a call graph, or of several programs */
    PROFILE_BYPASS = 6, /* with instructions that went past the caches */
    PROFILE_NEWEST = PROFILE_BYPASS
};

enum profile_tag {
    PROFILE_TAG_PROPERTY = 'P',
    PROFILE_TAG_GRID = 'G',
    PROFILE_TAG_REFERENCE = 'R',
    PROFILE_TAG_NAME = 'N',
    PROFILE_TAG_LOCATION = 'L',
    PROFILE_TAG_PATH = 'C',
    PROFILE_TAG_VARIABLE = 'V',
    PROFILE_TAG_PROGRAM = 'O',
    PROFILE_TAG_SITE = 'S',
    PROFILE_TAG_TABLE = 'T',
    PROFILE_TAG_MARGIN = 'M',
    PROFILE_TAG_CURVE = 'F',
    PROFILE_TAG_LOSS = 'D',
    PROFILE_TAG_EVICTION = 'X',
    PROFILE_TAG_CALLS = 'K',
    PROFILE_TAG_END = 'E'
};

enum {
    PROFILE_NUMBER_MAX_BYTES = 10,
    PROFILE_CHECKSUM_BYTES = 4,
    PROFILE_MAX_GRIDS = 1024,
    PROFILE_MAX_PROPERTIES = 1024
};

#define PROFILE_COUNT_LIMIT (UINT64_C(1) << 60)

/* Folds a difference modulo 2^64 so that small ones of either sign are small numbers. */
static inline uint64_t profile_fold(uint64_t difference)
{
    return difference << 1 ^ (0 - (difference >> 63));
}

static inline uint64_t profile_unfold(uint64_t number)
{
    return number >> 1 ^ (0 - (number & 1));
}

#endif
