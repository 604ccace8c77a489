/* Whole call paths, with recursion folded.
 *
 * A path keeps a call only if a function first came onto the stack by it, or if it is the nearest
 * in its source file. So paths are as many as the program allows, however deep it recurses, and
 * each still has every function of the stack, the true caller of its outermost activation, and the
 * nearest line of every file. */
#ifndef CACHEGRAMMAR_PROFILE_CALL_GRAPH_H
#define CACHEGRAMMAR_PROFILE_CALL_GRAPH_H

#include "base/array.h"
#include "profile/catalog.h"

struct listed_call {
    uint32_t number; /* of the path that it ends */
    bool is_kept;
    struct path path;
};

/* With the catalog set and the rest zeroed, it is ready. */
struct call_graph {
    struct catalog *catalog;
    ARRAY(struct listed_call) calls;
    /* By name and by location: the pass that met it last. */
    ARRAY(uint64_t) name_marks;
    ARRAY(uint64_t) location_marks;
    uint64_t pass;
};

/* The path of the callee. */
uint32_t call_graph_call(struct call_graph *graph, struct path call);

/* The same for a path whose last callee was a stub, which has now jumped to the real one. */
uint32_t call_graph_forward(struct call_graph *graph, uint32_t path, uint32_t callee);

/* A call from a frame of no function, such as "(signal)", which the given call leads to. */
uint32_t call_graph_interrupt(struct call_graph *graph, struct path interrupted, const char *mark,
                              uint32_t handler);

void call_graph_free(struct call_graph *graph);

#endif
