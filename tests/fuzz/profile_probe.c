#include "fuzz/profile_probe.h"

#include "output/report/views.h"
#include "profile/format.h"
#include "query/call_tree.h"
#include "query/calls.h"
#include "query/extent.h"
#include "text/text.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static void query(const struct results *results, enum grouping grouping)
{
    static struct grid_counts whole_grid;
    const struct cache *cache = &results->caches[grouping * results->cache_count / (GROUP_ALL + 1)];
    struct groups groups =
        (results->has_call_graph ? groups_for_people : groups_create)(results, grouping, NULL);
    struct counts sum = {{0}};
    for (size_t i = 0; i < groups.list.count; i++) {
        const struct group *group = &groups.list.at[i];
        struct counts counts = group_counts(results, group, cache);
        group_grid_counts(results, group, cache->grid, &whole_grid);
        for (int counter = 0; counter < COUNTER_COUNT; counter++) {
            sum.of[counter] += counts.of[counter];
            if (whole_grid.cells[counter][cache->cell] != counts.of[counter])
                abort();
        }
        char *name = text_for_terminal(group->function);
        free(text_shorten(name, i % 8, i % 2 ? TEXT_KEEP_START : TEXT_KEEP_END));
        free(name);
        if (grouping == GROUP_BY_PATH)
            free(callers_text(results, group, i % 2));
    }
    if (memcmp(&sum, &cache->total, COUNTER_MISS_MARGIN * sizeof *sum.of) != 0 ||
        results_find(results, cache->stream, cache->geometry) != cache)
        abort();
    free(extent_options(extent_of(results, cache->stream), (struct extent){0}, cache->stream));
    groups_free(&groups);
}

enum profile_fault profile_probe(const void *bytes, size_t count, bool reseal)
{
    uint8_t *copy = memcpy(allocate(count, 1), bytes, count);
    if (reseal && count >= PROFILE_CHECKSUM_BYTES) {
        size_t sealed = count - PROFILE_CHECKSUM_BYTES;
        unsigned long checksum = crc32_z(0, copy, sealed);
        for (size_t i = 0; i < PROFILE_CHECKSUM_BYTES; i++)
            copy[sealed + i] = (uint8_t)(checksum >> 8 * i);
    }
    struct profile profile;
    enum profile_fault fault = profile_parse(&profile, copy, count).fault;
    if (fault) {
        free(copy);
        return fault;
    }
    struct results *results = results_adopt("probe", profile, (char *)copy);
    for (enum grouping grouping = 0; grouping <= GROUP_ALL; grouping++)
        query(results, grouping);
    struct call_edges edges = call_edges_create(results, true);
    struct call_tree tree = call_tree_create(results);
    call_edges_free(&edges);
    call_tree_free(&tree);
    results_free(results);
    return PROFILE_WHOLE;
}
