#include "symbols/atlas.h"

#include "base/patterns.h"
#include "symbols/lines.h"

#include <libiberty/demangle.h>
#include <stdlib.h>

const struct loaded_image *atlas_image(const struct atlas *atlas, uint64_t address)
{
    for (size_t i = atlas->images.count; i--;)
        if (image_segment(atlas->images.at[i].image, address - atlas->images.at[i].offset))
            return &atlas->images.at[i];
    return NULL;
}

/* Null if it is not mangled. */
static char *demangle(const char *symbol)
{
    return *symbol == '_' ? cplus_demangle(symbol, DMGL_ANSI | DMGL_PARAMS) : NULL;
}

static uint32_t add_readable_name(struct catalog *catalog, const char *symbol)
{
    char *plain = demangle(symbol);
    const uint32_t name = catalog_add_name(catalog, plain ? plain : symbol);
    free(plain);
    return name;
}

uint32_t atlas_locate(const struct atlas *atlas, uint64_t address)
{
    const struct loaded_image *loaded = atlas_image(atlas, address);
    if (!loaded)
        return 0;
    address -= loaded->offset;
    const struct image_symbol *function = image_function(loaded->image, address);
    struct location location = {.object = catalog_add_name(atlas->catalog, loaded->image->path)};
    const char *file;
    if (function)
        location.function = add_readable_name(atlas->catalog, function->name);
    if (image_line(loaded->image, address, &file, &location.line))
        location.file = catalog_add_name(atlas->catalog, file);
    if (location_is_stripped(location))
        location.line = (uint32_t)(address - address % STRIPPED_STRETCH_BYTES);
    return catalog_add_location(atlas->catalog, location);
}

const struct image_symbol *atlas_function_at(const struct atlas *atlas, uint64_t address)
{
    const struct loaded_image *loaded = atlas_image(atlas, address);
    const struct image_symbol *function =
        loaded ? image_function(loaded->image, address - loaded->offset) : NULL;
    return function && function->address == address - loaded->offset ? function : NULL;
}

static bool symbol_matches(const struct image_symbol *symbol, const char *pattern)
{
    char *plain = demangle(symbol->name);
    const bool matches = pattern_matches_function(pattern, plain ? plain : symbol->name);
    free(plain);
    return matches;
}

bool atlas_entry_matches(const struct atlas *atlas, uint64_t address, const char *pattern)
{
    const struct loaded_image *loaded = atlas_image(atlas, address);
    if (!loaded)
        return false;
    address -= loaded->offset;
    const struct image_symbol *function = image_function(loaded->image, address), *alias = NULL;
    bool matches = function && function->address == address && symbol_matches(function, pattern);
    while (function && !matches && (alias = image_next_alias(loaded->image, address, alias)))
        matches =
            alias->is_code && alias->section == function->section && symbol_matches(alias, pattern);
    return matches;
}

struct visit {
    struct catalog *catalog;
    struct loaded_image loaded;
    const struct variable_visitor *visitor;
    struct address_range stack, heap;
};

static bool visit_range(const struct visit *visit, struct variable variable,
                        struct address_range range)
{
    const uint64_t offset = visit->loaded.offset;
    if (!range.last || range.first + offset > range.last + offset)
        return false;
    visit->visitor->add(visit->visitor->context, variable,
                        (struct address_range){range.first + offset, range.last + offset});
    return true;
}

/* Start-up code may have labels for the room that it reserves. */
static bool is_reserved_room(const struct visit *visit, const struct image_symbol *symbol)
{
    return symbol->is_label && ((visit->stack.last && symbol_holds(symbol, visit->stack.last)) ||
                                (visit->heap.last && symbol_holds(symbol, visit->heap.first)));
}

static void visit_symbols(const struct visit *visit, const struct image_symbols *symbols,
                          enum variable_kind kind)
{
    struct catalog *catalog = visit->catalog;
    const struct image *image = visit->loaded.image;
    for (size_t i = 0; i < symbols->list.count; i++) {
        const struct image_symbol *symbol = &symbols->list.at[i];
        const struct address_range range = {symbol->address, symbol->address + symbol->bytes - 1};
        if (!symbol->bytes || is_reserved_room(visit, symbol))
            continue;
        struct variable variable = {.kind = kind};
        variable.name = add_readable_name(catalog, symbol->name);
        variable.symbol = catalog_add_name(catalog, symbol->name);
        variable.object = catalog_add_name(catalog, image->path);
        variable.file = symbol->file ? catalog_add_name(catalog, symbol->file) : 0;
        if (!visit_range(visit, variable, range))
            continue;
        for (const struct image_symbol *alias = NULL;
             (alias = image_next_alias(image, symbol->address, alias));)
            if (alias->is_code == symbol->is_code)
                visit->visitor->add_alias(visit->visitor->context,
                                          add_readable_name(catalog, alias->name));
    }
}

void atlas_visit_variables(const struct atlas *atlas, struct loaded_image loaded,
                           const struct variable_visitor *visitor)
{
    const struct visit own = {atlas->catalog, loaded, visitor, image_stack(loaded.image),
                              image_heap(loaded.image)};
    visit_range(&own,
                (struct variable){catalog_add_name(atlas->catalog, "stack"), .ordinal = 1,
                                  .kind = VARIABLE_STACK},
                own.stack);
    visit_range(&own,
                (struct variable){catalog_add_name(atlas->catalog, "heap"), .kind = VARIABLE_HEAP},
                own.heap);
    visit_symbols(&own, &loaded.image->functions, VARIABLE_FUNCTION);
    visit_symbols(&own, &loaded.image->variables, VARIABLE_STATIC);
}
