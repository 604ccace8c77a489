#include "output/report/views.h"

#include "output/cache_columns.h"
#include "query/source.h"
#include "text/text.h"
#include "text/units.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    TAB_COLUMNS = 4
};

/* One function in one file. */
struct listing {
    const struct report *report;
    const struct cache *cache;
    struct source source;
    struct text_table table;
    uint64_t next_line; /* the first that has not been shown; 0 before any */
};

static char *expand_tabs(const char *text)
{
    char *expanded = allocate(strlen(text) + 1, TAB_COLUMNS);
    for (size_t length = 0; *text; text++)
        do
            expanded[length++] = (char)(*text == '\t' ? ' ' : *text);
        while (*text == '\t' && length % TAB_COLUMNS);
    return expanded;
}

static void add_row(struct listing *listing, const struct counts *counts, const char *line,
                    const char *text)
{
    struct text_table *table = &listing->table;
    bool active = counts && (counts_accesses(counts) || counts->of[COUNTER_WRITEBACKS]);
    text_table_cell(table, active ? units_count(counts_misses(counts)).text : "");
    if (listing->report->results->has_causes)
        causes_fill(table, active ? counts : NULL);
    if (cache_writes_back(listing->report->results, listing->cache))
        text_table_cell(table, active ? units_count(counts->of[COUNTER_WRITEBACKS]).text : "");
    text_table_cell(
        table, active ? units_percent(counts_misses(counts), counts_accesses(counts)).text : "");
    text_table_cell(table, line);
    text_table_cell(table, text);
}

static void add_line(struct listing *listing, uint64_t line, const struct counts *counts)
{
    size_t known = listing->source.lines.count;
    if (known && listing->next_line && line > listing->next_line)
        add_row(listing, NULL, "...", "");
    const char *missing = known ? "(past the end of the file)" : "";
    char *text = expand_tabs(line <= known ? listing->source.lines.at[line - 1] : missing);
    char *number = format_text("%" PRIu64, line);
    add_row(listing, counts, number, text);
    listing->next_line = line + 1;
    free(number);
    free(text);
}

/* Those lines from `first` to before `end` that exist and have not been shown. */
static void add_context(struct listing *listing, uint64_t first, uint64_t end)
{
    uint64_t line = first > listing->next_line ? first : listing->next_line;
    for (; line < end && line <= listing->source.lines.count; line++)
        add_line(listing, line, NULL);
}

static void add_lines(struct listing *listing, const struct group *lines, size_t count)
{
    uint64_t context = listing->report->context_lines;
    context = context < UINT32_MAX ? context : UINT32_MAX;
    for (size_t i = 0; i < count; i++) {
        const uint64_t line = lines[i].line;
        const struct counts counts =
            group_counts(listing->report->results, &lines[i], listing->cache);
        if (!line) {
            add_row(listing, &counts, "", "(no line information)");
            continue;
        }
        uint64_t end = line + context + 1;
        add_context(listing, line > context ? line - context : 1, line);
        add_line(listing, line, &counts);
        add_context(listing, line + 1,
                    i + 1 < count && lines[i + 1].line < end ? lines[i + 1].line : end);
    }
}

static void print_file(const struct report *report, const struct cache *cache,
                       const struct group *lines, size_t count)
{
    struct listing listing = {.report = report, .cache = cache, .table.wide = report->wide};
    if (!strcmp(lines->file, "???"))
        text_print("It has no line information; compile it with -g.");
    else if (!source_load(&listing.source, report->results, lines->file,
                          &report->source_directories))
        text_print("The source was not found; --source-dir=DIR says where it is.");
    else if (listing.source.stale)
        text_print("The source is newer than the profile, so lines may have moved.");

    text_table_column(&listing.table, COLUMN_FIGURE, "misses");
    if (report->results->has_causes)
        causes_add_columns(&listing.table);
    if (cache_writes_back(report->results, cache))
        text_table_column(&listing.table,
                          report->results->has_causes ? COLUMN_OPTIONAL : COLUMN_FIGURE,
                          "write-backs");
    text_table_column(&listing.table, report->results->has_causes ? COLUMN_OPTIONAL : COLUMN_FIGURE,
                      "rate");
    text_table_column(&listing.table, COLUMN_FIGURE, "line");
    text_table_column(&listing.table, COLUMN_FOLDED, "");
    add_lines(&listing, lines, count);
    text_table_print(&listing.table);
    source_free(&listing.source);
}

/* By function; then its own file, and the others by name. */
static int compare_lines(const void *left, const void *right)
{
    const struct group *a = left, *b = right;
    if (a->whole != b->whole)
        return ORDER_OF(a->whole, b->whole);
    const int order = ORDER_OF(a->file != a->whole->file, b->file != b->whole->file);
    return order ? order : group_compare(a, b);
}

static void print_function(const struct report *report, const struct cache *cache,
                           const struct ranked *function, const struct groups *lines)
{
    const struct group *group = function->group, *end = lines->list.at + lines->list.count;
    uint64_t misses = counts_misses(&function->counts);
    putchar('\n');
    text_print("%s in %s", group->function, group_place(group));
    text_print("%s (%s): %s misses%s, %s of all", level_name(cache->stream),
               units_cache(cache->geometry).text, units_count(misses).text,
               report->selection.filter.is_inclusive ? " with all that it calls" : "",
               units_percent(misses, counts_misses(&cache->total)).text);
    for (const struct group *first = lines->list.at, *next = first; first < end; first = next) {
        while (next < end && next->whole == first->whole && next->file == first->file)
            next++;
        if (first->whole != group->whole)
            continue;
        if (first->file != group->file) {
            putchar('\n');
            text_print("Inlined from %s", first->file);
        }
        print_file(report, cache, first, (size_t)(next - first));
    }
}

void annotate_print(const struct report *report, const struct cache *cache)
{
    const struct site_filter *filter = &report->selection.filter;
    struct groups groups = groups_for_people(report->results, GROUP_BY_FUNCTION, filter);
    struct groups lines = groups_for_people(report->results, GROUP_BY_LINE, filter);
    qsort(lines.list.at, lines.list.count, sizeof *lines.list.at, compare_lines);
    struct ranked *functions = breakdown_rank(report, &groups, cache);
    size_t count = groups.list.count;
    size_t shown = report->top && report->top < count ? (size_t)report->top : count;
    for (size_t i = 0; i < shown; i++)
        print_function(report, cache, &functions[i], &lines);
    if (shown < count)
        printf("\nand %s more; --top=0 shows all\n", units_count(count - shown).text);
    free(functions);
    groups_free(&lines);
    groups_free(&groups);
}
