#include "hierarchy/parts.h"

#include "hierarchy/bank_backend.h"
#include "hierarchy/group.h"
#include "hierarchy/hierarchy_backend.h"
#include "setup/variants.h"

enum {
    BYTES_FOR_A_LINE = 24,
    MANY_CACHES = 16 /* from here on, the caches cost more than a second strip */
};

static bool is_banked(const struct model *model, enum stream stream)
{
    const uint32_t own = model->caches[stream].geometry.ways;
    const uint64_t most = model->ways.count ? model->ways.at[model->ways.count - 1] : own;
    return bank_backend_suits(model, stream, most > own ? (uint32_t)most : own);
}

/* Then no back end has the whole hierarchy, and the banks report its losses. */
static bool banks_suffice(const struct model *model)
{
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        if (model_has(model, stream) &&
            !(stream_is_first_level(stream) && is_banked(model, stream)))
            return false;
    return true;
}

/* The grids come by their ways, so the first half gets the better strip. */
uint32_t parts_counting(struct parts parts, uint32_t grid)
{
    const enum stream stream = parts.grids[grid].stream;
    if (!stream_is_first_level(stream) ||
        !(variants_are_asked(parts.model) || banks_suffice(parts.model)))
        return PART_WHOLE;
    uint32_t before = 0, all = 0;
    for (uint32_t i = 0; i < parts.grid_count; i++) {
        before = i == grid ? all : before;
        all += parts.grids[i].stream == stream ? grid_cells(&parts.grids[i]) : 0;
    }
    const bool is_second =
        parts.may_halve && all >= MANY_CACHES && 2 * before + grid_cells(&parts.grids[grid]) > all;
    return stream * PARTS_OF_STREAM + is_second;
}

struct backend *parts_create(struct parts parts, uint32_t part)
{
    const struct model *model = parts.model;
    if (part == PART_WHOLE)
        return banks_suffice(model) ? NULL : hierarchy_backend_create(model);
    ARRAY(struct geometry) caches = {0};
    for (uint32_t i = 0; i < parts.grid_count; i++)
        if (parts_counting(parts, i) == part)
            for (uint32_t cell = 0; cell < grid_cells(&parts.grids[i]); cell++)
                *ARRAY_PUSH(caches) = grid_cell_geometry(&parts.grids[i], cell);
    const enum stream stream = part / PARTS_OF_STREAM;
    const bool banked = is_banked(model, stream);
    ARRAY(struct backend *) members = {0};
    for (uint32_t first = 0; first < caches.count; first += banked ? BANK_MAX_CACHES : 1)
        *ARRAY_PUSH(members) =
            banked ? bank_backend_create(model, stream, &caches.at[first],
                                         smaller((uint32_t)caches.count - first, BANK_MAX_CACHES),
                                         banks_suffice(model), parts.draw)
                   : hierarchy_backend_of_variant(model, stream, caches.at[first]);
    struct backend *group =
        members.count ? group_create(members.at, (uint32_t)members.count) : NULL;
    ARRAY_FREE(members);
    ARRAY_FREE(caches);
    return group;
}

struct backend *parts_create_seeded(struct parts parts, uint32_t part)
{
    struct backend *members[MODEL_MAX_SEEDS] = {0};
    struct model seeded = *parts.model;
    parts.model = &seeded;
    for (uint32_t i = 0; i < seeded.seeds; i++, seeded.seed++)
        members[i] = parts_create(parts, part);
    return members[0] ? seeds_create(members, seeded.seeds) : NULL;
}

uint64_t parts_bytes(struct parts parts)
{
    const struct model *model = parts.model;
    uint64_t own_lines = 0, lines = 0;
    for (enum stream stream = 0; hierarchy_is_coupled(model) && stream < STREAM_COUNT; stream++)
        own_lines += model_has(model, stream) ? model_lines(&model->caches[stream]) : 0;
    for (const struct grid *grid = parts.grids; grid < parts.grids + parts.grid_count; grid++)
        for (uint32_t cell = 0; cell < grid_cells(grid); cell++)
            lines += (uint64_t)grid_cell_sets(grid, cell) * grid_cell_ways(grid, cell) + own_lines;
    return lines * BYTES_FOR_A_LINE * (1 + model->seeds);
}
