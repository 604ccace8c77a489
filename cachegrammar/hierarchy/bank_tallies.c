#include "hierarchy/bank_tallies.h"

void bank_tallies_reserve(struct bank_tallies *tallies, uint32_t site_count)
{
    ARRAY_RESERVE(tallies->all, (size_t)site_count * BANK_ROWS);
}

void bank_tallies_free(struct bank_tallies *tallies)
{
    ARRAY_FREE(tallies->all);
    ARRAY_FREE(tallies->wide);
    arena_free(&tallies->memory);
}

static size_t byte_count(const struct bank_tallies *tallies)
{
    return (size_t)(tallies->cache_count + BANK_TALLY_GROUP - 1) / BANK_TALLY_GROUP *
           BANK_TALLY_GROUP;
}

static uint8_t byte_of(const struct bank_tally *tally, uint32_t cache)
{
    const uint32_t half = cache / BANK_TALLY_GROUP * 8 + cache % 8;
    const uint32_t byte = cache % BANK_TALLY_GROUP / 8;
    return (uint8_t)(tally->bytes[half / 4][half / 2 % 2] >> (half % 2 * 32 + byte * 8));
}

void bank_tallies_widen(struct bank_tallies *tallies, struct bank_tally *tally)
{
    ARRAY_RESERVE(tallies->wide, tallies->wide.count + tallies->cache_count);
    tallies->wide.count += tallies->cache_count;
    tally->wide = (uint32_t)(tallies->wide.count / tallies->cache_count);
}

void bank_tallies_make_room(struct bank_tallies *tallies, struct bank_tally *tally)
{
    tally->room = UINT8_MAX;
    if (!tally->bytes) {
        tally->bytes = arena_alloc(&tallies->memory, byte_count(tallies));
        return;
    }
    uint64_t *wide = bank_tally_wide(tallies, tally);
    for (uint32_t cache = 0; cache < tallies->cache_count; cache++)
        wide[cache] += byte_of(tally, cache);
    __builtin_memset(tally->bytes, 0, byte_count(tallies));
}

static bool covers(const struct bank_tallies *tallies, uint32_t site)
{
    return (size_t)(site + 1) * BANK_ROWS <= tallies->all.capacity;
}

bool bank_tallies_have(const struct bank_tallies *tallies, uint32_t site)
{
    for (uint32_t row = 0; covers(tallies, site) && row < BANK_ROWS; row++)
        if (bank_tally_of(tallies, site, row)->bytes || bank_tally_of(tallies, site, row)->wide)
            return true;
    return false;
}

uint64_t bank_tallies_read(const struct bank_tallies *tallies, uint32_t site, uint32_t row,
                           uint32_t cache)
{
    if (!covers(tallies, site))
        return 0;
    const struct bank_tally *tally = bank_tally_of(tallies, site, row);
    return (tally->bytes ? byte_of(tally, cache) : 0) +
           (tally->wide ? bank_tally_counters(tallies, tally)[cache] : 0);
}

void bank_tallies_forget_site(struct bank_tallies *tallies, uint32_t site)
{
    for (uint32_t row = 0; covers(tallies, site) && row < BANK_ROWS; row++) {
        const struct bank_tally *tally = bank_tally_of(tallies, site, row);
        if (tally->bytes)
            __builtin_memset(tally->bytes, 0, byte_count(tallies));
        if (tally->wide)
            __builtin_memset(bank_tally_counters(tallies, tally), 0,
                             tallies->cache_count * sizeof *tallies->wide.at);
    }
}

void bank_tallies_forget_all(struct bank_tallies *tallies)
{
    for (uint32_t site = 0; covers(tallies, site); site++)
        bank_tallies_forget_site(tallies, site);
}
