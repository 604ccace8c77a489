#include "output/html/code.h"

#include "output/html/values.h"
#include "query/call_tree.h"
#include "query/calls.h"
#include "text/messages.h"

#include <stdlib.h>
#include <string.h>

json_int_t code_place(const struct page_functions *functions, const struct function *function)
{
    uint32_t *place = &functions->places[function - results_functions(functions->results)->list.at];
    if (*place)
        return *place - 1;
    json_t *described = value_checked(json_pack("{so so s[]}", "name", value_text(function->name),
                                                "path", value_text(function->file), "parts"));
    if (function->short_name != function->name)
        value_set(described, "shortName", value_text(function->short_name));
    value_append(functions->list, described);
    *place = (uint32_t)json_array_size(functions->list);
    return *place - 1;
}

static json_t *function_of(const struct page_functions *functions, const struct group *group)
{
    return json_array_get(functions->list, (size_t)code_place(functions, group->whole));
}

static int compare_file_first(const void *first, const void *second)
{
    const struct group *a = first, *b = second;
    if (a->file != b->file)
        return strcmp(a->file, b->file);
    return a->whole != b->whole ? ORDER_OF(a->whole, b->whole) : ORDER_OF(a->line, b->line);
}

/* Takes one function's lines in one file, and returns what follows them. */
static const struct group *add_part(struct pack *pack, const struct page_functions *functions,
                                    size_t file, const struct group *first, const struct group *end)
{
    json_t *lines = value_checked(json_array());
    value_append(json_object_get(function_of(functions, first), "parts"),
                 json_pack("{sI sI so}", "file", (json_int_t)file, "firstRow",
                           (json_int_t)pack->row_count, "lines", lines));
    const struct group *line = first;
    for (; line < end && line->file == first->file && line->whole == first->whole; line++) {
        pack_row(pack, line);
        value_append(lines, json_integer(line->line));
    }
    return line;
}

static json_t *describe_files(struct pack *pack, const struct page_functions *functions,
                              const struct excerpt_options *options)
{
    struct groups lines = groups_for_people(pack->results, GROUP_BY_LINE, NULL);
    qsort(lines.list.at, lines.list.count, sizeof *lines.list.at, compare_file_first);
    json_t *files = value_checked(json_array());
    const struct group *const end = lines.list.at + lines.list.count;
    for (const struct group *first = lines.list.at, *next = first; first < end; first = next) {
        while (next < end && next->file == first->file)
            next = add_part(pack, functions, json_array_size(files), next, end);
        value_append(files, excerpt_create(pack->results, first, (size_t)(next - first), options));
    }
    groups_free(&lines);
    return files;
}

static json_t *describe_tree(struct pack *pack, const struct page_functions *functions)
{
    struct call_tree tree = call_tree_create(pack->results);
    json_t *nodes = value_checked(json_array());
    const json_int_t first_row = pack->row_count;
    for (const struct call_node *node = tree.nodes.at + 1; node < tree.nodes.at + tree.nodes.count;
         node++) {
        pack_row(pack, &(struct group){.sites = node->sites.at,
                                       .site_count = (uint32_t)node->sites.count});
        value_append(nodes, json_pack("[II]", (json_int_t)node->parent,
                                      code_place(functions, node->function)));
    }
    call_tree_free(&tree);
    return json_pack("{sI so}", "firstRow", first_row, "nodes", nodes);
}

static json_t *describe_calls(const struct page_functions *functions)
{
    struct call_edges edges = call_edges_create(functions->results, false);
    json_t *calls = value_checked(json_array());
    for (size_t i = 0; i < edges.list.count; i++) {
        const struct call_edge *edge = &edges.list.at[i];
        const json_int_t caller = code_place(functions, edge->caller);
        value_append(calls, json_pack("[III]", caller, code_place(functions, edge->callee),
                                      (json_int_t)edge->calls));
    }
    call_edges_free(&edges);
    return calls;
}

struct page_functions code_describe(struct pack *pack, json_t *outline,
                                    const struct excerpt_options *options)
{
    const struct results *results = pack->results;
    const struct page_functions functions = {
        results, value_checked(json_array()),
        allocate(results_functions(results)->list.count, sizeof(uint32_t))};
    value_set(outline, "functions", functions.list);
    struct groups all = groups_for_people(results, GROUP_BY_FUNCTION, NULL);
    for (const struct group *group = all.list.at; group < all.list.at + all.list.count; group++)
        value_set(function_of(&functions, group), "row", json_integer(pack_row(pack, group)));
    groups_free(&all);
    value_set(outline, "emptyRow", json_integer(pack_row(pack, &(struct group){0})));
    value_set(outline, "files", describe_files(pack, &functions, options));
    value_set(outline, "tree", describe_tree(pack, &functions));
    value_set(outline, "calls", describe_calls(&functions));
    return functions;
}
