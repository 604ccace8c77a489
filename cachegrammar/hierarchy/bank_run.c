/* The bank's loop over touches, compiled for each policy. Its time follows the stores for each
 * miss, so whatever can be done for all caches at once is kept out of `fill`. */
#include "hierarchy/bank.h"

ALWAYS_INLINE void note_use(struct bank *bank, enum policy policy, uint64_t number, uint32_t set,
                            uint32_t way, bool is_fill)
{
    struct bank_cache *cache = &bank->caches[number];
    order_note_use(&cache->order, policy, set, way, is_fill);
    if (!policy_heeds_hits(policy))
        return;
    const uint32_t before =
        cache->lines[(size_t)set * cache->order.ways + cache->sets[set].latest_way];
    bank->index.latest.at[before] &= ~(UINT64_C(1) << number);
    cache->sets[set].latest_way = (uint8_t)way;
}

ALWAYS_INLINE void hit(struct bank *bank, enum policy policy, uint64_t caches, uint64_t block,
                       uint32_t place)
{
    FOR_BITS (i, caches)
        note_use(bank, policy, i, order_set_of(&bank->caches[i].order, block),
                 bank_ways_of(bank, place)[i], false);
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
                        uint32_t place, bool are_quick)
{
    uint8_t *const ways = policy_heeds_hits(policy) ? bank_ways_of(bank, place) : NULL;
    uint64_t *const held = bank->index.held.at;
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
        if (policy_heeds_hits(policy))
            ways[i] = (uint8_t)way;
        caches = rest;
    }
}

/* So few touches that no cache can run out of draws. */
struct stretch {
    const struct wide_touch *touches, *end;
    uint64_t missed; /* the caches that missed earlier in the access */
    uint32_t places[DRAWS_ASSURED];
};

/* A write that found its block clean in some caches. */
struct dirtying {
    uint64_t caches;
    uint32_t place, site;
};

static void count_dirtyings(struct bank *bank, struct bank_tallies *tallies,
                            const struct dirtying *dirtying, const struct dirtying *end)
{
    writers_expect(&bank->index.writers, (size_t)(end - dirtying));
    for (; dirtying < end; dirtying++) {
        bank_tallies_count(tallies, dirtying->site, BANK_WRITEBACKS, dirtying->caches);
        writers_note(&bank->index.writers, dirtying->place, dirtying->site, dirtying->caches);
    }
}

ALWAYS_INLINE void count_bytes(struct bank_tallies *tallies, const struct wide_touch *touch,
                               uint32_t row, uint64_t caches)
{
    uint64_t *counts = bank_tally_wide(tallies, bank_tally_of(tallies, tag_site(touch->tag), row));
    FOR_BITS (i, caches)
        counts[i] += touch->bytes.last - touch->bytes.first + 1U;
}

/* What stays the same over a stretch. A copy of this stays in registers, or is constant. */
struct run {
    struct bank *bank;
    struct bank_tallies *tallies;
    enum policy policy;
    bool is_plain; /* every miss fills, and writes stay in the cache */
    uint64_t every;
    uint64_t *held, *dirty;
};

/* What one touch finds, with a bit for each cache. */
struct look_up {
    const struct wide_touch *touch;
    uint32_t place, tag;
    uint64_t asked;   /* it does not go past them */
    uint64_t absent;  /* of those, before it */
    uint64_t filling; /* of those */
    uint64_t present; /* after it */
};

ALWAYS_INLINE struct look_up look_up(struct run run, const struct wide_touch *touch, uint32_t place)
{
    const struct bank_plan *plan = run.bank->plan;
    struct look_up found = {touch, place, touch->tag, .asked = run.every};
    if (!run.is_plain && plan->bypassing)
        found.asked &= ~plan->bypassing[tag_site(touch->tag)];
    found.absent = found.asked & ~run.held[place];
    if (run.is_plain || !plan->model.write_around || tag_kind(touch->tag) != STEP_WRITE)
        found.filling = found.absent;
    found.present = run.is_plain ? run.every : run.held[place] | found.filling;
    return found;
}

ALWAYS_INLINE void miss(struct run run, struct look_up found, uint64_t missed_before)
{
    const uint32_t site = tag_site(found.tag);
    bank_tallies_count(run.tallies, site, counter_of_kind(tag_kind(found.tag)),
                       found.absent & ~missed_before);
    if (!found.filling)
        return;
    if (UNLIKELY(found.filling & missed_before))
        bank_tallies_count(run.tallies, site, BANK_FURTHER_FILLS, found.filling & missed_before);
    run.held[found.place] = found.present;
    run.dirty[found.place] &= ~found.filling;
    const uint64_t quick = found.filling & run.bank->quick, block = found.touch->block;
    if (UNLIKELY(found.filling != quick))
        fill(run.bank, run.policy, found.filling ^ quick, block, found.place, false);
    fill(run.bank, run.policy, quick, block, found.place, true);
}

