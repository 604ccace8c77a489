#include "query/call_tree.h"

#include "base/index.h"
#include "query/frames.h"

static uint32_t child_of(struct call_tree *tree, struct index *index, uint32_t parent,
                         const struct function *function)
{
    if (tree->nodes.at[parent].function == function)
        return parent;
    struct index_search search =
        index_search(index, index_hash(index_mix(index_mix(0, parent), (uintptr_t)function)));
    for (uint32_t node; (node = index_next(index, &search));)
        if (tree->nodes.at[node].parent == parent && tree->nodes.at[node].function == function)
            return node;
    const uint32_t node = (uint32_t)tree->nodes.count;
    *ARRAY_PUSH(tree->nodes) = (struct call_node){parent, .function = function};
    index_add(index, search.hash, node);
    return node;
}

struct call_tree call_tree_create(const struct results *results)
{
    const struct profile *profile = &results->profile;
    struct call_tree tree = {0};
    struct index index = {0};
    struct stack_frames frames = {0};
    *ARRAY_PUSH(tree.nodes) = (struct call_node){0};
    for (uint32_t site = 0; results->has_call_graph && site < profile->sites.count; site++) {
        frames_list(&frames, profile->catalog, profile->sites.at[site].site.location,
                    profile->sites.at[site].site.path);
        uint32_t node = 0;
        for (size_t i = frames.list.count; i--;)
            node = child_of(&tree, &index, node,
                            results_function(results, frames.list.at[i].location));
        *ARRAY_PUSH(tree.nodes.at[node].sites) = site;
    }
    ARRAY_FREE(frames.list);
    index_free(&index);
    return tree;
}

void call_tree_free(struct call_tree *tree)
{
    for (size_t i = 0; i < tree->nodes.count; i++)
        ARRAY_FREE(tree->nodes.at[i].sites);
    ARRAY_FREE(tree->nodes);
}
