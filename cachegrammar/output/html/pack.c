#include "output/html/pack.h"

#include "text/messages.h"

#include <stdlib.h>

enum {
    SLOTS_PER_GRID = 24,
    PLACES_PER_LEVEL = 64,
    /* The page adds up to three counts, and JavaScript's whole numbers end at 2^53. */
    COUNT_BITS = 51
};

_Static_assert((int)COUNTER_COUNT <= SLOTS_PER_GRID, "every counter needs a slot");
_Static_assert((int)GRID_MAX_WAY_COUNTS <= PLACES_PER_LEVEL, "every column needs a place");

static void require_small_counts(const struct results *results)
{
    for (size_t i = 0; i < results->cache_count; i++)
        for (int counter = 0; counter < COUNTER_COUNT; counter++)
            if (results->caches[i].total.of[counter] >> COUNT_BITS)
                fail("%s has counts of 2^%d or more, which a browser cannot show exactly; use "
                     "'cachegrammar report'",
                     results->path, COUNT_BITS);
}

struct pack pack_create(void)
{
    return (struct pack){.counts = allocate(1, sizeof(struct grid_counts))};
}

void pack_free(struct pack *pack)
{
    ARRAY_FREE(pack->rows.bytes);
    ARRAY_FREE(pack->steps.bytes);
    free(pack->counts);
}

static void put_number(struct packed_bytes *packed, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *ARRAY_PUSH(packed->bytes) = (uint8_t)(number | 0x80);
    *ARRAY_PUSH(packed->bytes) = (uint8_t)number;
}

static void put_steps(struct packed_bytes *steps, const struct grid *grid, const uint64_t *cells)
{
    uint32_t last_place = 0;
    uint64_t first_above = 0;
    for (uint32_t level = 0; level < grid->set_counts; level++, cells += grid->way_counts) {
        for (uint32_t column = 0; column < grid->way_counts; column++) {
            uint64_t count = cells[column], base = column ? cells[column - 1] : first_above;
            if (count == base)
                continue;
            uint32_t place = level * PLACES_PER_LEVEL + column;
            put_number(steps, place - last_place);
            put_number(steps, count > base ? 2 * (count - base) : 2 * (base - count) - 1);
            last_place = place;
        }
        first_above = cells[0];
    }
}

static void put_series(struct pack *pack, uint32_t grid, enum counter counter,
                       const uint64_t *cells)
{
    struct packed_bytes *steps = &pack->steps;
    steps->bytes.count = 0;
    put_steps(steps, &pack->results->profile.grids.at[grid].shape, cells);
    if (!steps->bytes.count)
        return;
    put_number(&pack->rows, 1 + grid * SLOTS_PER_GRID + counter);
    put_number(&pack->rows, steps->bytes.count);
    for (size_t i = 0; i < steps->bytes.count; i++)
        *ARRAY_PUSH(pack->rows.bytes) = steps->bytes.at[i];
}

uint32_t pack_row(struct pack *pack, const struct group *group)
{
    const struct profile *profile = &pack->results->profile;
    for (uint32_t grid = 0; grid < profile->grids.count; grid++) {
        group_grid_counts(pack->results, group, grid, pack->counts);
        for (enum counter counter = 0; counter < COUNTER_COUNT; counter++)
            if (profile->grids.at[grid].totals[counter])
                put_series(pack, grid, counter, pack->counts->cells[counter]);
    }
    put_number(&pack->rows, 0);
    return pack->row_count++;
}

uint32_t pack_begin_profile(struct pack *pack, const struct results *results)
{
    require_small_counts(results);
    pack->results = results;
    const struct profile *profile = &pack->results->profile;
    for (uint32_t grid = 0; grid < profile->grids.count; grid++)
        for (enum counter counter = 0; counter < COUNTER_COUNT; counter++)
            if (profile->grids.at[grid].totals[counter])
                put_series(pack, grid, counter, profile->grids.at[grid].totals[counter]);
    put_number(&pack->rows, 0);
    return pack->row_count++;
}