/* Returns the next free dirtying. */
ALWAYS_INLINE struct dirtying *write(struct run run, struct look_up found, struct dirtying *next)
{
    if (!run.is_plain && run.bank->plan->model.write_through) {
        count_bytes(run.tallies, found.touch, BANK_BYTES_THROUGH, 1);
        return next;
    }
    if (found.absent != found.filling)
        count_bytes(run.tallies, found.touch, BANK_BYTES_AROUND, found.absent);
    const uint64_t clean = found.present & ~run.dirty[found.place];
    run.dirty[found.place] = found.present;
    *next = (struct dirtying){clean, found.place, tag_site(found.tag)};
    return next + (clean != 0);
}

ALWAYS_INLINE void run_stretch(struct bank *bank, struct bank_tallies *tallies,
                               struct stretch *stretch, enum policy policy, bool is_plain)
{
    const uint64_t every = UINT64_MAX >> (BANK_MAX_CACHES - bank->plan->count);
    const struct run run = {
        bank, tallies, policy, is_plain, every, bank->index.held.at, bank->index.dirty.at};
    struct dirtying dirtyings[DRAWS_ASSURED], *next_dirtying = dirtyings;
    uint64_t missed = stretch->missed;
    const uint32_t *place = stretch->places;
    for (const struct wide_touch *touch = stretch->touches, *end = stretch->end; touch < end;
         touch++, place++) {
        const struct look_up found = look_up(run, touch, *place);
        if (policy_heeds_hits(policy))
            hit(bank, policy, (found.asked ^ found.absent) & ~bank->index.latest.at[found.place],
                touch->block, found.place);
        if (found.absent)
            miss(run, found, missed);
        if (policy_heeds_hits(policy))
            bank->index.latest.at[found.place] |= found.asked;
        if (found.tag & TAG_DIRTIES)
            next_dirtying = write(run, found, next_dirtying);
        missed = found.tag & TAG_CONTINUES ? missed | found.absent : 0;
    }
    stretch->missed = missed;
    count_dirtyings(bank, tallies, dirtyings, next_dirtying);
}

typedef void stretch_loop(struct bank *bank, struct bank_tallies *tallies, struct stretch *stretch);

/* Each is a function of its own, as in one the compiler runs out of registers. */
#define STRETCH_LOOP(name, policy, is_plain)                                                       \
    static void name(struct bank *bank, struct bank_tallies *tallies, struct stretch *stretch)     \
    {                                                                                              \
        run_stretch(bank, tallies, stretch, policy, is_plain);                                     \
    }

STRETCH_LOOP(run_lru, POLICY_LRU, false)
STRETCH_LOOP(run_plain_lru, POLICY_LRU, true)
STRETCH_LOOP(run_fifo, POLICY_FIFO, false)
STRETCH_LOOP(run_plain_fifo, POLICY_FIFO, true)
STRETCH_LOOP(run_plru, POLICY_PLRU, false)
STRETCH_LOOP(run_plain_plru, POLICY_PLRU, true)
STRETCH_LOOP(run_random, POLICY_RANDOM, false)
STRETCH_LOOP(run_plain_random, POLICY_RANDOM, true)

static stretch_loop *loop_for(const struct bank_plan *plan)
{
    static stretch_loop *const loops[][2] = {[POLICY_LRU] = {run_lru, run_plain_lru},
                                             [POLICY_FIFO] = {run_fifo, run_plain_fifo},
                                             [POLICY_PLRU] = {run_plru, run_plain_plru},
                                             [POLICY_RANDOM] = {run_random, run_plain_random}};
    return loops[plan->model.policy]
                [!plan->bypassing && !plan->model.write_around && !plan->model.write_through];
}

void bank_run(struct bank *bank, struct bank_tallies *tallies, const struct wide_touch *touches,
              size_t count)
{
    const struct bank_plan *plan = bank->plan;
    stretch_loop *const loop = loop_for(plan);
    struct stretch stretch;
    stretch.missed = 0;
    for (size_t first = 0; first < count; first += DRAWS_ASSURED) {
        const size_t length = smaller64(count - first, DRAWS_ASSURED);
        for (uint32_t i = 0; plan->model.policy == POLICY_RANDOM && i < plan->count; i++)
            draws_assure(&bank->caches[i].draws, &bank->caches[i].order, plan->draw);
        stretch.touches = touches + first;
        stretch.end = stretch.touches + length;
        bank_find_places(bank, stretch.touches, length, stretch.places);
        loop(bank, tallies, &stretch);
    }
}
