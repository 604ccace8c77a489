#include "output/exporter.h"

#include "output/remarks.h"
#include "text/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    LABEL_COLUMNS = 17
};

/* Cachegrind's events in its order, then ours. */
static const struct event {
    const char *name;
    enum stream stream;
    enum counter counter;
} events[] = {
    {"Ir", STREAM_I, COUNTER_FETCHES},         {"I1mr", STREAM_I, COUNTER_FETCH_MISSES},
    {"ILmr", STREAM_LL, COUNTER_FETCH_MISSES}, {"Dr", STREAM_D, COUNTER_READS},
    {"D1mr", STREAM_D, COUNTER_READ_MISSES},   {"DLmr", STREAM_LL, COUNTER_READ_MISSES},
    {"Dw", STREAM_D, COUNTER_WRITES},          {"D1mw", STREAM_D, COUNTER_WRITE_MISSES},
    {"DLmw", STREAM_LL, COUNTER_WRITE_MISSES}, {"D1wb", STREAM_D, COUNTER_WRITEBACKS},
};

/* A unified cache serves as both I1 and D1. */
static const struct cache *cache_of(const struct exporter *exporter, const struct event *event)
{
    if (event->counter == COUNTER_WRITEBACKS && exporter->omits_writebacks)
        return NULL;
    const struct cache *cache = exporter->caches[event->stream];
    return cache || event->stream == STREAM_LL ? cache : exporter->caches[STREAM_U];
}

void exporter_put_line(const struct exporter *exporter, const char *key, const char *bytes)
{
    char *text = text_for_terminal(bytes);
    /* Callgrind's readers would take "(1) ..." for a numbered name. */
    bool numbered = text[0] == '(' && text[1] >= '0' && text[1] <= '9';
    fprintf(exporter->stream, "%s%s%s\n", key, numbered ? "\\x28" : "", text + numbered);
    free(text);
}

void exporter_put_heading(const struct exporter *exporter)
{
    const struct results *results = exporter->results;

    for (size_t i = 0; i < STREAM_COUNT; i++) {
        enum stream stream = streams_top_down[i];
        if (!exporter->caches[stream])
            continue;
        struct geometry cache = exporter->caches[stream]->geometry;
        fprintf(exporter->stream, "desc: %s cache:         %" PRIu64 " B, %" PRIu32 " B, ",
                level_name(stream), cache.bytes, cache.line_bytes);
        if (cache.ways == 1)
            fputs("direct-mapped\n", exporter->stream);
        else
            fprintf(exporter->stream, "%" PRIu32 "-way associative\n", cache.ways);
    }
    if (results->has_traffic)
        exporter_put_line(exporter,
                          "desc: Model:            ", results_property(results, "model", "?"));
    struct remarks remarks = remarks_of(results);
    for (size_t i = 0; i < remarks.count; i++) {
        const char *label = remarks.at[i].label;
        fprintf(exporter->stream, "desc: %s:%*s", label, LABEL_COLUMNS - (int)strlen(label), "");
        exporter_put_line(exporter, "", remarks.at[i].text);
    }
    if (results->estimate)
        exporter_put_line(exporter, "desc: Estimate:         ", results->estimate);
    if (results->has_pseudonyms)
        exporter_put_line(exporter, "desc: Tags:             ", "physical");
    exporter_put_line(exporter, "cmd: ", results_subject(results));
    fputs("events:", exporter->stream);
    for (size_t i = 0; i < LENGTH_OF(events); i++)
        if (cache_of(exporter, &events[i]))
            fprintf(exporter->stream, " %s", events[i].name);
    fputc('\n', exporter->stream);
}

static void put_counts(const struct exporter *exporter, const struct counts by_stream[STREAM_COUNT])
{
    for (size_t i = 0; i < LENGTH_OF(events); i++) {
        const struct cache *cache = cache_of(exporter, &events[i]);
        if (!cache)
            continue;
        const struct counts *counts = &by_stream[cache->stream];
        const enum counter counter = events[i].counter;
        fprintf(exporter->stream, " %" PRIu64,
                counter == COUNTER_FETCHES ? counts_instructions(counts) : counts->of[counter]);
    }
    fputc('\n', exporter->stream);
}

void exporter_put_sites(const struct exporter *exporter, const uint32_t *sites, size_t count)
{
    const struct group group = {.sites = sites, .site_count = (uint32_t)count};
    struct counts by_stream[STREAM_COUNT] = {0};
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        if (exporter->caches[stream])
            by_stream[stream] = group_counts(exporter->results, &group, exporter->caches[stream]);
    put_counts(exporter, by_stream);
}

void exporter_put_totals(const struct exporter *exporter)
{
    struct counts totals[STREAM_COUNT] = {0};
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        if (exporter->caches[stream])
            totals[stream] = exporter->caches[stream]->total;
    put_counts(exporter, totals);
}
