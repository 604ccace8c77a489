#include "query/calls.h"

#include "query/frames.h"
#include "system/memory.h"

#include <stdlib.h>

static struct call_edge *edge_between(struct call_edges *edges, const struct results *results,
                                      uint32_t from, uint32_t to)
{
    const struct catalog *catalog = results->profile.catalog;
    const struct function *caller = results_function(results, from),
                          *callee = results_function(results, to);
    const struct location line = catalog_location(catalog, from);
    const uint64_t state = index_mix(index_mix(0, (uintptr_t)caller), (uintptr_t)callee);
    struct index_search search =
        index_search(&edges->index, index_hash(index_mix(state, line.line)));
    for (uint32_t id; (id = index_next(&edges->index, &search));) {
        struct call_edge *edge = &edges->list.at[id - 1];
        const struct location known = catalog_location(catalog, edge->from);
        if (edge->caller == caller && edge->callee == callee && known.line == line.line &&
            known.file == line.file)
            return edge;
    }
    index_add(&edges->index, search.hash, (uint32_t)edges->list.count + 1);
    struct call_edge *edge = ARRAY_PUSH(edges->list);
    *edge = (struct call_edge){caller, callee, from, .to = to};
    return edge;
}

static void add_sites(struct call_edges *edges, const struct results *results)
{
    const struct profile *profile = &results->profile;
    const struct functions *functions = results_functions(results);
    uint32_t *latest_sites = allocate(functions->list.count, sizeof *latest_sites); /* plus one */
    struct stack_frames frames = {0};
    for (uint32_t site = 0; site < profile->sites.count; site++) {
        frames_list(&frames, profile->catalog, profile->sites.at[site].site.location,
                    profile->sites.at[site].site.path);
        for (size_t i = frames.list.count; i--;) {
            const struct stack_frame *frame = &frames.list.at[i];
            uint32_t *latest = &latest_sites[functions->by_location[frame->location]];
            if (*latest != site + 1 && i + 1 < frames.list.count) {
                struct call_edge *edge =
                    edge_between(edges, results, frame[1].location, frame->location);
                *ARRAY_PUSH(edge->sites) = site;
            }
            *latest = site + 1;
        }
    }
    ARRAY_FREE(frames.list);
    free(latest_sites);
}

struct call_edges call_edges_create(const struct results *results, bool with_sites)
{
    const struct profile *profile = &results->profile;
    struct call_edges edges = {0};
    ARRAY_RESERVE(edges.list, 1);
    for (uint32_t path = 1; path < profile->calls.count; path++) {
        const struct path call = catalog_path(profile->catalog, path);
        if (profile->calls.at[path] && call.callee)
            edge_between(&edges, results, call.call, call.callee)->calls += profile->calls.at[path];
    }
    if (with_sites)
        add_sites(&edges, results);
    return edges;
}

void call_edges_free(struct call_edges *edges)
{
    for (size_t i = 0; i < edges->list.count; i++)
        ARRAY_FREE(edges->list.at[i].sites);
    ARRAY_FREE(edges->list);
    index_free(&edges->index);
}

uint64_t *calls_by_function(const struct results *results)
{
    const struct profile *profile = &results->profile;
    const struct functions *functions = results_functions(results);
    uint64_t *calls = allocate(functions->list.count, sizeof *calls);
    for (uint32_t path = 1; path < profile->calls.count; path++) {
        const uint32_t callee = catalog_path(profile->catalog, path).callee;
        if (callee)
            calls[functions->by_location[callee]] += profile->calls.at[path];
    }
    return calls;
}
