#include "query/literal_pools.h"

struct gathering {
    struct profile *profile;
    uint32_t pools; /* 0 until there is one */
};

/* The pools take the first function's number, so that all numbers stay those of the recording. */
static uint32_t gathered(struct gathering *gathering, uint32_t variable)
{
    struct catalog *catalog = gathering->profile->catalog;
    if (variable == EVICTED_BY_NOTHING ||
        catalog_variable(catalog, variable).kind != VARIABLE_FUNCTION)
        return variable;
    if (!gathering->pools) {
        gathering->pools = variable;
        gathering->profile->variable_bytes.at[variable] = 0;
        catalog_replace_variable(catalog, variable,
                                 (struct variable){catalog_add_name(catalog, "(literal pools)"),
                                                   .kind = VARIABLE_OTHER});
    }
    return gathering->pools;
}

void literal_pools_gather(struct profile *profile)
{
    struct gathering gathering = {.profile = profile};
    for (size_t i = 0; i < profile->sites.count; i++) {
        struct site *site = &profile->sites.at[i].site;
        site->variable = gathered(&gathering, site->variable);
    }
    struct evictions evictions = {0};
    for (size_t i = 0; i < profile->evictions.list.count; i++) {
        const struct eviction *pair = &profile->evictions.list.at[i];
        uint64_t *counts = evictions_of(&evictions, gathered(&gathering, pair->variable),
                                        gathered(&gathering, pair->by));
        for (int count = 0; count < EVICTION_COUNTS; count++)
            counts[count] += pair->counts[count];
    }
    evictions_free(&profile->evictions);
    profile->evictions = evictions;
}
