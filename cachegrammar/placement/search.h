/* Chooses what goes into fast memory, so that the fewest first-level misses remain. */
#ifndef CACHEGRAMMAR_PLACEMENT_SEARCH_H
#define CACHEGRAMMAR_PLACEMENT_SEARCH_H

#include "placement/inputs.h"

enum {
    MOST_MEMORIES = 2
};

struct fast_memory {
    const char *name; /* "dtcm", "itcm" or "sram" */
    uint64_t bytes;
    bool takes_code, takes_data;
};

struct choice_row {
    uint32_t variable; /* the most used of its group */
    uint32_t memory;   /* its place among them */
    uint64_t bytes;
    uint64_t misses_left; /* with this and the rows before it moved, by replay */
};

/* What misses often, and has an obstacle or is too large. */
struct kept_row {
    uint32_t variable;
    uint64_t misses, bytes;
};

struct placement {
    struct fast_memory memories[MOST_MEMORIES];
    uint32_t memory_count;
    const struct inputs *inputs;

    /* Results. */
    uint64_t misses;           /* with nothing moved */
    uint64_t misses_if_linked; /* with all rows moved but those that are moved by hand */
    ARRAY(struct choice_row) rows;
    ARRAY(struct kept_row) kept;
    uint32_t trials; /* choices that were replayed */
};

/* The trace has been read to its end, and is left there after several more readings. */
void placement_search(struct placement *placement, struct trace *trace,
                      const struct replay *replay);

uint64_t placement_bytes_in(const struct placement *placement, uint32_t memory);

#endif
