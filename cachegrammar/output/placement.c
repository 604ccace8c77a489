#include "output/placement.h"

#include "output/json_text.h"
#include "output/text_table.h"
#include "query/groups.h"
#include "text/text.h"
#include "text/units.h"

#include <stdlib.h>

static uint64_t misses_before(const struct placement *placement, size_t row)
{
    return row ? placement->rows.at[row - 1].misses_left : placement->misses;
}

static void print_text(const struct placement *placement, const struct catalog *catalog)
{
    static const char *const figures[] = {"bytes", "gain", "misses left"};
    const uint64_t left = misses_before(placement, placement->rows.count);
    text_print("First-level misses: %s, of which %s are left (%s); %s choices were replayed",
               units_count(placement->misses).text, units_count(left).text,
               units_percent(left, placement->misses).text, units_count(placement->trials).text);
    for (uint32_t i = 0; i < placement->memory_count; i++)
        text_print("%s: %s of %s bytes", placement->memories[i].name,
                   units_count(placement_bytes_in(placement, i)).text,
                   units_count(placement->memories[i].bytes).text);
    if (!placement->rows.count) {
        puts("Nothing that fits would spare a miss.");
        return;
    }
    struct text_table table = {0};
    for (size_t i = 0; i < LENGTH_OF(figures); i++)
        text_table_column(&table, COLUMN_FIGURE, figures[i]);
    text_table_column(&table, COLUMN_LABEL, "kind");
    text_table_column(&table, COLUMN_NAME, "name");
    for (size_t i = 0; i < placement->rows.count; i++) {
        const struct choice_row *row = &placement->rows.at[i];
        char *label = variable_label(catalog, row->variable);
        text_table_cell(&table, units_count(row->bytes).text);
        text_table_cell(
            &table, units_signed((int64_t)(misses_before(placement, i) - row->misses_left)).text);
        text_table_cell(&table, units_count(row->misses_left).text);
        text_table_cell(
            &table,
            choice_text(VARIABLE_KINDS, (int)catalog_variable(catalog, row->variable).kind).text);
        text_table_cell(&table, label);
        free(label);
    }
    putchar('\n');
    text_table_print(&table);
}

void placement_print(const struct placement *placement, const struct trace *trace,
                     enum format format)
{
    const struct catalog *catalog = trace_catalog(trace);
    if (format == FORMAT_TEXT) {
        print_text(placement, catalog);
        return;
    }
    struct records records =
        records_begin(format, "name,kind,bytes,misses_left",
                      json_pack("{so sI}", "subject", json_text(trace_subject(trace)), "misses",
                                (json_int_t)placement->misses));
    for (size_t i = 0; i < placement->rows.count; i++) {
        const struct variable variable = catalog_variable(catalog, placement->rows.at[i].variable);
        records_text(&records, catalog_name(catalog, variable.name));
        records_text(&records, choice_text(VARIABLE_KINDS, (int)variable.kind).text);
        records_count(&records, placement->rows.at[i].bytes);
        records_count(&records, placement->rows.at[i].misses_left);
    }
    records_end(&records);
}

void placement_warn_of_obstacles(const struct placement *placement, const struct catalog *catalog)
{
    for (size_t i = 0; i < placement->kept.count; i++) {
        const struct kept_row *row = &placement->kept.at[i];
        char *label = variable_label(catalog, row->variable);
        const char *obstacle = placement->inputs->at[row->variable].obstacle;
        if (obstacle)
            warning("%s has %s misses, but stays: it %s", label, units_count(row->misses).text,
                    obstacle);
        else
            warning("%s has %s misses, but its %s bytes do not fit", label,
                    units_count(row->misses).text, units_count(row->bytes).text);
        free(label);
    }
}

void placement_warn_of_target(const struct results *results, const struct layout *layout,
                              const uint64_t *sizes, const char *path)
{
    const struct catalog *catalog = results->profile.catalog;
    struct groups used = groups_create(results, GROUP_BY_VARIABLE, NULL);
    char *missing = format_text("%s", "");
    for (const struct group *group = used.list.at; group < used.list.at + used.list.count;
         group++) {
        const enum variable_kind kind = catalog_variable(catalog, group->variable).kind;
        const uint64_t own = layout->own.at[group->variable].bytes, theirs = sizes[group->variable];
        char *label = variable_label(catalog, group->variable);
        if (!theirs && (kind == VARIABLE_STATIC || kind == VARIABLE_STACK || kind == VARIABLE_HEAP))
            text_append(&missing, "%s%s", *missing ? ", " : "", label);
        if (theirs && theirs != own)
            warning("%s has %s bytes here, but %s in %s", label, units_count(own).text,
                    units_count(theirs).text, path);
        free(label);
    }
    if (*missing)
        warning("not matched in %s, and so left where they are: %s", path, missing);
    free(missing);
    groups_free(&used);
}
