/* Folded paths against the whole stack, on seeded walks through a recursive program. */
#include "profile/call_graph.h"
#include "query/frames.h"
#include "stories/story.h"

#include <criterion/criterion.h>

enum {
    FUNCTIONS = 5,
    FILES = 3,
    MOST_DEPTH = 40
};

/* What a path promises to keep. Names are small numbers here. */
struct facts {
    uint32_t first_caller[2 * FUNCTIONS + 1]; /* by function: a location plus one */
    uint32_t nearest[FILES + 1];              /* by file: likewise */
};

static uint32_t line_of(struct catalog *catalog, uint32_t function, uint32_t line,
                        uint32_t inlined_at)
{
    return catalog_add_location(
        catalog, (struct location){0, 1 + function % FILES, function, line, inlined_at});
}

/* Takes the frames from the outermost on. */
static void note(struct facts *facts, const struct catalog *catalog, struct stack_frame frame,
                 uint32_t *before)
{
    const struct location at = catalog_location(catalog, frame.location);
    if (!facts->first_caller[at.function])
        facts->first_caller[at.function] = *before + 1;
    if (frame.kind != STACK_ENTERED)
        facts->nearest[at.file] = frame.location + 1;
    *before = frame.location;
}

static struct facts facts_of_stack(const struct catalog *catalog, const struct path *calls,
                                   size_t depth)
{
    struct facts facts = {0};
    uint32_t before = 0;
    for (const struct path *call = calls; call < calls + depth; call++) {
        const uint32_t outer = catalog_location(catalog, call->call).inlined_at;
        if (outer)
            note(&facts, catalog, (struct stack_frame){STACK_INLINING, .location = outer}, &before);
        note(&facts, catalog, (struct stack_frame){STACK_CALLING, .location = call->call}, &before);
        note(&facts, catalog, (struct stack_frame){STACK_ENTERED, .location = call->callee},
             &before);
    }
    return facts;
}

static struct facts facts_of_path(const struct catalog *catalog, uint32_t path)
{
    struct facts facts = {0};
    struct stack_frames frames = {0};
    uint32_t before = 0;
    frames_list(&frames, catalog, 0, path);
    for (size_t i = frames.list.count; --i;)
        note(&facts, catalog, frames.list.at[i], &before);
    cr_assert(frames.list.count <= 1 + 3 * (2 * FUNCTIONS + FILES));
    ARRAY_FREE(frames.list);
    return facts;
}

Test(call_graph, keeps_each_functions_first_caller_and_each_files_nearest_line)
{
    struct call_graph graph = {.catalog = catalog_create()};
    for (int i = 0; i < 2 * FUNCTIONS; i++)
        catalog_add_name(graph.catalog, (char[]){(char)('a' + i), '\0'});
    struct path calls[MOST_DEPTH];
    uint32_t paths[MOST_DEPTH + 1] = {0};
    uint64_t seed = 1;
    for (size_t round = 0, depth = 0; round < 20000; round++) {
        if (depth == MOST_DEPTH || !random_below(&seed, 12))
            depth = random_below(&seed, depth + 1) / 2;
        const uint32_t caller =
            depth ? catalog_location(graph.catalog, calls[depth - 1].callee).function : 1;
        uint32_t call = line_of(graph.catalog, caller, 1 + (uint32_t)random_below(&seed, 2), 0);
        if (!random_below(&seed, 3))
            call = line_of(graph.catalog, FUNCTIONS + 1 + (uint32_t)random_below(&seed, FUNCTIONS),
                           1, call);
        calls[depth] = (struct path){
            caller, paths[depth], call,
            .callee = line_of(graph.catalog, 1 + (uint32_t)random_below(&seed, FUNCTIONS), 0, 0)};
        paths[depth + 1] = call_graph_call(&graph, calls[depth]);
        depth++;
        const struct facts expected = facts_of_stack(graph.catalog, calls, depth),
                           found = facts_of_path(graph.catalog, paths[depth]);
        cr_assert_arr_eq(&found, &expected, sizeof found, "round %zu", round);
    }
    catalog_destroy(graph.catalog);
    call_graph_free(&graph);
}
