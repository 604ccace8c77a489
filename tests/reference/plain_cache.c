#include "reference/plain_cache.h"

#include <stdlib.h>
#include <string.h>

struct line {
    uint64_t block;
    uint64_t last_use; /* 0 if it was never filled */
    bool dirty, invalid;
};

struct plain_cache {
    uint32_t sets, ways, line_bytes;
    uint64_t clock;
    struct line lines[];
};

struct plain_cache *plain_cache_create(uint32_t sets, uint32_t ways, uint32_t line_bytes)
{
    struct plain_cache *cache = calloc(1, sizeof *cache + sizeof(struct line) * sets * ways);
    if (!cache)
        abort();
    cache->sets = sets;
    cache->ways = ways;
    cache->line_bytes = line_bytes;
    return cache;
}

void plain_cache_destroy(struct plain_cache *cache)
{
    free(cache);
}

/* The block's line, or else the one to evict for it. */
static struct line *choose_line(struct plain_cache *cache, uint64_t block)
{
    struct line *set = &cache->lines[block % cache->sets * cache->ways];
    struct line *oldest = set;
    for (struct line *line = set; line < set + cache->ways; line++) {
        if (line->last_use && line->block == block)
            return line;
        if (line->last_use < oldest->last_use)
            oldest = line;
    }
    return oldest;
}

struct plain_outcome plain_cache_access(struct plain_cache *cache, uint64_t address, uint32_t bytes,
                                        bool dirties)
{
    struct plain_outcome outcome = {0};
    uint64_t last = bytes - 1 > UINT64_MAX - address ? UINT64_MAX : address + bytes - 1;
    for (uint64_t block = address / cache->line_bytes; block <= last / cache->line_bytes; block++) {
        struct line *line = choose_line(cache, block);
        if (!line->last_use || line->block != block || line->invalid) {
            outcome.missed = true;
            *line = (struct line){.block = block};
        }
        line->last_use = ++cache->clock;
        if (dirties && !line->dirty) {
            line->dirty = true;
            outcome.writebacks++;
        }
    }
    return outcome;
}

void plain_cache_empty(struct plain_cache *cache)
{
    memset(cache->lines, 0, sizeof(struct line) * cache->sets * cache->ways);
}

static void clean_range(struct plain_cache *cache, uint64_t first, uint64_t last, bool invalidates)
{
    for (uint32_t i = 0; i < cache->sets * cache->ways; i++) {
        struct line *line = &cache->lines[i];
        if (line->block >= first / cache->line_bytes && line->block <= last / cache->line_bytes) {
            line->dirty = false;
            line->invalid |= invalidates;
        }
    }
}

void plain_cache_invalidate(struct plain_cache *cache, uint64_t first, uint64_t last)
{
    clean_range(cache, first, last, true);
}

void plain_cache_copy_back(struct plain_cache *cache, uint64_t first, uint64_t last)
{
    clean_range(cache, first, last, false);
}
