#include "symbols/atlas.h"

#include <libiberty/demangle.h>
#include <stdlib.h>

const struct loaded_image *atlas_image(const struct atlas *atlas, uint64_t address)
{
    for (size_t i = atlas->images.count; i--;)
        if (image_segment(atlas->images.at[i].image, address - atlas->images.at[i].offset))
            return &atlas->images.at[i];
    return NULL;
}

static uint32_t add_readable_name(struct catalog *catalog, const char *symbol)
{
    char *plain = *symbol == '_' ? cplus_demangle(symbol, DMGL_ANSI | DMGL_PARAMS) : NULL;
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

struct visit {
    struct catalog *catalog;
    struct loaded_image loaded;
    variable_visitor *visit;
    void *context;
};

static void visit_range(const struct visit *visit, struct variable variable,
                        struct address_range range)
{
    const uint64_t offset = visit->loaded.offset;
    if (range.last && range.first + offset <= range.last + offset)
        visit->visit(visit->context, variable,
                     (struct address_range){range.first + offset, range.last + offset});
}

static void visit_symbols(const struct visit *visit, const struct image_symbols *symbols,
                          enum variable_kind kind)
{
    struct catalog *catalog = visit->catalog;
    for (size_t i = 0; i < symbols->list.count; i++) {
        const struct image_symbol *symbol = &symbols->list.at[i];
        if (!symbol->bytes)
            continue;
        struct variable variable = {.kind = kind};
        variable.name = add_readable_name(catalog, symbol->name);
        variable.symbol = catalog_add_name(catalog, symbol->name);
        variable.object = catalog_add_name(catalog, visit->loaded.image->path);
        variable.file = symbol->file ? catalog_add_name(catalog, symbol->file) : 0;
        visit_range(visit, variable,
                    (struct address_range){symbol->address, symbol->address + symbol->bytes - 1});
    }
}

void atlas_visit_variables(const struct atlas *atlas, struct loaded_image loaded,
                           variable_visitor *visit, void *context)
{
    const struct visit own = {atlas->catalog, loaded, visit, context};
    visit_range(&own,
                (struct variable){catalog_add_name(atlas->catalog, "stack"), .ordinal = 1,
                                  .kind = VARIABLE_STACK},
                image_stack(loaded.image));
    visit_range(&own,
                (struct variable){catalog_add_name(atlas->catalog, "heap"), .kind = VARIABLE_HEAP},
                image_heap(loaded.image));
    visit_symbols(&own, &loaded.image->functions, VARIABLE_FUNCTION);
    visit_symbols(&own, &loaded.image->variables, VARIABLE_STATIC);
}
