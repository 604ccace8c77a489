#include "tool/summary_hierarchy.h"

#include "setup/variants.h"
#include "tool/names.h"
#include "tool/options.h"
#include "tool/summary_line.h"

enum {
    LABEL_WIDTH = sizeof "  D 16-way  " - 1,
    LOSSES_NAMED = 5
};

/* Of the last caches, and bypassed. */
static void print_traffic(const struct engine *settled, const struct totals *totals)
{
    struct bypassed sum = engine_bypassed(settled);
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        const struct cache_totals *counts = totals_of_reference(totals, stream);
        if (!counts || !model_reaches_memory(&options.setup.model, stream))
            continue;
        sum.of[COUNTER_BYTES_IN] += counts->of[COUNTER_BYTES_IN];
        sum.of[COUNTER_BYTES_OUT] += counts->of[COUNTER_BYTES_OUT];
    }
    VG_(umsg)
    ("Memory: %s bytes read, %s written\n", count_text(sum.of[COUNTER_BYTES_IN]).text,
     count_text(sum.of[COUNTER_BYTES_OUT]).text);
}

static void print_prefetches(const struct totals *totals, enum stream stream)
{
    const struct cache_totals *counts = totals_of_reference(totals, stream);
    if (!options.setup.model.caches[stream].prefetch)
        return;
    text_add(&summary_line, "  %s: %s prefetches, %s of them used", level_name(stream),
             count_text(counts->of[COUNTER_PREFETCHES]).text,
             count_text(counts->of[COUNTER_PREFETCHES_USED]).text);
    line_print();
}

static void print_spread(const struct engine *settled, const struct totals *totals,
                         enum stream stream)
{
    uint64_t least[GRID_MAX_SET_COUNTS], greatest[GRID_MAX_SET_COUNTS];
    for (uint32_t grid = 0; grid < totals->grid_count; grid++) {
        int cell = grid_find(&totals->grids[grid], stream, setup_reference(&options.setup, stream));
        if (cell == GRID_NO_CELL || !engine_spread(settled, grid, COUNTER_LEAST_MISSES, least))
            continue;
        engine_spread(settled, grid, COUNTER_GREATEST_MISSES, greatest);
        text_add(&summary_line, "  %s: %s to %s misses over %u seeds", level_name(stream),
                 count_text(least[cell]).text, count_text(greatest[cell]).text,
                 options.setup.model.seeds);
        line_print();
    }
}

/* A row for each stream and number of ways. */
static void print_variants(const struct totals *totals, const uint64_t *sizes, uint32_t count)
{
    const struct model *model = &options.setup.model;
    line_print();
    text_add(&summary_line, "Miss %%");
    line_pad_to(LABEL_WIDTH);
    for (uint32_t i = 0; i < count; i++)
        line_add_right(RATE_WIDTH, sizes[i] ? short_size_text(sizes[i]).text : "");
    line_print();
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        for (uint32_t row = 0; row < VG_MAX(model->ways.count, 1); row++) {
            struct geometry cache = model->caches[stream].geometry;
            cache.ways = model->ways.count ? (uint32_t)model->ways.at[row] : cache.ways;
            if (!variants_have(model, stream, 0, cache.ways))
                continue;
            text_add(&summary_line, "  %s %2u-way", stream_name(stream), cache.ways);
            line_pad_to(LABEL_WIDTH);
            for (uint32_t i = 0; i < count; i++) {
                cache.bytes = sizes[i] ? sizes[i] : cache.bytes;
                line_add_right(RATE_WIDTH, rate_text(totals_of(totals, stream, cache)).text);
            }
            line_print();
        }
}

void summary_print_hierarchy(const struct engine *settled, const struct totals *totals)
{
    const struct choices *sizes = &options.setup.model.sizes;
    for (size_t i = 0; i < STREAM_COUNT; i++) {
        print_prefetches(totals, streams_top_down[i]);
        print_spread(settled, totals, streams_top_down[i]);
    }
    print_traffic(settled, totals);
    if (!sizes->count && options.setup.model.ways.count)
        print_variants(totals, (const uint64_t[]){0}, 1); /* each stream at its own size */
    for (uint32_t first = 0; first < sizes->count; first += RATE_COLUMNS)
        print_variants(totals, &sizes->at[first], smaller(sizes->count - first, RATE_COLUMNS));
}

static void print_place(const char *verb, uint32_t location)
{
    const struct location at = catalog_location(names_catalog(), location);
    const char *file = catalog_name(names_catalog(), at.file), *slash = VG_(strrchr)(file, '/');
    text_add(&summary_line, "    %s in ", verb);
    text_add_printable(&summary_line, catalog_name(names_catalog(), at.function));
    if (location_line(at)) {
        text_add(&summary_line, " (");
        text_add_printable(&summary_line, slash ? slash + 1 : file);
        text_add(&summary_line, ":%u)", at.line);
    }
    line_print();
}

void summary_warn_of_losses(const struct engine *settled)
{
    const struct losses *losses = engine_losses(settled);
    if (losses->list.count)
        VG_(umsg)("Warning: dirty lines were invalidated, and never written back:\n");
    for (size_t i = 0; i < losses->list.count && i < LOSSES_NAMED; i++) {
        const struct loss *loss = &losses->list.at[i];
        text_add(&summary_line, "  %s bytes from %s on, %s of them outside the range",
                 count_text(loss->bytes).text, hex_text(loss->address).text,
                 count_text(loss->outside_bytes).text);
        line_print();
        print_place("written", loss->written_at);
        print_place("invalidated", loss->invalidated_at);
    }
    if (losses->list.count > LOSSES_NAMED)
        VG_(umsg)("  and more, which 'cachegrammar report' lists\n");
}
