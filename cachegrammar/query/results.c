#include "query/results.h"

#include "files/input_file.h"
#include "query/literal_pools.h"
#include "text/messages.h"
#include "text/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool starts_with(const struct input_file *file, const char *prefix)
{
    return !strncmp(file->bytes, prefix, strlen(prefix));
}

static const char *describe_foreign(const struct input_file *file)
{
    if (starts_with(file, "desc:") || starts_with(file, "# callgrind"))
        return "; it looks like Cachegrind's or Callgrind's output, which cg_annotate or "
               "callgrind_annotate reads";
    if (starts_with(file, "\x1f\x8b") || starts_with(file, "\x28\xb5\x2f\xfd"))
        return "; it is compressed, so unpack it first or pipe it in as '-'";
    if (starts_with(file, "\177ELF"))
        return "; it is a program, which 'cachegrammar run' profiles";
    return "; if it is a trace, 'cachegrammar analyze' makes a profile of it";
}

static _Noreturn void refuse(const char *path, const struct input_file *file,
                             struct profile_error error)
{
    if (!file->count)
        fail("%s is empty, so not a cachegrammar profile", path);
    if (error.fault == PROFILE_FOREIGN)
        fail("%s is not a cachegrammar profile%s", path, describe_foreign(file));
    if (error.fault == PROFILE_NEWER) {
        const char *version = file->bytes + strlen(PROFILE_MAGIC);
        fail("%s has profile format version %.*s, and needs a newer cachegrammar; this one reads "
             "up to version %d",
             path, (int)strspn(version, "0123456789"), version, PROFILE_NEWEST);
    }
    if (error.fault == PROFILE_CUT)
        fail("%s is cut short: it stops after %zu bytes, before the end of the profile", path,
             file->count);
    fail("%s is damaged: %s (byte %zu)", path, error.reason, error.offset);
}

/* Stops early in a foreign file, which may be huge or endless. */
static bool read_file(struct input_file *file, FILE *stream)
{
    return input_file_read(file, stream, strlen(PROFILE_MAGIC)) &&
           (!starts_with(file, PROFILE_MAGIC) || input_file_read(file, stream, SIZE_MAX - 1));
}

struct results *results_load(const char *path)
{
    bool piped = !strcmp(path, "-");
    const char *name = piped ? "standard input" : path;
    FILE *stream = piped ? stdin : fopen(path, "r");
    struct input_file file = {0};
    struct stat status;
    if (!stream || fstat(fileno(stream), &status) || !read_file(&file, stream))
        fail("cannot read %s: %s", name, strerror(errno));
    if (!piped)
        fclose(stream);

    struct profile profile;
    struct profile_error error = profile_parse(&profile, file.bytes, file.count);
    if (error.fault)
        refuse(name, &file, error);
    struct results *results = results_adopt(name, profile, file.bytes);
    results->modified = S_ISREG(status.st_mode) ? status.st_mtime : 0;
    const char *partial = profile_property(&profile, "partial");
    if (partial)
        warning("%s covers only part of the run: %s", name, partial);
    if (results->estimate)
        warning("%s is an estimate: %s", name, results->estimate);
    return results;
}

static int compare_caches(const void *left, const void *right)
{
    const struct cache *a = left;
    const struct cache *b = right;
    if ((a->stream == STREAM_LL) != (b->stream == STREAM_LL))
        return a->stream == STREAM_LL ? 1 : -1;
    if (a->stream != b->stream)
        return ORDER_OF(a->stream, b->stream);
    if (a->geometry.bytes != b->geometry.bytes)
        return ORDER_OF(a->geometry.bytes, b->geometry.bytes);
    if (a->geometry.ways != b->geometry.ways)
        return ORDER_OF(a->geometry.ways, b->geometry.ways);
    return ORDER_OF(a->geometry.line_bytes, b->geometry.line_bytes);
}

static struct cache cache_in(const struct profile *profile, uint32_t number, uint32_t cell)
{
    const struct profile_grid *grid = &profile->grids.at[number];
    const struct grid *shape = &grid->shape;
    struct cache cache = {
        .stream = shape->stream,
        .geometry = grid_cell_geometry(shape, cell),
        .sets = grid_cell_sets(shape, cell),
        .grid = number,
        .cell = cell,
    };
    for (int counter = 0; counter < COUNTER_COUNT; counter++)
        cache.total.of[counter] = grid->totals[counter] ? grid->totals[counter][cell] : 0;
    return cache;
}

/* Before the property "program" there was only the command, in which a blank ends it. */
static const char *name_program(const struct results *results)
{
    const char *command = results_property(results, "command", NULL);
    const char *whole = results_property(
        results, "program", command ? NULL : results_property(results, "trace", "???"));
    char *path =
        whole ? format_text("%s", whole) : format_text("%.*s", (int)strcspn(command, " "), command);
    struct catalog *catalog = results->profile.catalog;
    const uint32_t name = catalog_add_name(catalog, text_base_name(path));
    free(path);
    return catalog_name(catalog, name);
}

