#include "hierarchy/bank.h"

enum {
    SPARE_NUMBERS = 1 << 13
};

#define FOR_BITS(bit, word)                                                                        \
    for (uint64_t left_ = (word), (bit);                                                           \
         left_ && ((bit) = (uint32_t)__builtin_ctzll(left_), true); left_ &= left_ - 1)

static size_t line_count(const struct bank_cache *cache)
{
    return (size_t)cache->order.set_count * cache->order.ways;
}

static uint32_t line_shift(const struct bank *bank)
{
    return log2_of_power(bank->plan->model.geometry.line_bytes);
}

static void make_room(struct bank *bank)
{
    ARRAY_RESERVE(bank->index.held, bank->index.numbering.count + 1);
    ARRAY_RESERVE(bank->index.blocks, bank->index.numbering.count + 1);
    ARRAY_RESERVE(bank->index.ways, (size_t)(bank->index.numbering.count + 1) * bank->plan->count);
}

static size_t bank_bytes(const struct bank_plan *plan)
{
    return sizeof(struct bank) + plan->count * sizeof(struct bank_cache);
}

struct bank *bank_create(const struct bank_plan *plan)
{
    struct bank *bank = host_alloc(bank_bytes(plan));
    bank->plan = plan;
    bank->most_numbers = SPARE_NUMBERS;
    numbering_init(&bank->index.numbering);
    for (uint32_t i = 0; i < plan->count; i++) {
        struct bank_cache *cache = &bank->caches[i];
        order_init(&cache->order,
                   &(struct cache_model){plan->caches[i], .policy = plan->model.policy},
                   plan->random_state);
        cache->set_mask = cache->order.set_count - 1;
        cache->lines = host_alloc(line_count(cache) * sizeof *cache->lines);
        cache->owners = host_alloc(line_count(cache) * sizeof *cache->owners);
        cache->sets = host_alloc(cache->order.set_count * sizeof *cache->sets);
        cache->free_lines = line_count(cache);
    }
    return bank;
}

static void free_index(struct bank_index *index)
{
    numbering_free(&index->numbering);
    ARRAY_FREE(index->held);
    ARRAY_FREE(index->blocks);
    ARRAY_FREE(index->ways);
}

void bank_destroy(struct bank *bank)
{
    for (uint32_t i = 0; i < bank->plan->count; i++) {
        struct bank_cache *cache = &bank->caches[i];
        host_free(cache->lines, line_count(cache) * sizeof *cache->lines);
        host_free(cache->owners, line_count(cache) * sizeof *cache->owners);
        host_free(cache->sets, cache->order.set_count * sizeof *cache->sets);
        draws_free(&cache->draws);
        order_free(&cache->order);
    }
    free_index(&bank->index);
    free_index(&bank->spare);
    host_free(bank, bank_bytes(bank->plan));
}

ALWAYS_INLINE uint8_t *ways_of(const struct bank *bank, uint32_t place)
{
    return &bank->index.ways.at[(size_t)place * bank->plan->count];
}

/* Of a block that the cache holds in that way. */
ALWAYS_INLINE size_t line_of(const struct bank_cache *cache, uint64_t block, uint32_t way)
{
    return (size_t)order_set_of(&cache->order, block) * cache->order.ways + way;
}

static void move_block(void *context, uint64_t block, uint32_t old_number)
{
    struct bank *bank = context;
    const struct bank_index *old = &bank->spare;
    const size_t old_place = old_number + 1;
    const uint64_t held = old->held.at[old_place];
    if (!held)
        return;
    const uint32_t place = numbering_of(&bank->index.numbering, block) + 1;
    make_room(bank);
    bank->index.held.at[place] = held;
    bank->index.blocks.at[place] = old->blocks.at[old_place];
    FOR_BITS (i, held) {
        const uint8_t way = ways_of(bank, place)[i] =
            old->ways.at[old_place * bank->plan->count + i];
        bank->caches[i].lines[line_of(&bank->caches[i], block, way)] = place;
    }
}

