#include "tool/totals.h"

#include "tool/names.h"
#include "tool/options.h"

static int reference_cell(const struct grid *grid)
{
    return grid_find(grid, grid->stream, setup_reference(&options.setup, grid->stream));
}

static uint64_t *field_of(struct cache_totals *cache, enum counter counter)
{
    if (counter >= COUNTER_WRITEBACKS)
        return &cache->of[counter];
    return counter < COUNTER_FETCH_MISSES ? &cache->accesses : &cache->misses;
}

static void add_site(struct totals *totals, const struct engine *engine, uint32_t site,
                     uint32_t grid, struct function_totals *function)
{
    static uint64_t counts[GRID_MAX_CELLS];
    const struct grid *shape = &totals->grids[grid];
    int reference = reference_cell(shape);
    struct cache_totals own = {0};
    for (enum counter counter = 0; counter < COUNTER_LEAST_MISSES; counter++) {
        if (!engine_counts(engine, site, grid, counter, counts))
            continue;
        for (uint32_t cell = 0, cells = grid_cells(shape); cell < cells; cell++)
            *field_of(&totals->cells[grid][cell], counter) += counts[cell];
        if (reference != GRID_NO_CELL)
            *field_of(&own, counter) += counts[reference];
    }
    function->misses[shape->stream] += own.misses;
    function->writebacks += stream_is_first_level(shape->stream) ? own.of[COUNTER_WRITEBACKS] : 0;
}

static struct function_totals *function_of(struct totals *totals, struct site site)
{
    size_t name = names_for_people(catalog_location(names_catalog(), site.location));
    ARRAY_RESERVE(totals->functions, name + 1);
    totals->functions.count = VG_MAX(totals->functions.count, name + 1);
    return &totals->functions.at[name];
}

static size_t cells_bytes(const struct grid *grid)
{
    return grid_cells(grid) * sizeof(struct cache_totals);
}

struct totals *totals_create(const struct engine *settled, uint32_t line_bytes)
{
    struct totals *totals = host_alloc(sizeof *totals);
    totals->grid_count = engine_grids(settled, &totals->grids);
    for (uint32_t grid = 0; grid < totals->grid_count; grid++) {
        const struct grid *shape = &totals->grids[grid];
        if (!line_bytes || reference_cell(shape) != GRID_NO_CELL ||
            (shape->stream != STREAM_LL && shape->line_bytes == line_bytes))
            totals->cells[grid] = host_alloc(cells_bytes(shape));
    }
    for (uint32_t site = FIRST_SITE; site < engine_site_limit(settled); site++) {
        struct function_totals *function = function_of(totals, engine_site(settled, site));
        for (uint32_t grid = 0; grid < totals->grid_count; grid++)
            if (totals->cells[grid])
                add_site(totals, settled, site, grid, function);
    }
    return totals;
}

void totals_destroy(struct totals *totals)
{
    for (uint32_t grid = 0; grid < totals->grid_count; grid++)
        host_free(totals->cells[grid], cells_bytes(&totals->grids[grid]));
    ARRAY_FREE(totals->functions);
    host_free(totals, sizeof *totals);
}

const struct cache_totals *totals_of(const struct totals *totals, enum stream stream,
                                     struct geometry cache)
{
    for (uint32_t grid = 0; grid < totals->grid_count; grid++) {
        int cell = grid_find(&totals->grids[grid], stream, cache);
        if (cell != GRID_NO_CELL && totals->cells[grid])
            return &totals->cells[grid][cell];
    }
    return NULL;
}

const struct cache_totals *totals_of_reference(const struct totals *totals, enum stream stream)
{
    return totals_of(totals, stream, setup_reference(&options.setup, stream));
}