struct results *results_adopt(const char *path, struct profile profile, char *bytes)
{
    struct results *results = allocate(1, sizeof *results);
    results->path = path;
    literal_pools_gather(&profile);
    results->profile = profile;
    results->bytes = bytes;
    results->has_causes = profile.curves.count;
    results->has_pseudonyms = !strcmp(results_property(results, "tags", ""), "physical");
    results->has_prefetches = results_property(results, "prefetch", NULL);
    results->has_variables =
        profile.version == PROFILE_VARIABLES ||
        (profile.version > PROFILE_VARIABLES && results_property(results, "variables", NULL));
    results->has_call_graph =
        profile.version >= PROFILE_CALLS && results_property(results, "call-graph", NULL);
    results->functions = allocate(1, sizeof *results->functions);
    results->program = name_program(results);
    results->has_evictions = results_property(results, "evictions", NULL);
    const char *const repeated = results_property(results, "layouts", NULL) ? "layouts" : "seeds";
    if (results_property(results, repeated, NULL))
        results->spread = format_text("%s %s", results_property(results, repeated, NULL), repeated);
    results->sample = results_property(results, "sample", NULL);
    if (results->sample)
        results->estimate = format_text("--sample=%s simulated %s of the trace", results->sample,
                                        results_property(results, "simulated", "a part"));
    results->has_margins = results->sample && !strncmp(results->sample, "sets", strlen("sets"));
    size_t count = 0;
    for (size_t i = 0; i < profile.grids.count; i++)
        count += grid_cells(&profile.grids.at[i].shape);
    results->caches = allocate(count, sizeof *results->caches);
    for (uint32_t i = 0; i < profile.grids.count; i++) {
        const struct profile_grid *grid = &profile.grids.at[i];
        for (uint32_t cell = 0; cell < grid_cells(&grid->shape); cell++)
            results->caches[results->cache_count++] = cache_in(&profile, i, cell);
        results->has_traffic |= grid->totals[COUNTER_BYTES_IN] || grid->totals[COUNTER_BYTES_OUT];
        if (!results->instructions && stream_is_first_level(grid->shape.stream))
            results->instructions =
                counts_instructions(&results->caches[results->cache_count - 1].total);
    }
    qsort(results->caches, count, sizeof *results->caches, compare_caches);
    return results;
}

void results_free(struct results *results)
{
    profile_free(&results->profile);
    functions_free(results->functions);
    free(results->functions);
    free(results->charged_to);
    free(results->caches);
    free(results->estimate);
    free(results->spread);
    free(results->bytes);
    free(results);
}

const char *results_property(const struct results *results, const char *key, const char *otherwise)
{
    const char *value = profile_property(&results->profile, key);
    return value ? value : otherwise;
}

void results_require_variables(const struct results *results)
{
    if (!results->has_variables)
        fail("%s has no variables; to get them, run with --variables=yes%s", results->path,
             results->sample ? ", and leave out --sample" : "");
}

void results_require_call_graph(const struct results *results, const char *who)
{
    if (!results->has_call_graph)
        fail("%s has no call graph, which %s needs; to get it, run with --call-graph=yes "
             "--inlined-functions=yes",
             results->path, who);
}

const struct functions *results_functions(const struct results *results)
{
    if (!results->functions->by_location)
        functions_fill(results->functions, results->profile.catalog,
                       results_property(results, "inlined", NULL));
    return results->functions;
}

const struct function *results_function(const struct results *results, uint32_t location)
{
    const struct functions *functions = results_functions(results);
    return &functions->list.at[functions->by_location[location]];
}

const char *results_short_name(const struct results *results, const char *name)
{
    const struct functions *functions = results_functions(results);
    for (size_t i = 0; i < functions->list.count; i++)
        if (functions->list.at[i].name == name)
            return functions->list.at[i].short_name;
    return name;
}

const char *results_program(const struct results *results, const struct profile_site *site)
{
    return site->program ? catalog_name(results->profile.catalog, site->program) : results->program;
}

const char *results_subject(const struct results *results)
{
    return results_property(results, "command", results_property(results, "trace", results->path));
}

bool results_are_empty(const struct results *results)
{
    for (size_t i = 0; i < results->cache_count; i++)
        if (counts_accesses(&results->caches[i].total))
            return false;
    return !results->instructions;
}

bool results_has_stream(const struct results *results, enum stream stream)
{
    for (size_t i = 0; i < results->profile.grids.count; i++)
        if (results->profile.grids.at[i].shape.stream == stream)
            return true;
    return false;
}

enum stream results_named_stream(const struct results *results, enum stream stream)
{
    return stream == STREAM_L2 && !results_has_stream(results, stream) ? STREAM_LL : stream;
}

enum stream results_data_stream(const struct results *results)
{
    if (results_has_stream(results, STREAM_D))
        return STREAM_D;
    return results_has_stream(results, STREAM_U) ? STREAM_U : results->caches[0].stream;
}

const struct cache *results_find(const struct results *results, enum stream stream,
                                 struct geometry geometry)
{
    struct cache wanted = {.stream = stream, .geometry = geometry};
    return bsearch(&wanted, results->caches, results->cache_count, sizeof wanted, compare_caches);
}

const struct cache *results_reference(const struct results *results, enum stream stream)
{
    return results_find(results, stream, results->profile.reference[stream]);
}

uint64_t results_bytes_out(const struct results *results, const struct cache *cache,
                           const struct counts *counts)
{
    uint64_t bytes = counts->of[COUNTER_BYTES_OUT];
    if (!results->has_traffic &&
        __builtin_mul_overflow(counts->of[COUNTER_WRITEBACKS], cache->geometry.line_bytes, &bytes))
        return UINT64_MAX;
    return bytes;
}
