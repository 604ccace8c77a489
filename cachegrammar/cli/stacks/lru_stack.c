/* Each block has the time of its last touch, and a bitmap marks the times that are some block's.
 * A distance is the number of marks after a time. A Fenwick tree counts them for whole words; it
 * covers only the words that are full, so work near the present stays near the present. */
#include "cli/stacks/lru_stack.h"

#include "cli/stacks/bits.h"
#include "cli/stacks/numbering.h"

#include <string.h>

enum {
    FEWEST_WORDS = 256
};

#define STALE (UINT32_C(1) << 31)

struct line {
    uint32_t time; /* 0 if never touched; may have STALE */
    /* The greatest distance since the last write, or LRU_INFINITE if the line is clean. */
    uint32_t dirty_level;
};

struct lru_stack {
    struct numbering numbering;
    ARRAY(struct line) lines;
    uint64_t *marks;
    uint32_t *tree; /* from 1 */
    uint32_t words, now;
};

static void allocate_times(struct lru_stack *stack, uint32_t words)
{
    stack->words = words;
    stack->marks = host_alloc(words * sizeof *stack->marks);
    stack->tree = host_alloc((words + 1) * sizeof *stack->tree);
}

static void free_times(struct lru_stack *stack)
{
    host_free(stack->marks, stack->words * sizeof *stack->marks);
    host_free(stack->tree, (stack->words + 1) * sizeof *stack->tree);
}

struct lru_stack *lru_stack_create(void)
{
    struct lru_stack *stack = host_alloc(sizeof *stack);
    numbering_init(&stack->numbering);
    allocate_times(stack, FEWEST_WORDS);
    stack->now = 1;
    return stack;
}

void lru_stack_destroy(struct lru_stack *stack)
{
    numbering_free(&stack->numbering);
    ARRAY_FREE(stack->lines);
    free_times(stack);
    host_free(stack, sizeof *stack);
}

/* `number` counts from 1, and the words before it are in the tree. */
static void add_to_tree(struct lru_stack *stack, uint32_t number)
{
    uint32_t sum = bits_count(stack->marks[number - 1]);
    for (uint32_t child = 1; !(number & child); child *= 2)
        sum += stack->tree[number - child];
    stack->tree[number] = sum;
}

/* Gives the blocks the times from 1 on, in their order. That takes a step for each number, so it
 * leaves room for at least as many touches. */
static void renumber_times(struct lru_stack *stack)
{
    uint32_t *before = stack->tree;
    uint32_t blocks = 0;
    for (uint32_t word = 0; word < stack->words; word++) {
        before[word] = blocks;
        blocks += bits_count(stack->marks[word]);
    }
    for (uint32_t number = 0; number < stack->numbering.count; number++) {
        struct line *line = &stack->lines.at[number];
        uint32_t time = line->time & ~STALE, word = time / WORD_BITS;
        if (time)
            line->time = (line->time & STALE) + 1 + before[word] +
                         bits_count(stack->marks[word] & bits_below(time % WORD_BITS));
    }
    free_times(stack);
    allocate_times(stack, FEWEST_WORDS + (blocks + stack->numbering.count) / WORD_BITS);
    if (stack->words >= STALE / WORD_BITS)
        host_fail("the trace touches too many lines for this analysis; try larger lines");
    stack->now = blocks + 1;
    uint32_t full = stack->now / WORD_BITS;
    memset(stack->marks, UINT8_MAX, full * sizeof *stack->marks);
    stack->marks[full] = bits_below(stack->now % WORD_BITS);
    stack->marks[0] &= ~UINT64_C(1);
    for (uint32_t number = 1; number <= full; number++)
        add_to_tree(stack, number);
}

/* Takes a mark away, and returns how many follow it. */
static inline uint32_t unmark(struct lru_stack *stack, uint32_t time)
{
    uint32_t word = time / WORD_BITS, present = stack->now / WORD_BITS;
    stack->marks[word] ^= UINT64_C(1) << time % WORD_BITS;
    uint32_t later = bits_count(stack->marks[word] >> time % WORD_BITS);
    if (word == present)
        return later;
    later += bits_count(stack->marks[present]);
    uint32_t high = present, low = word + 1;
    for (; high > low; high &= high - 1)
        later += stack->tree[high];
    for (; low > high; low &= low - 1)
        later -= stack->tree[low];
    for (uint32_t node = word + 1; node <= present; node += node & -node)
        stack->tree[node]--;
    return later;
}

static inline void mark_now(struct lru_stack *stack, struct line *line)
{
    line->time = stack->now;
    stack->marks[stack->now / WORD_BITS] |= UINT64_C(1) << stack->now % WORD_BITS;
    if (LIKELY(++stack->now % WORD_BITS))
        return;
    if (stack->now / WORD_BITS < stack->words)
        add_to_tree(stack, stack->now / WORD_BITS);
    else
        renumber_times(stack);
}

struct lru_touch lru_stack_touch(struct lru_stack *stack, uint64_t block, bool dirties)
{
    uint32_t number = numbering_of(&stack->numbering, block);
    ARRAY_RESERVE(stack->lines, stack->numbering.count);
    struct line *line = &stack->lines.at[number];
    struct lru_touch touch = {LRU_INFINITE, .cold = !line->time || line->time & STALE};
    if (LIKELY(line->time))
        touch.distance = unmark(stack, line->time & ~STALE);
    mark_now(stack, line);
    uint32_t level = line->dirty_level > touch.distance ? line->dirty_level : touch.distance;
    touch.dirtied_up_to = dirties ? level : 0;
    line->dirty_level = dirties ? 0 : level;
    return touch;
}

struct visit {
    struct line *lines;
    bool invalidates;
};

static void clean_line(void *context, uint64_t block, uint32_t number)
{
    (void)block;
    const struct visit *visit = context;
    struct line *line = &visit->lines[number];
    line->dirty_level = LRU_INFINITE;
    if (line->time && visit->invalidates)
        line->time |= STALE;
}

void lru_stack_upkeep(struct lru_stack *stack, struct block_upkeep upkeep)
{
    numbering_visit(&stack->numbering, upkeep.first, upkeep.last, clean_line,
                    &(struct visit){stack->lines.at, upkeep.invalidates});
}
