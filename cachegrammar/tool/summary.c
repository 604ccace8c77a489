#include "tool/summary.h"

#include "profile/engine_profile.h"
#include "setup/presets.h"
#include "tool/allocators.h"
#include "tool/counted.h"
#include "tool/lineage.h"
#include "tool/names.h"
#include "tool/options.h"
#include "tool/summary_functions.h"
#include "tool/summary_hierarchy.h"
#include "tool/summary_line.h"
#include "tool/threads.h"

enum {
    RATE_ROWS = 5
};

static void print_model(const struct totals *totals)
{
    uint32_t caches = 0;
    for (uint32_t grid = 0; grid < totals->grid_count; grid++)
        caches += grid_cells(&totals->grids[grid]);
    const struct preset *preset = options.setup.model.preset;
    if (preset) {
        text_add(&summary_line,
                 "%s; for its sources and what it assumes, see\n"
                 "  cachegrammar simulate --list-cores --core=%s",
                 preset->title, preset->name);
        line_print();
    }
    if (preset && preset->sizes && !options.setup.model.sizes.count) {
        text_add(&summary_line,
                 "To sweep the sizes that it can be built with:\n"
                 "  cachegrammar run --core=%s --sizes=%s PROGRAM",
                 preset->name, preset->sizes);
        line_print();
    }
    struct message model = {""};
    setup_say_model(&model, &options.setup);
    text_add(&summary_line, "%u cache%s: %s, %s%s", caches, caches > 1 ? "s" : "", model.text,
             options.setup.physical_tags ? "physical tags, " : "",
             options.setup.private_caches ? "private to each thread" : "shared by all threads");
    line_print();
    if (counted.not_all)
        VG_(umsg)("Only the chosen regions are counted.\n");
}

static void print_reference(const struct totals *totals)
{
    enum {
        NAME_WIDTH = 21,
        PERCENT_WIDTH = 8
    };
    struct cache_totals most = {0};
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        const struct cache_totals *counts = totals_of_reference(totals, stream);
        if (!counts)
            continue;
        most.accesses = VG_MAX(most.accesses, counts->accesses);
        most.misses = VG_MAX(most.misses, counts->misses);
        most.of[COUNTER_WRITEBACKS] =
            VG_MAX(most.of[COUNTER_WRITEBACKS], counts->of[COUNTER_WRITEBACKS]);
    }
    size_t accesses_width = line_column_width("accesses", most.accesses);
    size_t misses_width = line_column_width("misses", most.misses);
    size_t writebacks_width = line_column_width("write-backs", most.of[COUNTER_WRITEBACKS]);

    text_add(&summary_line, options.setup.is_hierarchy ? "Caches" : "Reference caches");
    line_pad_to(NAME_WIDTH);
    line_add_right(accesses_width, "accesses");
    line_add_right(misses_width, "misses");
    line_add_right(PERCENT_WIDTH, "miss %");
    line_add_right(writebacks_width, "write-backs");
    line_print();
    for (size_t i = 0; i < STREAM_COUNT; i++) {
        enum stream stream = streams_top_down[i];
        struct geometry cache = setup_reference(&options.setup, stream);
        const struct cache_totals *counts = totals_of_reference(totals, stream);
        if (!counts)
            continue;
        text_add(&summary_line, "  %s %4s %2u-way %s", level_name(stream),
                 short_size_text(cache.bytes).text, cache.ways,
                 short_size_text(cache.line_bytes).text);
        line_pad_to(NAME_WIDTH);
        line_add_right(accesses_width, count_text(counts->accesses).text);
        line_add_right(misses_width, count_text(counts->misses).text);
        line_add_right(PERCENT_WIDTH, rate_text(counts).text);
        if (stream == STREAM_D || (stream != STREAM_I && options.setup.is_hierarchy))
            line_add_right(writebacks_width, count_text(counts->of[COUNTER_WRITEBACKS]).text);
        line_print();
    }
}

