/* Which function calls which, in a profile with a call graph. */
#ifndef CACHEGRAMMAR_QUERY_CALLS_H
#define CACHEGRAMMAR_QUERY_CALLS_H

#include "base/index.h"
#include "query/groups.h"

/* The calls from one line to one function. An inlined function is called, but the calls are not
 * counted. */
struct call_edge {
    const struct function *caller, *callee;
    uint32_t from, to; /* locations */
    uint64_t calls;
    /* Those under these calls where the callee was not yet on the stack. So the edges to a function
     * add up to its inclusive counts, however it recurses. */
    ARRAY(uint32_t) sites;
};

struct call_edges {
    ARRAY(struct call_edge) list;
    struct index index;
};

/* Without `with_sites` there are only the edges that have calls. */
struct call_edges call_edges_create(const struct results *results, bool with_sites);
void call_edges_free(struct call_edges *edges);

/* How often each of results_functions was called. Release them with free. */
uint64_t *calls_by_function(const struct results *results);

#endif
