#include "cli/table/miss_table.h"

#include "cli/stacks/lru_stack.h"
#include "cli/stacks/router.h"

struct table_caches {
    struct lru_stack *stack;
    struct allocation_tree tree;
    uint64_t latest; /* block, plus one */
};

static void *open_caches(struct probe *probe)
{
    (void)probe;
    struct table_caches *caches = host_alloc(sizeof *caches);
    caches->stack = lru_stack_create();
    return caches;
}

static void close_caches(void *context)
{
    struct table_caches *caches = context;
    lru_stack_destroy(caches->stack);
    allocation_tree_free(&caches->tree);
    host_free(caches, sizeof *caches);
}

/* As allocation_tree_touch. */
static inline uint32_t touch(struct table_caches *caches, uint64_t block, uint32_t *distances,
                             bool *cold)
{
    if (caches->latest == block + 1)
        return 0;
    caches->latest = block + 1;
    struct lru_touch found = lru_stack_touch(caches->stack, block, false);
    *cold |= found.cold;
    if (LIKELY(found.distance != LRU_INFINITE))
        return allocation_tree_touch(&caches->tree, block, found.distance, distances);
    allocation_tree_add(&caches->tree, block);
    return 0;
}

/* An access that crosses lines misses wherever any of them does. */
static uint32_t touch_more(struct table_caches *caches, uint64_t block, uint32_t *distances,
                           uint32_t levels, bool *cold)
{
    uint32_t more[ALLOCATION_LEVELS];
    uint32_t more_levels = touch(caches, block, more, cold);
    for (uint32_t level = 0; level < more_levels; level++)
        if (level >= levels || more[level] > distances[level])
            distances[level] = more[level];
    return more_levels > levels ? more_levels : levels;
}

static void run(struct probe *probe, void *caches, const struct access *accesses, size_t count)
{
    struct miss_table *table = (struct miss_table *)probe;
    for (const struct access *access = accesses; access < accesses + count; access++) {
        uint32_t distances[ALLOCATION_LEVELS];
        bool cold = false;
        uint64_t block = access->address >> probe->line_bits;
        uint64_t last = access_last_byte(access, probe->line_bits) >> probe->line_bits;
        uint32_t levels = touch(caches, block, distances, &cold);
        while (UNLIKELY(block++ < last))
            levels = touch_more(caches, block, distances, levels, &cold);
        if (UNLIKELY(cold || !access->collecting)) {
            table->cold_misses += access->collecting;
            continue;
        }
        for (uint32_t level = 0; level < levels; level++) {
            ARRAY_RESERVE(table->rows[level].counts, (size_t)distances[level] + 1);
            table->rows[level].counts.at[distances[level]]++;
        }
    }
}

static void upkeep(void *context, struct block_upkeep order)
{
    struct table_caches *caches = context;
    lru_stack_upkeep(caches->stack, order);
    caches->latest = 0;
}

static void forget_counts(struct probe *probe)
{
    struct miss_table *table = (struct miss_table *)probe;
    miss_table_free(table);
    table->cold_misses = 0;
}

void miss_table_init(struct miss_table *table, enum stream stream, uint32_t line_bytes)
{
    static const struct probe_kind kind = {open_caches, close_caches, run, upkeep, forget_counts};
    *table = (struct miss_table){.probe = probe_make(&kind, stream, line_bytes)};
}

void miss_table_free(struct miss_table *table)
{
    for (uint32_t level = 0; level < ALLOCATION_LEVELS; level++)
        ARRAY_FREE(table->rows[level].counts);
}

/* An access at distance d misses with up to d ways. A row's count ends after its last miss. */
void miss_table_finish(struct miss_table *table)
{
    const struct router *router = table->probe.router;
    for (uint32_t site = 0; site < router_site_count(router); site++)
        for (enum counter counter = COUNTER_FETCHES; counter <= COUNTER_WRITES; counter++)
            table->accesses += router_accesses(router, site, table->probe.stream, counter);
    for (struct miss_row *row = table->rows; row < table->rows + ALLOCATION_LEVELS; row++) {
        uint64_t misses = 0;
        for (size_t ways = row->counts.capacity; ways--;) {
            row->counts.at[ways] = misses += row->counts.at[ways];
            row->counts.count += misses != 0;
        }
    }
}

uint32_t miss_table_last_level(const struct miss_table *table)
{
    uint32_t level = 0;
    while (table->rows[level].counts.count)
        level++;
    return level;
}

uint64_t miss_table_misses(const struct miss_table *table, uint32_t level, uint64_t ways)
{
    const struct miss_row *row = &table->rows[level];
    return ways < row->counts.count ? row->counts.at[ways] : 0;
}

uint32_t miss_table_least_ways(const struct miss_table *table, uint32_t level, uint64_t max_misses)
{
    uint32_t ways = 1;
    while (miss_table_misses(table, level, ways) > max_misses)
        ways++;
    return ways;
}
