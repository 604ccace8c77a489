#include "reference/plain_tagged.h"

#include <stdlib.h>

struct place {
    uint64_t file, offset;
};

struct line {
    struct place place;
    uint64_t last_use; /* 0 in a free way */
    bool dirty, invalid;
};

struct home {
    struct place place;
    uint64_t set;
};

struct plain_tagged {
    uint32_t sets, ways, line_bytes;
    bool fixed_sets;
    const struct plain_mappings *mappings;
    struct home *homes;
    size_t home_count;
    uint64_t clock;
    struct line lines[];
};

struct plain_tagged *plain_tagged_create(uint32_t sets, uint32_t ways, uint32_t line_bytes,
                                         bool fixed_sets, const struct plain_mappings *mappings)
{
    struct plain_tagged *cache = calloc(1, sizeof *cache + sizeof(struct line) * sets * ways);
    if (!cache)
        abort();
    *cache = (struct plain_tagged){sets, ways, line_bytes, fixed_sets, .mappings = mappings};
    return cache;
}

void plain_tagged_destroy(struct plain_tagged *cache)
{
    if (cache)
        free(cache->homes);
    free(cache);
}

static struct place place_of(const struct plain_mappings *mappings, uint64_t address)
{
    for (size_t i = mappings->count; i--;) {
        struct plain_mapping mapping = mappings->at[i];
        if (mapping.first <= address && address <= mapping.last)
            return (struct place){
                mapping.file, mapping.file ? mapping.offset + (address - mapping.first) : address};
    }
    return (struct place){0, address};
}

static bool same(struct place a, struct place b)
{
    return a.file == b.file && a.offset == b.offset;
}

static uint64_t first_set_of(struct plain_tagged *cache, struct place place, uint64_t set)
{
    for (size_t i = 0; i < cache->home_count; i++)
        if (same(cache->homes[i].place, place))
            return cache->homes[i].set;
    if (!(cache->home_count & (cache->home_count + 1))) {
        struct home *more = realloc(cache->homes, 2 * (cache->home_count + 1) * sizeof *more);
        if (!more)
            abort();
        cache->homes = more;
    }
    cache->homes[cache->home_count++] = (struct home){place, set};
    return set;
}

static void touch(struct plain_tagged *cache, uint64_t block, bool dirties,
                  struct plain_outcome *outcome)
{
    struct place place = place_of(cache->mappings, block * cache->line_bytes);
    uint64_t set = block % cache->sets;
    set = cache->fixed_sets ? first_set_of(cache, place, set) : set;
    struct line found = {.invalid = true};
    for (size_t i = 0; i < (size_t)cache->sets * cache->ways; i++)
        if (cache->lines[i].last_use && same(cache->lines[i].place, place)) {
            found = cache->lines[i];
            outcome->pseudonyms += !found.invalid && i / cache->ways != set;
            cache->lines[i].last_use = 0;
        }
    outcome->missed |= found.invalid;
    outcome->writebacks += dirties && !found.dirty;
    struct line *ways = &cache->lines[set * cache->ways], *oldest = ways;
    for (struct line *line = ways; line < ways + cache->ways; line++)
        oldest = line->last_use < oldest->last_use ? line : oldest;
    *oldest = (struct line){place, ++cache->clock, found.dirty || dirties, false};
}

struct plain_outcome plain_tagged_access(struct plain_tagged *cache, uint64_t address,
                                         uint32_t bytes, bool dirties)
{
    struct plain_outcome outcome = {0};
    uint64_t last = bytes - 1 > UINT64_MAX - address ? UINT64_MAX : address + bytes - 1;
    for (uint64_t block = address / cache->line_bytes; block <= last / cache->line_bytes; block++)
        touch(cache, block, dirties, &outcome);
    return outcome;
}

static bool shows(const struct plain_tagged *cache, uint64_t address, struct place place,
                  uint64_t first, uint64_t last)
{
    return address + (cache->line_bytes - 1) >= first && address <= last &&
           same(place_of(cache->mappings, address), place);
}

void plain_tagged_clean(struct plain_tagged *cache, uint64_t first, uint64_t last, bool invalidates)
{
    for (size_t i = 0; i < (size_t)cache->sets * cache->ways; i++) {
        struct line *line = &cache->lines[i];
        bool within = (first == 0 && last == UINT64_MAX) ||
                      shows(cache, line->place.offset, line->place, first, last);
        for (size_t j = 0; line->last_use && j < cache->mappings->count; j++) {
            struct plain_mapping mapping = cache->mappings->at[j];
            within |= shows(cache, mapping.first + (line->place.offset - mapping.offset),
                            line->place, first, last);
        }
        line->dirty &= !within;
        line->invalid |= within && invalidates;
    }
}
