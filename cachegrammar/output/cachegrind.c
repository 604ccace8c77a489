#include "output/cachegrind.h"

#include "text/messages.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A site, under the names that Cachegrind would sort it by. */
struct entry {
    const char *file, *function;
    uint32_t line;
    uint32_t site;
};

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left;
    const struct entry *b = right;
    if (a->file != b->file)
        return strcmp(a->file, b->file);
    if (a->function != b->function)
        return strcmp(a->function, b->function);
    return ORDER_OF(a->line, b->line);
}

static struct entry *sorted_entries(const struct profile *profile)
{
    struct entry *entries = allocate(profile->sites.count, sizeof *entries);
    for (uint32_t site = 0; site < profile->sites.count; site++) {
        struct location at =
            catalog_location(profile->catalog, profile->sites.at[site].site.location);
        entries[site] =
            (struct entry){catalog_name(profile->catalog, at.file),
                           catalog_name(profile->catalog, at.function), location_line(at), site};
    }
    qsort(entries, profile->sites.count, sizeof *entries, compare_entries);
    return entries;
}

void cachegrind_write(const struct exporter *exporter)
{
    exporter_put_heading(exporter);
    size_t count = exporter->results->profile.sites.count;
    struct entry *entries = sorted_entries(&exporter->results->profile);
    ARRAY(uint32_t) sites = {0};
    for (size_t next = 0; next < count; sites.count = 0) {
        const struct entry *first = &entries[next];
        bool new_file = !next || first->file != first[-1].file;
        if (new_file)
            exporter_put_line(exporter, "fl=", first->file);
        if (new_file || first->function != first[-1].function)
            exporter_put_line(exporter, "fn=", first->function);
        for (; next < count && !compare_entries(first, &entries[next]); next++)
            *ARRAY_PUSH(sites) = entries[next].site;
        fprintf(exporter->stream, "%" PRIu32, first->line);
        exporter_put_sites(exporter, sites.at, sites.count);
    }
    ARRAY_FREE(sites);
    free(entries);
    fputs("summary:", exporter->stream);
    exporter_put_totals(exporter);
}
