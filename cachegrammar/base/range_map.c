/* The pieces are the leaves of a B-tree, by their first addresses. A node is freed when it is
 * empty, and never joined with another. */
#include "base/range_map.h"

enum {
    NODE_ITEMS = 32
};

union item {
    struct range_node *child;
    uint32_t piece; /* at height 0 */
};

struct range_node {
    size_t count;
    uint64_t firsts[NODE_ITEMS];
    union item items[NODE_ITEMS];
};

/* The last slot that begins no later than the address. The first one does. */
ALWAYS_INLINE size_t slot_of(const struct range_node *node, uint64_t address)
{
    size_t low = 0;
    for (size_t count = node->count; count > 1; count -= count / 2)
        low += node->firsts[low + count / 2] <= address ? count / 2 : 0;
    return low;
}

uint32_t range_map_find(const struct range_map *map, uint64_t address)
{
    const struct range_node *node = map->root;
    for (uint32_t height = map->height; height; height--)
        node = node->items[slot_of(node, address)].child;
    return node->items[slot_of(node, address)].piece;
}

/* With a loop, as Valgrind's memmove takes one byte at a time. */
static void put_item(struct range_node *node, size_t slot, uint64_t first, union item item)
{
    for (size_t i = node->count++; i > slot; i--) {
        node->firsts[i] = node->firsts[i - 1];
        node->items[i] = node->items[i - 1];
    }
    node->firsts[slot] = first;
    node->items[slot] = item;
}

static void drop_item(struct range_node *node, size_t slot)
{
    for (node->count--; slot < node->count; slot++) {
        node->firsts[slot] = node->firsts[slot + 1];
        node->items[slot] = node->items[slot + 1];
    }
}

static void put_child(struct range_node *node, size_t slot, struct range_node *child)
{
    put_item(node, slot, child->firsts[0], (union item){.child = child});
}

/* Returns the node's upper half if it had to be split, else null. */
static struct range_node *insert(struct range_node *node, uint32_t height, uint64_t first,
                                 uint32_t piece)
{
    const size_t slot = slot_of(node, first);
    struct range_node *upper =
        height ? insert(node->items[slot].child, height - 1, first, piece) : NULL;
    if (upper)
        put_child(node, slot + 1, upper);
    else if (!height)
        put_item(node, slot + 1, first, (union item){.piece = piece});
    if (node->count < NODE_ITEMS)
        return NULL;
    upper = host_alloc(sizeof *upper);
    node->count = NODE_ITEMS / 2;
    for (size_t i = node->count; i < NODE_ITEMS; i++)
        put_item(upper, upper->count, node->firsts[i], node->items[i]);
    return upper;
}

/* Returns the number of the piece that began there. */
static uint32_t take_out(struct range_node *node, uint32_t height, uint64_t first)
{
    const size_t slot = slot_of(node, first);
    const union item item = node->items[slot];
    const uint32_t piece = height ? take_out(item.child, height - 1, first) : item.piece;
    if (height && item.child->count) {
        node->firsts[slot] = item.child->firsts[0];
        return piece;
    }
    if (height)
        host_free(item.child, sizeof *item.child);
    drop_item(node, slot);
    return piece;
}

void range_map_init(struct range_map *map)
{
    *map = (struct range_map){.root = host_alloc(sizeof *map->root)};
    *ARRAY_PUSH(map->pieces) = (struct range_piece){.span = UINT64_MAX};
    map->root->count = 1;
}

static void free_node(struct range_node *node, uint32_t height)
{
    for (size_t i = 0; height && i < node->count; i++)
        free_node(node->items[i].child, height - 1);
    host_free(node, sizeof *node);
}

void range_map_free(struct range_map *map)
{
    free_node(map->root, map->height);
    ARRAY_FREE(map->pieces);
    ARRAY_FREE(map->spare);
    *map = (struct range_map){0};
}

static uint32_t add_piece(struct range_map *map, struct range_piece piece)
{
    const uint32_t number =
        map->spare.count ? map->spare.at[--map->spare.count] : (uint32_t)map->pieces.count;
    *(number < map->pieces.count ? &map->pieces.at[number] : ARRAY_PUSH(map->pieces)) = piece;
    struct range_node *lower = map->root, *upper = insert(lower, map->height, piece.first, number);
    if (upper) {
        map->root = host_alloc(sizeof *map->root);
        map->height++;
        put_child(map->root, 0, lower);
        put_child(map->root, 1, upper);
    }
    return number;
}

/* Returns the number of the piece that then begins at the address. */
static uint32_t cut_at(struct range_map *map, uint64_t address)
{
    const uint32_t number = range_map_find(map, address);
    struct range_piece *whole = &map->pieces.at[number];
    if (whole->first == address)
        return number;
    const struct range_piece rest = {address, whole->first + whole->span - address, whole->value};
    whole->span = address - 1 - whole->first;
    return add_piece(map, rest);
}

/* Gives a piece the addresses of the next, and returns what that was. */
static struct range_piece swallow_next(struct range_map *map, uint32_t number)
{
    struct range_piece *piece = &map->pieces.at[number];
    const uint32_t next = take_out(map->root, map->height, piece->first + piece->span + 1);
    const struct range_piece swallowed = map->pieces.at[next];
    piece->span += swallowed.span + 1;
    map->pieces.at[next] = (struct range_piece){.first = UINT64_MAX};
    *ARRAY_PUSH(map->spare) = next;
    return swallowed;
}

void range_map_set(struct range_map *map, struct range_piece piece,
                   void (*lose)(void *context, struct range_piece part), void *context)
{
    const uint64_t after = piece.first + piece.span + 1;
    const uint32_t next = after ? cut_at(map, after) : 0;
    const bool joins_next = after && !map->pieces.at[next].value && !piece.value;
    const uint32_t number = cut_at(map, piece.first);
    for (struct range_piece lost = map->pieces.at[number];; lost = swallow_next(map, number)) {
        if (lose)
            lose(context, lost);
        if (map->pieces.at[number].span == piece.span)
            break;
    }
    map->pieces.at[number].value = piece.value;
    if (joins_next)
        swallow_next(map, number);
    if (piece.value || !piece.first)
        return;
    const uint32_t before = range_map_find(map, piece.first - 1);
    if (!map->pieces.at[before].value)
        swallow_next(map, before);
}