/* Numbers anew the blocks that any cache holds, so that memory follows the caches. */
static void forget_absent(struct bank *bank)
{
    const struct bank_index old = bank->index;
    bank->index = bank->spare;
    bank->spare = old;
    if (bank->index.held.at) {
        __builtin_memset(bank->index.held.at, 0,
                         (bank->index.numbering.count + 1) * sizeof *bank->index.held.at);
        numbering_clear(&bank->index.numbering);
    } else {
        numbering_init(&bank->index.numbering);
    }
    numbering_visit(&old.numbering, 0, UINT64_MAX, move_block, bank);
    bank->most_numbers = 2 * bank->index.numbering.count + SPARE_NUMBERS;
}

static __attribute__((noinline)) uint32_t add_block(struct bank *bank, uint64_t block)
{
    const uint32_t number = numbering_add(&bank->index.numbering, block);
    make_room(bank);
    return number;
}

/* A loop of its own, in which no look-up has to wait for a miss. */
static void find_places(struct bank *bank, const struct wide_touch *touches, size_t count,
                        uint32_t *places)
{
    if (bank->index.numbering.count >= bank->most_numbers)
        forget_absent(bank);
    for (size_t i = 0; i < count; i++) {
        const uint32_t number = numbering_find(&bank->index.numbering, touches[i].block);
        places[i] =
            (LIKELY(number != NUMBERING_NONE) ? number : add_block(bank, touches[i].block)) + 1;
        __builtin_prefetch(&bank->index.held.at[places[i]]);
    }
}

ALWAYS_INLINE uint64_t *row_of(const struct bank *bank, struct bank_tallies *tallies, uint32_t site,
                               uint32_t row)
{
    uint64_t **counts = &tallies->rows.at[(size_t)site * BANK_ROWS + row];
    if (UNLIKELY(!*counts))
        *counts = arena_alloc(&tallies->memory, bank->plan->count * sizeof **counts);
    return *counts;
}

ALWAYS_INLINE void add_to(const struct bank *bank, struct bank_tallies *tallies, uint32_t site,
                          uint32_t row, uint64_t caches, uint64_t amount)
{
    uint64_t *counts = row_of(bank, tallies, site, row);
    FOR_BITS (i, caches)
        counts[i] += amount;
}

ALWAYS_INLINE void note_use(struct bank *bank, enum policy policy, uint64_t number, uint32_t set,
                            uint32_t way, bool is_fill)
{
    struct bank_cache *cache = &bank->caches[number];
    order_note_use(&cache->order, policy, set, way, is_fill);
    if (!policy_heeds_hits(policy))
        return;
    const uint32_t before =
        cache->lines[(size_t)set * cache->order.ways + cache->sets[set].latest_way];
    bank->index.blocks.at[before].latest &= ~(UINT64_C(1) << number);
    cache->sets[set].latest_way = (uint8_t)way;
}

ALWAYS_INLINE void hit(struct bank *bank, enum policy policy, uint64_t caches, uint64_t block,
                       uint32_t place)
{
    FOR_BITS (i, caches)
        note_use(bank, policy, i, order_set_of(&bank->caches[i].order, block),
                 ways_of(bank, place)[i], false);
}

ALWAYS_INLINE uint32_t victim_way(struct bank_cache *cache, enum policy policy, uint32_t set)
{
    return policy == POLICY_RANDOM ? *cache->draws.next++
                                   : order_victim(&cache->order, policy, set);
}

ALWAYS_INLINE uint32_t any_way(struct bank *bank, enum policy policy, uint64_t number, uint32_t set)
{
    struct bank_cache *cache = &bank->caches[number];
    if (cache->sets[set].filled == cache->order.ways)
        return victim_way(cache, policy, set);
    cache->sets[set].filled++;
    if (!--cache->free_lines && is_power_of_two(cache->order.set_count))
        bank->quick |= UINT64_C(1) << number;
    uint32_t way = 0;
    while (cache->lines[(size_t)set * cache->order.ways + way])
        way++;
    return way;
}

ALWAYS_INLINE void fill(struct bank *bank, enum policy policy, uint64_t caches, uint64_t block,
                        uint32_t place, uint64_t *misses, bool are_quick)
{
    uint8_t *const ways = ways_of(bank, place);
    uint64_t *const held = bank->index.held.at; /* place 0 takes the bits of free ways */
    while (caches) {
        const uint64_t i = (uint32_t)__builtin_ctzll(caches), rest = caches & (caches - 1);
        struct bank_cache *cache = &bank->caches[i];
        const uint32_t set =
            are_quick ? (uint32_t)block & cache->set_mask : order_set_of(&cache->order, block);
        const uint32_t way =
            are_quick ? victim_way(cache, policy, set) : any_way(bank, policy, i, set);
        uint32_t *const line = &cache->lines[set * cache->order.ways + way];
        note_use(bank, policy, i, set, way, true);
        held[*line] ^= caches ^ rest;
        *line = place;
        misses[i]++;
        ways[i] = (uint8_t)way;
        caches = rest;
    }
}

