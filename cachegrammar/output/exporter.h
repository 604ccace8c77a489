/* What Cachegrind's and Callgrind's formats share: the heading, and a line of events. */
#ifndef CACHEGRAMMAR_OUTPUT_EXPORTER_H
#define CACHEGRAMMAR_OUTPUT_EXPORTER_H

#include "query/groups.h"

#include <stdio.h>

struct exporter {
    const struct results *results;
    const struct cache *caches[STREAM_COUNT]; /* null where there is none */
    bool omits_writebacks;
    FILE *stream;
};

void exporter_put_heading(const struct exporter *exporter);
void exporter_put_line(const struct exporter *exporter, const char *key, const char *bytes);

/* Both end the line with the events: of the sites, and of the whole program. */
void exporter_put_sites(const struct exporter *exporter, const uint32_t *sites, size_t count);
void exporter_put_totals(const struct exporter *exporter);

#endif
