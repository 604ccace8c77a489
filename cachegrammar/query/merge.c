#include "query/merge.h"

#include "query/extent.h"
#include "query/merge_properties.h"
#include "text/messages.h"
#include "text/text.h"
#include "text/units.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    BATCH = 8 /* this many counts of a valid profile cannot overflow */
};

struct batch {
    struct results *inputs[BATCH];
    size_t count;
};

/* A site of an input, in the numbers of the sum's catalog. */
struct entry {
    struct site site;
    uint32_t program;
    const struct profile_site *tables;
};

struct sum {
    struct catalog *catalog;
    ARRAY(struct entry) entries;
    struct losses losses;
    ARRAY(uint64_t) variable_bytes; /* the most of any input */
    struct evictions evictions;
    ARRAY(uint64_t) calls; /* by path */
};

static void require_same(const struct results *a, const struct results *b, const char *what,
                         const char *of_a, const char *of_b)
{
    if (strcmp(of_a, of_b) != 0)
        fail("cannot merge: %s differs: %s in %s, but %s in %s", what, of_a, a->path, of_b,
             b->path);
}

static struct phrase reference_text(const struct results *results, enum stream stream)
{
    struct geometry cache = results->profile.reference[stream];
    return cache.bytes ? units_cache_option(cache) : (struct phrase){"none"};
}

static void require_compatible(const struct results *a, const struct results *b)
{
    static const struct {
        const char *key, *what, *absent;
    } properties[] = {
        {"model", "the cache model", "none"}, {"threads", "--threads", "shared"},
        {"callers", "--callers", "0"},        {"tags", "--tags", "virtual"},
        {"sample", "--sample", "none"},       {"seeds", "--seeds", "none"},
        {"layouts", "--layouts", "none"},     {"call-graph", "--call-graph", "no"},
    };
    for (size_t i = 0; i < LENGTH_OF(properties); i++)
        require_same(a, b, properties[i].what,
                     results_property(a, properties[i].key, properties[i].absent),
                     results_property(b, properties[i].key, properties[i].absent));
    require_same(a, b, "--variables", a->has_variables ? "yes" : "no",
                 b->has_variables ? "yes" : "no");
    require_same(a, b, "--causes", a->has_causes ? "given" : "not given",
                 b->has_causes ? "given" : "not given");
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        char *what = format_text("--%s", level_name(stream));
        require_same(a, b, what, reference_text(a, stream).text, reference_text(b, stream).text);
        free(what);
    }
    for (enum stream stream = 0; !a->has_traffic && stream < STREAM_COUNT; stream++) {
        char *of_a = extent_options(extent_of(a, stream), extent_of(b, stream), stream);
        char *of_b = extent_options(extent_of(b, stream), extent_of(a, stream), stream);
        require_same(a, b, "the sweep", of_a, of_b);
        free(of_a);
        free(of_b);
    }
    bool same = a->profile.grids.count == b->profile.grids.count;
    for (size_t i = 0; same && i < a->profile.grids.count; i++)
        same = !memcmp(&a->profile.grids.at[i].shape, &b->profile.grids.at[i].shape,
                       sizeof(struct grid));
    if (!same)
        fail("cannot merge: %s and %s have different grids of caches%s", a->path, b->path,
             a->has_traffic ? ", as --sizes or --ways differs" : "");
}

/* Returns their numbers in the sum. */
static uint32_t *add_locations(struct sum *sum, const struct catalog *from, const uint32_t *names)
{
    uint32_t *numbers = allocate(catalog_location_count(from), sizeof *numbers);
    for (uint32_t i = 1; i < catalog_location_count(from); i++) {
        const struct location at = catalog_location(from, i);
        numbers[i] = catalog_add_location(
            sum->catalog, (struct location){names[at.object], names[at.file], names[at.function],
                                            at.line, numbers[at.inlined_at]});
    }
    return numbers;
}

/* Likewise. */
static uint32_t *add_paths(struct sum *sum, const struct profile *profile, const uint32_t *names,
                           const uint32_t *locations)
{
    uint32_t *numbers = allocate(profile->calls.count, sizeof *numbers);
    for (uint32_t i = 1; i < profile->calls.count; i++) {
        const struct path path = catalog_path(profile->catalog, i);
        numbers[i] = catalog_add_path(sum->catalog,
                                      (struct path){names[path.caller], numbers[path.outer],
                                                    locations[path.call], locations[path.callee],
                                                    path.is_tail_call});
        ARRAY_RESERVE(sum->calls, (size_t)numbers[i] + 1);
        sum->calls.at[numbers[i]] += profile->calls.at[i];
    }
    return numbers;
}

