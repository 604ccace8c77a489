/* Divides a hierarchy and its variants among back ends, which can then run on different cores.
 *
 * One part is the whole hierarchy. If there are variants, or no lower level, the first level's
 * caches are counted by parts of their own: one for each stream, or two where it has many
 * and there are cores for both. */
#ifndef CACHEGRAMMAR_HIERARCHY_PARTS_H
#define CACHEGRAMMAR_HIERARCHY_PARTS_H

#include "front/backend.h"
#include "hierarchy/draws.h"

enum {
    PARTS_OF_STREAM = 2,
    PART_WHOLE = STREAM_COUNT * PARTS_OF_STREAM
};

struct parts {
    const struct model *model;
    const struct grid *grids; /* of variants_grids */
    uint32_t grid_count;
    bool may_halve;
    draw_loop *draw;
};

uint32_t parts_counting(struct parts parts, uint32_t grid);

/* Null if there is no such part. */
struct backend *parts_create(struct parts parts, uint32_t part);

/* The same part under each of the model's seeds, as seeds_create joins them. */
struct backend *parts_create_seeded(struct parts parts, uint32_t part);

/* About the most that their caches take. */
uint64_t parts_bytes(struct parts parts);

#endif