ALWAYS_INLINE void write(struct bank *bank, struct bank_tallies *tallies,
                         const struct wide_touch *touch, uint32_t place, uint64_t absent)
{
    const uint32_t site = tag_site(touch->tag), bytes = touch->bytes.last - touch->bytes.first + 1U;
    if (bank->plan->model.write_through) {
        *row_of(bank, tallies, site, BANK_BYTES_THROUGH) += bytes;
        return;
    }
    if (absent)
        add_to(bank, tallies, site, BANK_BYTES_AROUND, absent, bytes);
    struct bank_block *state = &bank->index.blocks.at[place];
    const uint64_t clean = bank->index.held.at[place] & ~state->dirty;
    if (!clean)
        return;
    state->dirty |= clean;
    uint64_t *const writebacks = row_of(bank, tallies, site, BANK_WRITEBACKS);
    const uint8_t *const ways = ways_of(bank, place);
    FOR_BITS (i, clean) {
        writebacks[i]++;
        bank->caches[i].owners[line_of(&bank->caches[i], touch->block, ways[i])] = site;
    }
}

/* So few touches that no cache can run out of draws. */
struct stretch {
    const struct wide_touch *touches;
    const uint32_t *places;
    size_t count;
};

/* `missed` has the caches that missed earlier in the access. Returns it for the next touch. */
ALWAYS_INLINE uint64_t run_stretch(struct bank *bank, enum policy policy,
                                   struct bank_tallies *tallies, struct stretch stretch,
                                   uint64_t missed, bool all_misses_fill)
{
    const uint64_t *const bypassing = all_misses_fill ? NULL : bank->plan->bypassing;
    const uint64_t every = UINT64_MAX >> (BANK_MAX_CACHES - bank->plan->count);
    const bool write_around = !all_misses_fill && bank->plan->model.write_around;
    for (size_t i = 0; i < stretch.count; i++) {
        const struct wide_touch *const touch = &stretch.touches[i];
        const uint32_t place = stretch.places[i];
        const uint32_t site = tag_site(touch->tag);
        const enum step_kind kind = tag_kind(touch->tag);
        struct bank_block *const state = &bank->index.blocks.at[place];
        const uint64_t all = bypassing ? every & ~bypassing[site] : every;
        const uint64_t absent = all & ~bank->index.held.at[place];
        const bool goes_around = write_around && kind == STEP_WRITE;
        if (policy_heeds_hits(policy))
            hit(bank, policy, (all ^ absent) & ~state->latest, touch->block, place);
        if (absent && goes_around) {
            add_to(bank, tallies, site, COUNTER_WRITES, absent & ~missed, 1);
        } else if (absent) {
            uint64_t *const misses = row_of(bank, tallies, site, counter_of_kind(kind));
            const uint64_t quick = absent & bank->quick;
            fill(bank, policy, quick, touch->block, place, misses, true);
            if (UNLIKELY(absent != quick))
                fill(bank, policy, absent ^ quick, touch->block, place, misses, false);
            bank->index.held.at[place] |= absent;
            state->dirty &= ~absent;
            if (UNLIKELY(absent & missed)) {
                add_to(bank, tallies, site, counter_of_kind(kind), absent & missed, UINT64_MAX);
                add_to(bank, tallies, site, BANK_FURTHER_FILLS, absent & missed, 1);
            }
        }
        if (policy_heeds_hits(policy))
            state->latest |= all;
        if (kind & TAG_DIRTIES)
            write(bank, tallies, touch, place, goes_around ? absent : 0);
        missed = touch->tag & TAG_CONTINUES ? missed | absent : 0;
    }
    return missed;
}