static void print_causes_and_pseudonyms(const struct totals *totals)
{
    for (enum stream stream = STREAM_I; options.setup.causes && stream <= STREAM_LL; stream++) {
        const struct cache_totals *counts = totals_of_reference(totals, stream);
        ULong compulsory = counts->of[COUNTER_COMPULSORY], capacity = counts->of[COUNTER_CAPACITY];
        bool is_negative = counts->misses < compulsory + capacity;
        ULong conflict = counts->misses - compulsory - capacity;
        VG_(umsg)
        ("  %s: %s compulsory, %s capacity, %s%s conflict\n", level_name(stream),
         count_text(compulsory).text, count_text(capacity).text, is_negative ? "-" : "",
         count_text(is_negative ? -conflict : conflict).text);
    }
    for (enum stream stream = STREAM_I; options.setup.physical_tags && stream <= STREAM_D;
         stream++) {
        text_add(&summary_line, "  %s: %s pseudonyms", level_name(stream),
                 count_text(totals_of_reference(totals, stream)->of[COUNTER_PSEUDONYMS]).text);
        line_print();
    }
}

/* The reference D1's line size, or else the nearest that was swept. */
static uint32_t shown_line_bytes(void)
{
    const struct sweep *sweep = &options.setup.sweep;
    uint32_t i = 0;
    while (i + 1 < sweep->line_size_count &&
           sweep->line_sizes[i] < sweep->reference[STREAM_D].line_bytes)
        i++;
    return sweep->line_sizes[i];
}

/* The part of the sweep that fits the screen: sizes around the reference D1's. */
struct window {
    uint64_t first_bytes, last_bytes;
    uint32_t last_ways, line_bytes;
};

static struct window choose_window(void)
{
    const struct sweep *sweep = &options.setup.sweep;
    struct window window = {.last_ways = 1, .line_bytes = shown_line_bytes()};
    while (window.last_ways * 2 <= sweep->max_ways && window.last_ways < 1U << (RATE_ROWS - 1))
        window.last_ways *= 2;
    uint64_t largest = (uint64_t)sweep->max_sets * window.last_ways * window.line_bytes;
    window.first_bytes = (uint64_t)sweep->min_sets * window.line_bytes;
    while (window.first_bytes << RATE_COLUMNS <= largest &&
           window.first_bytes << (RATE_COLUMNS / 2) <= sweep->reference[STREAM_D].bytes)
        window.first_bytes *= 2;
    window.last_bytes = VG_MIN(largest, window.first_bytes << (RATE_COLUMNS - 1));
    return window;
}

static void print_rates(const struct totals *totals, enum stream stream, struct window window,
                        uint32_t ways_factor)
{
    for (uint32_t ways = 1; ways <= window.last_ways; ways *= ways_factor) {
        text_add(&summary_line, "  %s %2u-way  ",
                 ways > 1             ? " "
                 : stream == STREAM_D ? "D"
                                      : "I",
                 ways);
        for (uint64_t bytes = window.first_bytes; bytes <= window.last_bytes; bytes *= 2) {
            struct geometry cache = {bytes, ways, window.line_bytes};
            line_add_right(RATE_WIDTH, rate_text(totals_of(totals, stream, cache)).text);
        }
        line_print();
    }
}

static void print_sweep(const struct totals *totals, struct window window)
{
    line_print();
    text_add(&summary_line, "Miss %%, %s", short_size_text(window.line_bytes).text);
    line_pad_to(sizeof "  D 16-way  " - 1);
    for (uint64_t bytes = window.first_bytes; bytes <= window.last_bytes; bytes *= 2)
        line_add_right(RATE_WIDTH, short_size_text(bytes).text);
    line_print();
    print_rates(totals, STREAM_D, window, 2);
    print_rates(totals, STREAM_I, window, 4);
}

/* As the user would type it to a shell, in the directory where the run was started. */
static void add_path(const char *path)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789%+,-./:=@_";
    path = lineage_relative(path);
    if (!path[VG_(strspn)(path, plain)]) {
        text_add(&summary_line, "%s", path);
        return;
    }
    struct text quoted = {0};
    for (; *path; path++)
        text_add(&quoted, *path == '\'' ? "'\\%c'" : "%c", *path);
    text_add(&summary_line, "'");
    text_add_printable(&summary_line, text_string(&quoted));
    text_add(&summary_line, "'");
    text_free(&quoted);
}

