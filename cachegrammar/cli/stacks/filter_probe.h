/* A reference I1 or D1, which only decides what reaches LL. */
#ifndef CACHEGRAMMAR_CLI_STACKS_FILTER_PROBE_H
#define CACHEGRAMMAR_CLI_STACKS_FILTER_PROBE_H

#include "cli/stacks/probe.h"

struct filter_probe {
    struct probe probe;
    struct grid grid;
    /* Of the latest run, in their order. */
    const struct access *misses[ACCESS_MAX_BATCH];
    size_t miss_count;
};

void filter_probe_init(struct filter_probe *filter, enum stream stream, struct geometry cache);

#endif
