#include "output/callgrind.h"

#include "query/calls.h"
#include "text/messages.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A line's own counts, or its calls of one function. */
struct entry {
    const struct function *function;
    const char *file;
    uint32_t line;
    const struct group *own;
    const struct call_edge *edge;
};

/* Each kind of name is spelt out once, and then given by its number. */
enum name_kind {
    NAME_OF_OBJECT,
    NAME_OF_FILE,
    NAME_OF_FUNCTION
};

struct writing {
    const struct exporter *exporter;
    uint8_t *kinds_spelt; /* by name, a bit for each */
};

static void put_name(const struct writing *writing, const char *key, enum name_kind kind,
                     const char *text)
{
    const uint32_t name = catalog_add_name(writing->exporter->results->profile.catalog, text);
    fprintf(writing->exporter->stream, "%s=(%" PRIu32 ")", key, name + 1);
    if (writing->kinds_spelt[name] >> kind & 1)
        fputc('\n', writing->exporter->stream);
    else
        exporter_put_line(writing->exporter, " ", *text ? text : "???");
    writing->kinds_spelt[name] |= (uint8_t)(1 << kind);
}

/* Readers take a call that was never made for the line's own counts. */
static void put_call(const struct writing *writing, const struct entry *entry)
{
    const struct call_edge *edge = entry->edge;
    const struct catalog *catalog = writing->exporter->results->profile.catalog;
    const struct location entered = catalog_location(catalog, edge->to);
    put_name(writing, "cob", NAME_OF_OBJECT, edge->callee->object);
    put_name(writing, "cfi", NAME_OF_FILE, edge->callee->file);
    put_name(writing, "cfn", NAME_OF_FUNCTION, edge->callee->name);
    fprintf(writing->exporter->stream, "calls=%" PRIu64 " %" PRIu32 "\n%" PRIu32,
            edge->calls ? edge->calls : 1,
            catalog_name(catalog, entered.file) == edge->callee->file ? location_line(entered) : 0,
            entry->line);
    exporter_put_sites(writing->exporter, edge->sites.at, edge->sites.count);
}

static void put_entry(const struct writing *writing, const struct entry *entry,
                      const struct entry *before)
{
    const struct function *function = entry->function;
    const bool is_new = !before || before->function != function;
    if (is_new) {
        fputc('\n', writing->exporter->stream);
        put_name(writing, "ob", NAME_OF_OBJECT, function->object);
        put_name(writing, "fl", NAME_OF_FILE, function->file);
        put_name(writing, "fn", NAME_OF_FUNCTION, function->name);
    }
    if (entry->file != (is_new ? function->file : before->file))
        put_name(writing, "fi", NAME_OF_FILE, entry->file);
    if (entry->edge) {
        put_call(writing, entry);
        return;
    }
    fprintf(writing->exporter->stream, "%" PRIu32, entry->line);
    exporter_put_sites(writing->exporter, entry->own->sites, entry->own->site_count);
}

static int compare_entries(const void *left, const void *right)
{
    const struct entry *a = left, *b = right;
    if (a->function != b->function)
        return ORDER_OF(a->function, b->function);
    if (a->file != b->file)
        return a->file == a->function->file   ? -1
               : b->file == b->function->file ? 1
                                              : strcmp(a->file, b->file);
    return a->line != b->line ? ORDER_OF(a->line, b->line)
                              : ORDER_OF((uintptr_t)a->edge, (uintptr_t)b->edge);
}

void callgrind_write(const struct exporter *exporter)
{
    const struct catalog *catalog = exporter->results->profile.catalog;
    struct groups lines = groups_for_people(exporter->results, GROUP_BY_LINE, NULL);
    struct call_edges edges = exporter->results->has_call_graph
                                  ? call_edges_create(exporter->results, true)
                                  : (struct call_edges){0};
    struct entry *entries = allocate(lines.list.count + edges.list.count, sizeof *entries),
                 *end = entries;
    for (const struct group *line = lines.list.at; line < lines.list.at + lines.list.count; line++)
        *end++ = (struct entry){line->whole, line->file, line->line, .own = line};
    for (size_t i = 0; i < edges.list.count; i++) {
        const struct location from = catalog_location(catalog, edges.list.at[i].from);
        *end++ = (struct entry){edges.list.at[i].caller, catalog_name(catalog, from.file),
                                location_line(from), .edge = &edges.list.at[i]};
    }
    qsort(entries, (size_t)(end - entries), sizeof *entries, compare_entries);

    fputs("# callgrind format\nversion: 1\ncreator: cachegrammar " PACKAGE_VERSION
          "\npositions: line\n",
          exporter->stream);
    exporter_put_heading(exporter);
    fputs("summary:", exporter->stream);
    exporter_put_totals(exporter);
    const struct writing writing = {exporter, allocate(catalog_name_count(catalog), 1)};
    for (const struct entry *entry = entries; entry < end; entry++)
        put_entry(&writing, entry, entry > entries ? entry - 1 : NULL);
    fputs("\ntotals:", exporter->stream);
    exporter_put_totals(exporter);
    free(writing.kinds_spelt);
    free(entries);
    call_edges_free(&edges);
    groups_free(&lines);
}