/* Likewise. */
static uint32_t *add_variables(struct sum *sum, const struct profile *profile,
                               const uint32_t *names)
{
    uint32_t *numbers = allocate(profile->variable_bytes.count, sizeof *numbers);
    for (uint32_t i = 0; i < profile->variable_bytes.count; i++) {
        const struct variable own = catalog_variable(profile->catalog, i);
        numbers[i] = catalog_add_variable(
            sum->catalog, (struct variable){names[own.name], names[own.symbol], names[own.object],
                                            names[own.file], own.ordinal, own.kind});
        ARRAY_RESERVE(sum->variable_bytes, (size_t)numbers[i] + 1);
        if (profile->variable_bytes.at[i] > sum->variable_bytes.at[numbers[i]])
            sum->variable_bytes.at[numbers[i]] = profile->variable_bytes.at[i];
    }
    for (size_t i = 0; i < profile->evictions.list.count; i++) {
        const struct eviction *pair = &profile->evictions.list.at[i];
        uint64_t *counts =
            evictions_of(&sum->evictions, numbers[pair->variable],
                         pair->by == EVICTED_BY_NOTHING ? pair->by : numbers[pair->by]);
        for (int count = 0; count < EVICTION_COUNTS; count++)
            counts[count] += pair->counts[count];
    }
    return numbers;
}

static void add_entries(struct sum *sum, const struct results *results)
{
    const struct profile *profile = &results->profile;
    const struct catalog *from = profile->catalog;
    uint32_t *names = allocate(catalog_name_count(from), sizeof *names);
    for (uint32_t i = 0; i < catalog_name_count(from); i++)
        names[i] = catalog_add_name(sum->catalog, catalog_name(from, i));
    const uint32_t program = catalog_add_name(sum->catalog, results->program);
    uint32_t *locations = add_locations(sum, from, names);
    uint32_t *paths = add_paths(sum, profile, names, locations);
    uint32_t *variables = add_variables(sum, profile, names);
    for (size_t i = 0; i < profile->sites.count; i++) {
        struct site site = profile->sites.at[i].site;
        site.variable = variables[site.variable];
        site.location = locations[site.location];
        site.path = paths[site.path];
        const uint32_t named = profile->sites.at[i].program;
        *ARRAY_PUSH(sum->entries) =
            (struct entry){site, named ? names[named] : program, &profile->sites.at[i]};
    }
    for (size_t i = 0; i < profile->losses.list.count; i++) {
        struct loss loss = profile->losses.list.at[i];
        loss.written_at = locations[loss.written_at];
        loss.invalidated_at = locations[loss.invalidated_at];
        losses_add(&sum->losses, loss);
    }
    free(names);
    free(locations);
    free(paths);
    free(variables);
}

static int compare_entries(const void *left, const void *right)
{
    const struct entry *first = left, *second = right;
    const struct site *a = &first->site, *b = &second->site;
    if (first->program != second->program)
        return ORDER_OF(first->program, second->program);
    if (a->location != b->location)
        return ORDER_OF(a->location, b->location);
    if (a->variable != b->variable)
        return ORDER_OF(a->variable, b->variable);
    return a->path != b->path ? ORDER_OF(a->path, b->path) : ORDER_OF(a->thread, b->thread);
}

static int compare_tables(const void *left, const void *right)
{
    const struct profile_table *a = left;
    const struct profile_table *b = right;
    return a->grid != b->grid ? ORDER_OF(a->grid, b->grid) : ORDER_OF(a->counter, b->counter);
}

static void put_tables(struct profile_writer *writer, const struct grid *grids,
                       struct profile_table *tables, size_t count)
{
    if (count)
        qsort(tables, count, sizeof *tables, compare_tables);
    uint64_t cells[GRID_MAX_CELLS];
    for (size_t next = 0; next < count;) {
        const struct profile_table *first = &tables[next];
        uint32_t cell_count = grid_cells(&grids[first->grid]);
        memset(cells, 0, cell_count * sizeof *cells);
        for (; next < count && !compare_tables(first, &tables[next]); next++)
            profile_table_add_steps(&tables[next], cells);
        profile_integrate(cells, cell_count);
        profile_writer_counts(writer, first->grid, first->counter, cells);
    }
}

static void put_sites(struct profile_writer *writer, const struct grid *grids, struct sum *sum,
                      bool names_programs)
{
    struct entry *entries = sum->entries.at;
    size_t count = sum->entries.count;
    if (count)
        qsort(entries, count, sizeof *entries, compare_entries);
    ARRAY(struct profile_table) tables = {0};
    for (size_t next = 0; next < count; tables.count = 0) {
        const struct entry *first = &entries[next];
        for (; next < count && !compare_entries(first, &entries[next]); next++)
            for (struct profile_table table = {0};
                 profile_next_table(entries[next].tables, &table);)
                *ARRAY_PUSH(tables) = table;
        if (names_programs && (first == entries || first->program != first[-1].program))
            profile_writer_program(writer, first->program);
        profile_writer_site(writer, first->site);
        put_tables(writer, grids, tables.at, tables.count);
    }
    ARRAY_FREE(tables);
}

