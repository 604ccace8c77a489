/* The sums over all sites that the summary shows. */
#ifndef CACHEGRAMMAR_TOOL_TOTALS_H
#define CACHEGRAMMAR_TOOL_TOTALS_H

#include "base/array.h"
#include "engine/engine.h"

struct cache_totals {
    uint64_t accesses, misses;
    uint64_t of[COUNTER_LEAST_MISSES]; /* from COUNTER_WRITEBACKS on */
};

/* In the reference caches. */
struct function_totals {
    uint64_t misses[STREAM_COUNT];
    uint64_t writebacks; /* of the first level */
};

struct totals {
    const struct grid *grids;
    uint32_t grid_count;
    struct cache_totals *cells[SWEEP_MAX_GRIDS]; /* null for a grid that is not shown */
    ARRAY(struct function_totals) functions;     /* by names_for_people */
};

/* Sums the reference caches, and the I and D sweeps at one line size; with 0, all of a hierarchy's
 * variants. */
struct totals *totals_create(const struct engine *settled, uint32_t line_bytes);
void totals_destroy(struct totals *totals);

/* Null if that cache was not summed. */
const struct cache_totals *totals_of(const struct totals *totals, enum stream stream,
                                     struct geometry cache);

/* Null if there is no such level. */
const struct cache_totals *totals_of_reference(const struct totals *totals, enum stream stream);

#endif
