#include "hierarchy/bank.h"

#include "front/labels.h"

enum {
    SPARE_ENTRIES = 1 << 13,
    LINES_FOR_AN_ENTRY = 4
};

static size_t line_count(const struct bank_cache *cache)
{
    return (size_t)cache->order.set_count * cache->order.ways;
}

static uint32_t line_shift(const struct bank *bank)
{
    return log2_of_power(bank->plan->model.geometry.line_bytes);
}

static size_t place_count(const struct bank_index *index)
{
    return (size_t)index->numbering.count + 1;
}

static void make_room(struct bank *bank)
{
    struct bank_index *index = &bank->index;
    ARRAY_RESERVE(index->held, place_count(index));
    ARRAY_RESERVE(index->dirty, place_count(index));
    ARRAY_RESERVE(index->writers.latest, place_count(index));
    if (policy_heeds_hits(bank->plan->model.policy)) {
        ARRAY_RESERVE(index->latest, place_count(index));
        ARRAY_RESERVE(index->ways, place_count(index) * bank->plan->count);
    }
}

static size_t entry_count(const struct bank_index *index)
{
    return index->numbering.count + index->writers.earlier.count;
}

/* Forgetting goes through every line and entry, and so waits for new entries in proportion. */
static void set_most_entries(struct bank *bank)
{
    bank->most_entries = 2 * entry_count(&bank->index) + SPARE_ENTRIES;
    for (uint32_t i = 0; i < bank->plan->count; i++)
        bank->most_entries += line_count(&bank->caches[i]) / LINES_FOR_AN_ENTRY;
}

static size_t bank_bytes(const struct bank_plan *plan)
{
    return sizeof(struct bank) + plan->count * sizeof(struct bank_cache);
}

struct bank *bank_create(const struct bank_plan *plan)
{
    struct bank *bank = host_alloc(bank_bytes(plan));
    bank->plan = plan;
    numbering_init(&bank->index.numbering);
    for (uint32_t i = 0; i < plan->count; i++) {
        struct bank_cache *cache = &bank->caches[i];
        order_init(&cache->order,
                   &(struct cache_model){plan->caches[i], .policy = plan->model.policy},
                   plan->random_state);
        cache->set_mask = cache->order.set_count - 1;
        cache->lines = host_alloc(line_count(cache) * sizeof *cache->lines);
        cache->sets = host_alloc(cache->order.set_count * sizeof *cache->sets);
        cache->free_lines = line_count(cache);
    }
    make_room(bank);
    set_most_entries(bank);
    return bank;
}

static void free_index(struct bank_index *index)
{
    numbering_free(&index->numbering);
    ARRAY_FREE(index->held);
    ARRAY_FREE(index->dirty);
    writers_free(&index->writers);
    ARRAY_FREE(index->latest);
    ARRAY_FREE(index->ways);
}

void bank_destroy(struct bank *bank)
{
    for (uint32_t i = 0; i < bank->plan->count; i++) {
        struct bank_cache *cache = &bank->caches[i];
        host_free(cache->lines, line_count(cache) * sizeof *cache->lines);
        host_free(cache->sets, cache->order.set_count * sizeof *cache->sets);
        draws_free(&cache->draws);
        order_free(&cache->order);
    }
    free_index(&bank->index);
    free_index(&bank->spare);
    host_free(bank, bank_bytes(bank->plan));
}

static uint64_t dirty_in(const struct bank_index *index, uint32_t place)
{
    return index->held.at[place] & index->dirty.at[place];
}

/* Leaves the block's new place in its old word of `held`. */
static void move_block(void *context, uint64_t block, uint32_t old_number)
{
    struct bank *bank = context;
    struct bank_index *index = &bank->index, *old = &bank->spare;
    const uint32_t old_place = old_number + 1;
    if (!old->held.at[old_place])
        return;
    const uint32_t place = numbering_of(&index->numbering, block) + 1;
    make_room(bank);
    index->held.at[place] = old->held.at[old_place];
    index->dirty.at[place] = dirty_in(old, old_place);
    writers_copy_owners(&index->writers, place, &old->writers, old_place, index->dirty.at[place]);
    if (policy_heeds_hits(bank->plan->model.policy)) {
        index->latest.at[place] = old->latest.at[old_place];
        __builtin_memcpy(bank_ways_of(bank, place),
                         &old->ways.at[(size_t)old_place * bank->plan->count], bank->plan->count);
    }
    old->held.at[old_place] = place;
}

/* Keeps only the blocks that a cache holds, and their owners, so that memory follows the caches. */
static void forget_stale(struct bank *bank)
{
    struct bank_index *index = &bank->index;
    const struct bank_index old = *index;
    *index = bank->spare;
    bank->spare = old;
    if (index->held.at) {
        __builtin_memset(index->held.at, 0, place_count(index) * sizeof *index->held.at);
        writers_clear(&index->writers, place_count(index));
        numbering_clear(&index->numbering);
    } else {
        numbering_init(&index->numbering);
        make_room(bank);
    }
    numbering_visit(&old.numbering, 0, UINT64_MAX, move_block, bank);
    for (struct bank_cache *cache = bank->caches; cache < bank->caches + bank->plan->count; cache++)
        for (uint32_t *line = cache->lines, *end = line + line_count(cache); line < end; line++)
            if (*line)
                *line = (uint32_t)old.held.at[*line];
    set_most_entries(bank);
}