/* Errors may well be alike, as with one seed and one program, so margins add up in full. */
static void put_margins(struct profile_writer *writer, const struct batch *batch, uint32_t grid,
                        enum counter counter)
{
    uint64_t cells[GRID_MAX_CELLS] = {0};
    for (size_t i = 0; i < batch->count; i++) {
        const struct profile_grid *input = &batch->inputs[i]->profile.grids.at[grid];
        for (uint32_t cell = 0; input->totals[counter] && cell < grid_cells(&input->shape); cell++)
            cells[cell] += input->totals[counter][cell];
    }
    profile_writer_margins(writer, grid, counter, cells);
}

static void put_curve(struct profile_writer *writer, const struct batch *batch,
                      const struct curve *first)
{
    struct curve sum = {.stream = first->stream, .line_bytes = first->line_bytes};
    *ARRAY_PUSH(sum.points) = (struct curve_point){.lines = 1};
    for (size_t i = 0; i < batch->count; i++) {
        struct curve before = sum;
        sum = curve_sum(&before,
                        profile_curve(&batch->inputs[i]->profile, sum.stream, sum.line_bytes));
        ARRAY_FREE(before.points);
    }
    profile_writer_curve(writer, &sum);
    ARRAY_FREE(sum.points);
}

static bool to_memory(void *context, const void *bytes, size_t count)
{
    return fwrite(bytes, 1, count, context) == count;
}

static bool has_other_program(const struct sum *sum, const char *program)
{
    const uint32_t name = catalog_add_name(sum->catalog, program);
    for (size_t i = 0; i < sum->entries.count; i++)
        if (sum->entries.at[i].program != name)
            return true;
    return false;
}

static bool write_sum(const struct batch *batch, FILE *memory)
{
    const struct profile *first = &batch->inputs[0]->profile;
    struct grid *grids = allocate(first->grids.count, sizeof *grids);
    for (size_t i = 0; i < first->grids.count; i++)
        grids[i] = first->grids.at[i].shape;
    struct sum sum = {.catalog = catalog_create()};
    enum profile_version version = PROFILE_PLAIN;
    for (size_t i = 0; i < batch->count; i++) {
        const struct profile *input = &batch->inputs[i]->profile;
        add_entries(&sum, batch->inputs[i]);
        version = input->version > version ? input->version : version;
    }
    const bool names_programs = has_other_program(&sum, batch->inputs[0]->program);
    version = names_programs && version < PROFILE_CALLS ? PROFILE_CALLS : version;

    struct profile_writer *writer = profile_writer_begin(version, to_memory, memory);
    merge_put_properties(writer, (struct merge_inputs){batch->inputs, batch->count});
    if (version > PROFILE_VARIABLES && batch->inputs[0]->has_variables)
        profile_writer_property(writer, "variables", "yes");
    profile_writer_layout(writer, grids, (uint32_t)first->grids.count, first->reference,
                          sum.catalog);
    for (uint32_t i = 1; sum.variable_bytes.at && i < catalog_variable_count(sum.catalog); i++)
        profile_writer_variable(writer, catalog_variable(sum.catalog, i), sum.variable_bytes.at[i]);
    put_sites(writer, grids, &sum, names_programs);
    for (uint32_t grid = 0; grid < first->grids.count; grid++)
        for (enum counter counter = 0; counter < COUNTER_COUNT; counter++)
            if (!counter_is_of_sites(counter))
                put_margins(writer, batch, grid, counter);
    for (size_t i = 0; i < first->curves.count; i++)
        put_curve(writer, batch, &first->curves.at[i]);
    profile_writer_losses(writer, &sum.losses);
    profile_writer_evictions(writer, &sum.evictions);
    profile_writer_calls(writer, sum.calls.at, sum.calls.capacity);
    ARRAY_FREE(sum.calls);
    losses_free(&sum.losses);
    evictions_free(&sum.evictions);
    ARRAY_FREE(sum.variable_bytes);
    ARRAY_FREE(sum.entries);
    catalog_destroy(sum.catalog);
    free(grids);
    return profile_writer_end(writer);
}

/* Leaves the sum as the batch's only input, and returns its length. */
static size_t fold(struct batch *batch)
{
    char *bytes = NULL;
    size_t count = 0;
    FILE *memory = open_memstream(&bytes, &count);
    if (!memory || !write_sum(batch, memory) || fclose(memory))
        host_fail("out of memory");
    const char *path = batch->inputs[0]->path;
    while (batch->count)
        results_free(batch->inputs[--batch->count]);
    struct profile profile;
    struct profile_error error = profile_parse(&profile, bytes, count);
    if (error.fault)
        fail("cannot merge: in the sum, %s", error.reason);
    batch->inputs[batch->count++] = results_adopt(path, profile, bytes);
    return count;
}

struct results *merge_profiles(char *const *paths, size_t *byte_count)
{
    struct batch batch = {.inputs = {results_load(*paths)}, .count = 1};
    while (*++paths) {
        if (batch.count == BATCH)
            fold(&batch);
        struct results *next = results_load(*paths);
        batch.inputs[batch.count++] = next;
        require_compatible(batch.inputs[0], next);
    }
    *byte_count = fold(&batch);
    return batch.inputs[0];
}
