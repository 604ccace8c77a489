/* A profile's stacks as a tree of functions, as a flame graph draws it. A function that calls
 * itself is one node. */
#ifndef CACHEGRAMMAR_QUERY_CALL_TREE_H
#define CACHEGRAMMAR_QUERY_CALL_TREE_H

#include "query/results.h"

struct call_node {
    uint32_t parent; /* an earlier node */
    const struct function *function;
    ARRAY(uint32_t) sites; /* its own */
};

/* The first node is the root, which has no function. */
struct call_tree {
    ARRAY(struct call_node) nodes;
};

struct call_tree call_tree_create(const struct results *results);
void call_tree_free(struct call_tree *tree);

#endif