void summary_print(const struct engine *settled, const char *ending, const char *path)
{
    struct window window = choose_window();
    struct totals *totals =
        totals_create(settled, options.setup.is_hierarchy ? 0 : window.line_bytes);
    print_model(totals);
    if (ending)
        VG_(umsg)("The program ended by %s.\n", ending);
    line_print();
    print_reference(totals);
    print_causes_and_pseudonyms(totals);
    if (options.setup.is_hierarchy)
        summary_print_hierarchy(settled, totals);
    else
        print_sweep(totals, window);
    summary_print_functions(totals);
    totals_destroy(totals);
    if (!path)
        return;
    line_print();
    text_add(&summary_line, "Next: cachegrammar report ");
    add_path(path);
    text_add(&summary_line, " %s",
             options.setup.variables.are_kept ? "--by=variable"
             : options.setup.has_call_graph   ? "--inclusive"
             : options.callers                ? "--by=path"
                                              : "--by=function");
    line_print();
}

void summary_print_child(const struct engine *settled, const char *ending, const char *path)
{
    struct totals *totals =
        totals_create(settled, options.setup.is_hierarchy ? 0 : shown_line_bytes());
    text_add_printable(&summary_line, VG_(basename)(VG_(args_the_exename)));
    const char *separator = ": misses ";
    for (size_t i = 0; i < STREAM_COUNT; i++) {
        const struct cache_totals *counts = totals_of_reference(totals, streams_top_down[i]);
        if (!counts)
            continue;
        text_add(&summary_line, "%s%s %s", separator, level_name(streams_top_down[i]),
                 count_text(counts->misses).text);
        separator = ", ";
    }
    totals_destroy(totals);
    if (ending)
        text_add(&summary_line, "; ended by %s", ending);
    if (path) {
        text_add(&summary_line, "; wrote ");
        add_path(path);
    }
    line_print();
}

void summary_print_how_to_merge(void)
{
    text_add(&summary_line, "With its children: cachegrammar merge PROFILE... -o all\n"
                            "                   cachegrammar report all --by=program");
    line_print();
}

void summary_print_before_exec(const char *path)
{
    text_add(&summary_line, "Wrote ");
    add_path(path);
    text_add(&summary_line, " before an exec%s",
             VG_(clo_trace_children) ? "" : "; --trace-children=yes would follow it");
    line_print();
}

void summary_warn_of_regions(void)
{
    if (threads_ever_switched_stacks()) {
        text_add(&summary_line,
                 "Warning: the program switched stacks, as coroutines and Go do, so call "
                 "paths and the regions of --toggle-collect may be wrong. CACHEGRAMMAR_START() "
                 "and CACHEGRAMMAR_STOP() work on any stack.");
        line_print();
    }
    if (!lineage_is_first())
        return;
    const char *unmatched = engine_profile_unmatched(&options.setup, names_catalog());
    if (unmatched) {
        text_add(&summary_line, "Warning: no variable or function matches --bypass=name:");
        text_add_printable(&summary_line, unmatched);
        line_print();
    }
    for (size_t i = 0; i < options.wrappers.values.count; i++) {
        if (allocators_wrapper_has_matched(i))
            continue;
        text_add(&summary_line, "Warning: --alloc-fn=");
        text_add_printable(&summary_line, options.wrappers.values.at[i]);
        text_add(&summary_line, " matches no symbol, and no inlined function that allocated.");
        line_print();
    }
    for (size_t i = 0; i < options.toggles.values.count; i++) {
        if (counted_toggle_has_matched(i))
            continue;
        text_add(&summary_line,
                 "Warning: this process entered no function that matches --toggle-collect=");
        text_add_printable(&summary_line, options.toggles.values.at[i]);
        text_add(&summary_line,
                 options.instr_atstart
                     ? ". Was it inlined or stripped?"
                     : ". With --instr-atstart=no, a start request must come first.");
        line_print();
    }
    if (!options.toggles.values.count && !counted.some) {
        text_add(&summary_line, "Warning: nothing was counted: this process did not reach "
                                "CACHEGRAMMAR_START().");
        line_print();
    }
}
