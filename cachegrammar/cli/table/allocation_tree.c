#include "cli/table/allocation_tree.h"

void allocation_tree_free(struct allocation_tree *tree)
{
    for (size_t i = 0; i < tree->nodes.count; i++)
        bit_stack_free(&tree->nodes.at[i].order);
    ARRAY_FREE(tree->nodes);
}

/* Puts a node between a half and what is below it, to set the block apart at `bit`. */
static void split(struct allocation_tree *tree, uint32_t parent, uint32_t half, uint64_t block,
                  uint32_t bit)
{
    uint32_t below = tree->nodes.at[parent].halves[half];
    uint32_t own = block >> bit & 1;
    struct allocation_node node = {
        .order = bit_stack_of(below ? tree->nodes.at[below].order.count : 1, !own), .bit = bit};
    bit_stack_push(&node.order, own);
    node.halves[!own] = below;
    node.members[!own] = tree->nodes.at[parent].members[half];
    node.members[own] = block;
    tree->nodes.at[parent].halves[half] = (uint32_t)tree->nodes.count;
    *ARRAY_PUSH(tree->nodes) = node;
}

void allocation_tree_add(struct allocation_tree *tree, uint64_t block)
{
    if (!tree->nodes.count) {
        *ARRAY_PUSH(tree->nodes) = (struct allocation_node){.members = {block}};
        return;
    }
    for (uint32_t parent = 0, half = 0;;) {
        uint32_t next = tree->nodes.at[parent].halves[half];
        uint32_t bit = (uint32_t)__builtin_ctzll(block ^ tree->nodes.at[parent].members[half]);
        struct allocation_node *node = &tree->nodes.at[next];
        if (!next || bit < node->bit) {
            split(tree, parent, half, block, bit);
            return;
        }
        parent = next;
        half = block >> node->bit & 1;
        bit_stack_push(&node->order, half);
    }
}
