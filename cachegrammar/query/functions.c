#include "query/functions.h"

#include "base/index.h"
#include "base/short_names.h"
#include "text/messages.h"
#include "text/text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* The code of one name in one file. A file of null stands for the name's first part. */
struct part {
    const char *name, *file;
    uint32_t function;
};

struct parts {
    ARRAY(struct part) list;
    struct index index;
    bool are_apart;
};

static const char *join_catalog(struct catalog *catalog, char *text)
{
    const uint32_t name = catalog_add_name(catalog, text);
    free(text);
    return catalog_name(catalog, name);
}

const char *name_or_object(struct catalog *catalog, uint32_t name, uint32_t object)
{
    if (name || !object)
        return catalog_name(catalog, name);
    return join_catalog(catalog,
                        format_text("??? (%s)", text_base_name(catalog_name(catalog, object))));
}

static struct part part_at(struct catalog *catalog, uint32_t location)
{
    const struct location at = catalog_location(catalog, location);
    const char *name =
        location_is_stripped(at) && at.line
            ? join_catalog(catalog,
                           format_text("??? (%s+0x%" PRIx32 ")",
                                       text_base_name(catalog_name(catalog, at.object)), at.line))
            : name_or_object(catalog, at.function, at.object);
    return (struct part){name, .file = catalog_name(catalog, at.file)};
}

static uint32_t hash_of(struct part part)
{
    return index_hash(index_mix(index_mix(0, (uintptr_t)part.name), (uintptr_t)part.file));
}

static const struct part *find_part(const struct parts *parts, struct part part)
{
    struct index_search search = index_search(&parts->index, hash_of(part));
    for (uint32_t id; (id = index_next(&parts->index, &search));)
        if (parts->list.at[id - 1].name == part.name && parts->list.at[id - 1].file == part.file)
            return &parts->list.at[id - 1];
    return NULL;
}

static void add_part(struct parts *parts, struct part part)
{
    *ARRAY_PUSH(parts->list) = part;
    index_add(&parts->index, hash_of(part), (uint32_t)parts->list.count);
}

/* Only in these languages can two functions have one name. */
static bool is_compiled_alone(const char *file)
{
    static const char *const endings[] = {".c", ".cc", ".cpp", ".cxx", ".c++", ".m", ".s", ".f90"};
    const char *ending = strrchr(file, '.');
    for (size_t i = 0; ending && i < LENGTH_OF(endings); i++)
        if (!strcasecmp(ending, endings[i]))
            return true;
    return false;
}

/* A name in a second source file is a namesake's, unless that code was inlined. Locations are
 * numbered as their code first ran, so inlined code has a neighbour in the function. */
static const struct part *find_relative(const struct parts *parts, struct catalog *catalog,
                                        uint32_t location, struct part part)
{
    for (uint32_t near = location ? location - 1 : 1;
         near <= location + 1 && near < catalog_location_count(catalog); near += 2) {
        const struct part neighbour = part_at(catalog, near);
        const struct part *known = neighbour.name == part.name ? find_part(parts, neighbour) : NULL;
        if (known)
            return known;
    }
    return is_compiled_alone(part.file) ? NULL : find_part(parts, (struct part){.name = part.name});
}

static uint32_t place_part(struct functions *functions, struct parts *parts,
                           struct catalog *catalog, uint32_t location)
{
    struct part part = part_at(catalog, location);
    const struct part *known = find_part(parts, part);
    if (known)
        return known->function;
    const char *object = catalog_name(catalog, catalog_location(catalog, location).object);
    known = parts->are_apart ? NULL : find_relative(parts, catalog, location, part);
    if (known && functions->list.at[known->function].object != object)
        known = NULL;
    part.function = known ? known->function : (uint32_t)functions->list.count;
    if (!known)
        *ARRAY_PUSH(functions->list) = (struct function){part.name, part.name, part.file, object};
    const char **home = &functions->list.at[part.function].file;
    if (*home == catalog_name(catalog, 0) ||
        (is_compiled_alone(part.file) && !is_compiled_alone(*home)))
        *home = part.file;
    add_part(parts, part);
    if (!find_part(parts, (struct part){.name = part.name}))
        add_part(parts, (struct part){part.name, NULL, part.function});
    return part.function;
}

struct shortening {
    struct function *function;
    const char *own; /* the name without its return type */
    size_t common;   /* its length in common with the one before */
};

static int compare_shortenings(const void *left, const void *right)
{
    const struct shortening *a = left, *b = right;
    const char *of_a = a->function->short_name, *of_b = b->function->short_name;
    return of_a == of_b ? strcmp(a->own, b->own) : strcmp(of_a, of_b);
}

static const char *fold_into_catalog(struct catalog *catalog, const char *name,
                                     const size_t *offsets, size_t count)
{
    struct folded_name folded = {0};
    name_fold(&folded, name, offsets, count);
    const uint32_t number = catalog_add_name(catalog, folded.text.at);
    ARRAY_FREE(folded.text);
    return catalog_name(catalog, number);
}

/* These fold alike, and are sorted. So what one has in common with another is the least that any
 * two neighbours between them have. */
static void tell_apart(struct catalog *catalog, struct shortening *alike, size_t count)
{
    ARRAY(size_t) offsets = {0};
    for (size_t i = 1; i < count; i++)
        alike[i].common = names_common_length(alike[i - 1].own, alike[i].own);
    for (size_t i = 0; i < count; i++, offsets.count = 0) {
        for (size_t j = i, least = SIZE_MAX; j > 0; j--)
            if (alike[j].common < least)
                *ARRAY_PUSH(offsets) = least = alike[j].common;
        for (size_t j = i + 1, least = SIZE_MAX; j < count; j++)
            if (alike[j].common < least)
                *ARRAY_PUSH(offsets) = least = alike[j].common;
        alike[i].function->short_name =
            fold_into_catalog(catalog, alike[i].own, offsets.at, offsets.count);
    }
    ARRAY_FREE(offsets);
}

static void shorten_names(struct functions *functions, struct catalog *catalog)
{
    const size_t count = functions->list.count;
    struct shortening *all = allocate(count, sizeof *all);
    for (size_t i = 0; i < count; i++) {
        struct function *function = &functions->list.at[i];
        all[i] = (struct shortening){function, .own = name_without_return_type(function->name)};
        function->short_name = fold_into_catalog(catalog, all[i].own, NULL, 0);
    }
    qsort(all, count, sizeof *all, compare_shortenings);
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && all[end].function->short_name == all[first].function->short_name)
            end++;
        if (end - first > 1)
            tell_apart(catalog, all + first, end - first);
    }
    free(all);
}

void functions_fill(struct functions *functions, struct catalog *catalog, bool names_inlined)
{
    struct parts parts = {.are_apart = names_inlined};
    ARRAY_RESERVE(parts.list, 1);
    functions->by_location =
        allocate(catalog_location_count(catalog), sizeof *functions->by_location);
    for (uint32_t location = 0; location < catalog_location_count(catalog); location++)
        functions->by_location[location] = place_part(functions, &parts, catalog, location);
    ARRAY_FREE(parts.list);
    index_free(&parts.index);
    shorten_names(functions, catalog);
}

void functions_free(struct functions *functions)
{
    ARRAY_FREE(functions->list);
    free(functions->by_location);
}
