#include "profile/catalog.h"

#include "base/array.h"
#include "base/index.h"
#include "base/words.h"

enum {
    SHELF_BYTES = 1 << 16
};

/* Names are packed on shelves that never move, so that their addresses last. */
struct shelf {
    char *text;
    size_t used, bytes;
};

/* The indexes know each entry by its number plus one. */
struct catalog {
    ARRAY(struct shelf) shelves;
    ARRAY(const char *) names;
    ARRAY(struct location) locations;
    ARRAY(struct path) paths;
    ARRAY(struct variable) variables;
    struct index name_index, location_index, path_index, variable_index;
};

struct catalog *catalog_create(void)
{
    struct catalog *catalog = host_alloc(sizeof *catalog);
    catalog_add_name(catalog, "???");
    catalog_add_location(catalog, (struct location){0});
    /* Not indexed: a call from "???" alone is a path of its own. */
    *ARRAY_PUSH(catalog->paths) = (struct path){0};
    catalog_add_variable(catalog, (struct variable){0});
    return catalog;
}

void catalog_destroy(struct catalog *catalog)
{
    for (size_t i = 0; i < catalog->shelves.count; i++)
        host_free(catalog->shelves.at[i].text, catalog->shelves.at[i].bytes);
    ARRAY_FREE(catalog->shelves);
    ARRAY_FREE(catalog->names);
    ARRAY_FREE(catalog->locations);
    ARRAY_FREE(catalog->paths);
    ARRAY_FREE(catalog->variables);
    index_free(&catalog->variable_index);
    index_free(&catalog->name_index);
    index_free(&catalog->location_index);
    index_free(&catalog->path_index);
    host_free(catalog, sizeof *catalog);
}

static const char *shelve(struct catalog *catalog, const char *text, size_t bytes)
{
    size_t count = catalog->shelves.count;
    struct shelf *shelf = count ? &catalog->shelves.at[count - 1] : NULL;
    if (!shelf || shelf->bytes - shelf->used < bytes) {
        size_t room = bytes > SHELF_BYTES ? bytes : SHELF_BYTES;
        shelf = ARRAY_PUSH(catalog->shelves);
        *shelf = (struct shelf){.text = host_alloc(room), .bytes = room};
    }
    char *copy = shelf->text + shelf->used;
    __builtin_memcpy(copy, text, bytes);
    shelf->used += bytes;
    return copy;
}

static uint32_t enter(struct index *index, uint32_t hash, size_t count)
{
    index_add(index, hash, (uint32_t)count);
    return (uint32_t)count - 1;
}

uint32_t catalog_add_name(struct catalog *catalog, const char *text)
{
    uint64_t state = 0;
    size_t length = 0;
    for (; text[length]; length++)
        state = index_mix(state, (uint8_t)text[length]);
    struct index_search search = index_search(&catalog->name_index, index_hash(state));
    for (uint32_t id; (id = index_next(&catalog->name_index, &search));)
        if (same_text(catalog->names.at[id - 1], text))
            return id - 1;
    const char *copy = shelve(catalog, text, length + 1);
    *ARRAY_PUSH(catalog->names) = copy;
    return enter(&catalog->name_index, search.hash, catalog->names.count);
}

uint32_t catalog_add_location(struct catalog *catalog, struct location location)
{
    uint64_t state = index_mix(0, (uint64_t)location.object << 32 | location.file);
    state = index_mix(state, (uint64_t)location.function << 32 | location.line);
    state = index_mix(state, location.inlined_at);
    struct index_search search = index_search(&catalog->location_index, index_hash(state));
    for (uint32_t id; (id = index_next(&catalog->location_index, &search));) {
        struct location known = catalog->locations.at[id - 1];
        if (known.line == location.line && known.function == location.function &&
            known.file == location.file && known.object == location.object &&
            known.inlined_at == location.inlined_at)
            return id - 1;
    }
    *ARRAY_PUSH(catalog->locations) = location;
    return enter(&catalog->location_index, search.hash, catalog->locations.count);
}

uint32_t catalog_add_path(struct catalog *catalog, struct path path)
{
    uint32_t hash = index_hash(index_mix(index_mix(0, (uint64_t)path.caller << 32 | path.outer),
                                         (uint64_t)path.call << 32 | path.callee));
    struct index_search search = index_search(&catalog->path_index, hash);
    for (uint32_t id; (id = index_next(&catalog->path_index, &search));) {
        struct path known = catalog->paths.at[id - 1];
        if (known.caller == path.caller && known.outer == path.outer && known.call == path.call &&
            known.callee == path.callee && known.is_tail_call == path.is_tail_call)
            return id - 1;
    }
    *ARRAY_PUSH(catalog->paths) = path;
    return enter(&catalog->path_index, hash, catalog->paths.count);
}

static uint32_t hash_variable(struct variable variable)
{
    const uint64_t state = index_mix(0, (uint64_t)variable.name << 32 | variable.object);
    return index_hash(index_mix(state, (uint64_t)variable.file << 32 | variable.ordinal));
}

uint32_t catalog_add_variable(struct catalog *catalog, struct variable variable)
{
    struct index_search search = index_search(&catalog->variable_index, hash_variable(variable));
    for (uint32_t id; (id = index_next(&catalog->variable_index, &search));)
        if (!__builtin_memcmp(&catalog->variables.at[id - 1], &variable, sizeof variable))
            return id - 1;
    *ARRAY_PUSH(catalog->variables) = variable;
    return enter(&catalog->variable_index, search.hash, catalog->variables.count);
}

void catalog_replace_variable(struct catalog *catalog, uint32_t number, struct variable variable)
{
    index_remove(&catalog->variable_index, hash_variable(catalog->variables.at[number]),
                 number + 1);
    index_add(&catalog->variable_index, hash_variable(variable), number + 1);
    catalog->variables.at[number] = variable;
}

uint32_t catalog_variable_count(const struct catalog *catalog)
{
    return (uint32_t)catalog->variables.count;
}

struct variable catalog_variable(const struct catalog *catalog, uint32_t variable)
{
    return catalog->variables.at[variable];
}

bool catalog_is_alias(const struct catalog *catalog, uint32_t variable)
{
    if (!variable || variable >= catalog->variables.count)
        return false;
    struct variable own = catalog->variables.at[variable];
    const struct variable *before = &catalog->variables.at[variable - 1];
    own.name = before->name;
    return (own.kind == VARIABLE_STATIC || own.kind == VARIABLE_FUNCTION) && own.symbol &&
           !__builtin_memcmp(&own, before, sizeof own);
}

uint32_t catalog_name_count(const struct catalog *catalog)
{
    return (uint32_t)catalog->names.count;
}

uint32_t catalog_location_count(const struct catalog *catalog)
{
    return (uint32_t)catalog->locations.count;
}

uint32_t catalog_path_count(const struct catalog *catalog)
{
    return (uint32_t)catalog->paths.count;
}

const char *catalog_name(const struct catalog *catalog, uint32_t name)
{
    return catalog->names.at[name];
}

struct location catalog_location(const struct catalog *catalog, uint32_t location)
{
    return catalog->locations.at[location];
}

struct path catalog_path(const struct catalog *catalog, uint32_t path)
{
    return catalog->paths.at[path];
}