ALWAYS_INLINE void run(struct bank *bank, enum policy policy, struct bank_tallies *tallies,
                       const struct wide_touch *touch, const struct wide_touch *end)
{
    for (uint64_t missed = 0; touch < end;) {
        const size_t count = smaller((uint32_t)(end - touch), DRAWS_ASSURED);
        for (uint32_t i = 0; policy == POLICY_RANDOM && i < bank->plan->count; i++)
            draws_assure(&bank->caches[i].draws, &bank->caches[i].order, bank->plan->draw);
        uint32_t places[DRAWS_ASSURED];
        find_places(bank, touch, count, places);
        const struct stretch stretch = {touch, places, count};
        missed = bank->plan->bypassing || bank->plan->model.write_around
                     ? run_stretch(bank, policy, tallies, stretch, missed, false)
                     : run_stretch(bank, policy, tallies, stretch, missed, true);
        touch += count;
    }
}

void bank_run(struct bank *bank, struct bank_tallies *tallies, const struct wide_touch *touches,
              size_t count)
{
    switch (bank->plan->model.policy) {
    case POLICY_LRU:
        run(bank, POLICY_LRU, tallies, touches, touches + count);
        break;
    case POLICY_FIFO:
        run(bank, POLICY_FIFO, tallies, touches, touches + count);
        break;
    case POLICY_PLRU:
        run(bank, POLICY_PLRU, tallies, touches, touches + count);
        break;
    default:
        run(bank, POLICY_RANDOM, tallies, touches, touches + count);
    }
}

/* What the visitors of blocks are given; each uses a part. */
struct visit {
    struct bank *bank;
    struct bank_tallies *tallies;
    const struct invalidation *invalidation;
    struct touched *touched;
    bool *by_site;
};

static void visit_range(struct visit visit, struct address_range range,
                        void (*visitor)(void *visit, uint64_t block, uint32_t number))
{
    const uint32_t shift = line_shift(visit.bank);
    numbering_visit(&visit.bank->index.numbering, range.first >> shift, range.last >> shift,
                    visitor, &visit);
}

static uint32_t *owner_of(const struct bank *bank, uint64_t cache, uint64_t block, uint32_t number)
{
    const struct bank_cache *holder = &bank->caches[cache];
    return &holder->owners[line_of(holder, block, ways_of(bank, number + 1)[cache])];
}

static uint64_t dirty_in(const struct bank *bank, uint32_t number)
{
    return bank->index.held.at[number + 1] & bank->index.blocks.at[number + 1].dirty;
}

static void clean_block(void *context, uint64_t block, uint32_t number)
{
    (void)block;
    ((const struct visit *)context)->bank->index.blocks.at[number + 1].dirty = 0;
}

void bank_copy_back(struct bank *bank, struct address_range range)
{
    visit_range((struct visit){.bank = bank}, range, clean_block);
}

static void drop_block(void *context, uint64_t block, uint32_t number)
{
    const struct visit *visit = context;
    struct bank *bank = visit->bank;
    FOR_BITS (i, dirty_in(bank, number)) {
        const uint32_t site = *owner_of(bank, i, block, number);
        row_of(bank, visit->tallies, site, BANK_LOST_LINES)[i]++;
        if (visit->invalidation && same_geometry(bank->plan->caches[i], bank->plan->model.geometry))
            invalidation_loses(visit->invalidation, site, range_of_piece(block, line_shift(bank)));
    }
    FOR_BITS (i, bank->index.held.at[number + 1]) {
        struct bank_cache *cache = &bank->caches[i];
        cache->free_lines++;
        bank->quick &= ~(UINT64_C(1) << i);
        cache->lines[line_of(cache, block, ways_of(bank, number + 1)[i])] = 0;
        cache->sets[order_set_of(&cache->order, block)].filled--;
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

static void mark_owners(void *context, uint64_t block, uint32_t number)
{
    const struct visit *visit = context;
    FOR_BITS (i, dirty_in(visit->bank, number))
        visit->by_site[*owner_of(visit->bank, i, block, number)] = true;
}

void bank_mark_owners(struct bank *bank, bool *by_site)
{
    visit_range((struct visit){bank, .by_site = by_site}, (struct address_range){0, UINT64_MAX},
                mark_owners);
}

void bank_disown(struct bank *bank)
{
    _Static_assert(SITE_UNCOUNTED == 0, "zeroed owners are nobody");
    for (struct bank_cache *cache = bank->caches; cache < bank->caches + bank->plan->count; cache++)
        __builtin_memset(cache->owners, 0, line_count(cache) * sizeof *cache->owners);
}
