/* Counts in the compact form that page/counts.js reads. Every number is unsigned LEB128.
 *
 *     row      any number of series, then 0
 *     series   1 + grid * 24 + counter; the length in bytes of its steps; the steps
 *     step     the distance from the last place, or from 0; an amount d, as 2d or as -2d - 1
 *
 * A cell's place is level * 64 + column. Its amount is how much its count exceeds that on its left,
 * or in the first column that above it. Most amounts are zero, and have no step. */
#ifndef CACHEGRAMMAR_OUTPUT_HTML_PACK_H
#define CACHEGRAMMAR_OUTPUT_HTML_PACK_H

#include "query/groups.h"

struct packed_bytes {
    ARRAY(uint8_t) bytes;
};

struct pack {
    const struct results *results;
    struct packed_bytes rows, steps;
    struct grid_counts *counts;
    uint32_t row_count;
};

struct pack pack_create(void);
void pack_free(struct pack *pack);

/* Appends a row for the whole program, which also has the margins of an estimate, and returns its
 * number. The rows that follow are of this profile. Fails if a count is too large for JavaScript.
 */
uint32_t pack_begin_profile(struct pack *pack, const struct results *results);

/* The same for the group's counts in every cache. */
uint32_t pack_row(struct pack *pack, const struct group *group);

#endif
