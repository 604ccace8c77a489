#include "profile/call_graph.h"

static bool is_new_in_pass(const struct call_graph *graph, uint64_t *mark)
{
    const bool is_new = *mark != graph->pass;
    *mark = graph->pass;
    return is_new;
}

/* Of the call's own location, and those that it was inlined into. */
static bool has_new_name(const struct call_graph *graph, uint32_t call, bool of_file)
{
    bool has_new = false;
    do {
        const struct location at = catalog_location(graph->catalog, call);
        has_new |= is_new_in_pass(graph, &graph->name_marks.at[of_file ? at.file : at.function]);
        call = at.inlined_at;
    } while (call);
    return has_new;
}

static void choose_kept(struct call_graph *graph)
{
    struct listed_call *const nearest = graph->calls.at, *const end = nearest + graph->calls.count;
    ARRAY_RESERVE(graph->name_marks, catalog_name_count(graph->catalog));
    ARRAY_RESERVE(graph->location_marks, catalog_location_count(graph->catalog));
    graph->pass++;
    for (struct listed_call *call = nearest; call < end; call++)
        call->is_kept = has_new_name(graph, call->path.call, true);
    graph->pass++;
    for (struct listed_call *call = end; call-- > nearest;) {
        call->is_kept |= has_new_name(graph, call->path.call, false);
        call->is_kept |= is_new_in_pass(graph, &graph->location_marks.at[call->path.callee]);
        has_new_name(graph, call->path.callee, false);
    }
}

uint32_t call_graph_call(struct call_graph *graph, struct path call)
{
    graph->calls.count = 0;
    *ARRAY_PUSH(graph->calls) = (struct listed_call){.path = call};
    for (uint32_t number = call.outer; number; number = call.outer) {
        call = catalog_path(graph->catalog, number);
        *ARRAY_PUSH(graph->calls) = (struct listed_call){number, .path = call};
    }
    choose_kept(graph);
    uint32_t outer = 0;
    for (struct listed_call *next = graph->calls.at + graph->calls.count;
         next-- > graph->calls.at;) {
        const bool is_unchanged = next->number && next->path.outer == outer;
        next->path.outer = outer;
        if (next->is_kept)
            outer = is_unchanged ? next->number : catalog_add_path(graph->catalog, next->path);
    }
    return outer;
}

uint32_t call_graph_forward(struct call_graph *graph, uint32_t path, uint32_t callee)
{
    struct path call = catalog_path(graph->catalog, path);
    call.callee = callee;
    return path ? call_graph_call(graph, call) : 0;
}

uint32_t call_graph_interrupt(struct call_graph *graph, struct path interrupted, const char *mark,
                              uint32_t handler)
{
    const uint32_t name = catalog_add_name(graph->catalog, mark);
    interrupted.callee = catalog_add_location(graph->catalog, (struct location){.function = name});
    return call_graph_call(graph, (struct path){name, call_graph_call(graph, interrupted),
                                                interrupted.callee, .callee = handler});
}

void call_graph_free(struct call_graph *graph)
{
    ARRAY_FREE(graph->calls);
    ARRAY_FREE(graph->name_marks);
    ARRAY_FREE(graph->location_marks);
}