static __attribute__((noinline)) uint32_t add_block(struct bank *bank, uint64_t block)
{
    const uint32_t number = numbering_add(&bank->index.numbering, block);
    make_room(bank);
    return number;
}

/* A loop of its own, in which no look-up has to wait for a miss. */
void bank_find_places(struct bank *bank, const struct wide_touch *touches, size_t count,
                      uint32_t *places)
{
    if (entry_count(&bank->index) >= bank->most_entries)
        forget_stale(bank);
    for (size_t i = 0; i < count; i++) {
        const uint32_t number = numbering_find(&bank->index.numbering, touches[i].block);
        places[i] =
            (LIKELY(number != NUMBERING_NONE) ? number : add_block(bank, touches[i].block)) + 1;
        __builtin_prefetch(&bank->index.held.at[places[i]]);
    }
}

/* What the visitors of blocks are given; each uses a part. */
struct visit {
    struct bank *bank;
    struct bank_tallies *tallies;
    const struct invalidation *invalidation;
    struct touched *touched;
    bool *by_site;
    uint64_t block; /* whose owners are visited */
};

static void visit_range(struct visit visit, struct address_range range,
                        void (*visitor)(void *visit, uint64_t block, uint32_t number))
{
    const uint32_t shift = line_shift(visit.bank);
    numbering_visit(&visit.bank->index.numbering, range.first >> shift, range.last >> shift,
                    visitor, &visit);
}

static void visit_owners(struct visit *visit, uint64_t block, uint32_t number,
                         owner_visitor *visitor)
{
    const struct bank_index *index = &visit->bank->index;
    visit->block = block;
    writers_visit_owners(&index->writers, number + 1, dirty_in(index, number + 1), visitor, visit);
}

static void clean_block(void *context, uint64_t block, uint32_t number)
{
    (void)block;
    ((const struct visit *)context)->bank->index.dirty.at[number + 1] = 0;
}

void bank_copy_back(struct bank *bank, struct address_range range)
{
    visit_range((struct visit){.bank = bank}, range, clean_block);
}

static void count_loss(void *context, uint32_t site, uint64_t caches)
{
    const struct visit *visit = context;
    const struct bank_plan *plan = visit->bank->plan;
    bank_tallies_count(visit->tallies, site, BANK_LOST_LINES, caches);
    FOR_BITS (i, visit->invalidation ? caches : 0)
        if (same_geometry(plan->caches[i], plan->model.geometry))
            invalidation_loses(visit->invalidation, site,
                               range_of_piece(visit->block, line_shift(visit->bank)));
}

static void drop_block(void *context, uint64_t block, uint32_t number)
{
    struct bank *bank = ((const struct visit *)context)->bank;
    visit_owners(context, block, number, count_loss);
    FOR_BITS (i, bank->index.held.at[number + 1]) {
        struct bank_cache *cache = &bank->caches[i];
        const uint32_t set = order_set_of(&cache->order, block);
        uint32_t *const row = &cache->lines[(size_t)set * cache->order.ways];
        row[row_search(row, cache->order.ways, number + 1)] = 0;
        cache->sets[set].filled--;
        cache->free_lines++;
        bank->quick &= ~(UINT64_C(1) << i);
    }
    bank->index.held.at[number + 1] = 0;
}

void bank_invalidate(struct bank *bank, struct bank_tallies *tallies, struct address_range range,
                     const struct invalidation *invalidation)
{
    visit_range((struct visit){bank, tallies, .invalidation = invalidation}, range, drop_block);
}

static void list_block(void *context, uint64_t block, uint32_t number)
{
    const struct visit *visit = context;
    if (visit->bank->index.held.at[number + 1])
        touched_add(visit->touched, block << line_shift(visit->bank));
}

void bank_list_lines(struct bank *bank, struct touched *touched)
{
    visit_range((struct visit){bank, .touched = touched}, (struct address_range){0, UINT64_MAX},
                list_block);
}

static void mark_owner(void *context, uint32_t site, uint64_t caches)
{
    (void)caches;
    ((const struct visit *)context)->by_site[site] = true;
}

static void mark_owners(void *context, uint64_t block, uint32_t number)
{
    visit_owners(context, block, number, mark_owner);
}

void bank_mark_owners(struct bank *bank, bool *by_site)
{
    visit_range((struct visit){bank, .by_site = by_site}, (struct address_range){0, UINT64_MAX},
                mark_owners);
}

void bank_disown(struct bank *bank)
{
    writers_replace_all(&bank->index.writers, place_count(&bank->index), SITE_UNCOUNTED);
}
