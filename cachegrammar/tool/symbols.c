#include "tool/symbols.h"

#include "tool/architecture.h"
#include "tool/elf_symbols.h"
#include "tool/feed.h"
#include "tool/heap.h"
#include "tool/names.h"
#include "tool/options.h"
#include "tool/places.h"

static ARRAY(Addr) loaded; /* where the code of each object begins */

struct loading {
    uint32_t object;
    PtrdiffT bias;
    struct index seen; /* variables, so that namesakes get ordinals */
    struct elf_symbols symbols;
};

static bool is_seen(const struct loading *loading, uint32_t variable)
{
    struct index_search search = index_search(&loading->seen, index_hash(variable));
    for (uint32_t id; (id = index_next(&loading->seen, &search));)
        if (id == variable)
            return true;
    return false;
}

static size_t underscores(const char *symbol)
{
    return VG_(strspn)(symbol, "_");
}

static bool is_alias(const struct elf_symbol *a, const struct elf_symbol *b)
{
    return a != b && a->bytes == b->bytes && a->is_function == b->is_function;
}

/* Of several names for the same bytes, the first with the fewest leading underscores stands. */
static bool gives_way(const struct loading *loading, const struct elf_symbol *symbol)
{
    struct elf_symbol_search search = elf_symbols_at(&loading->symbols, symbol->address);
    for (const struct elf_symbol *other; (other = elf_symbols_next(&search));)
        if (is_alias(other, symbol) &&
            underscores(other->name) < underscores(symbol->name) + (other < symbol))
            return true;
    return false;
}

static void add_aliases(const struct loading *loading, const struct elf_symbol *symbol,
                        struct variable variable)
{
    struct catalog *catalog = names_catalog();
    struct elf_symbol_search search = elf_symbols_at(&loading->symbols, symbol->address);
    for (const struct elf_symbol *other; (other = elf_symbols_next(&search));) {
        if (!is_alias(other, symbol))
            continue;
        const uint32_t next = catalog_variable_count(catalog);
        variable.name = catalog_add_name(catalog, elf_symbol_readable(other));
        if (catalog_add_variable(catalog, variable) != next)
            continue;
        if (catalog_is_alias(catalog, next))
            feed_add_alias(catalog_name(catalog, variable.name), variable.kind);
        else /* a library that was built anew has gained it */
            feed_add_variable(catalog_name(catalog, variable.name), variable.kind);
    }
}

static void take_symbol(struct loading *loading, const struct elf_symbol *symbol)
{
    struct catalog *catalog = names_catalog();
    const char *name = elf_symbol_readable(symbol);
    Addr address = symbol->address + (Addr)loading->bias;
    if (symbol->is_function)
        address &= ~(Addr)THUMB_BIT;
    if (symbol->is_function)
        heap_consider(symbol->name, name, address, symbol->file != NULL);
    if (gives_way(loading, symbol))
        return;
    struct variable variable = {.object = loading->object,
                                .kind = symbol->is_function ? VARIABLE_FUNCTION : VARIABLE_STATIC};
    variable.name = catalog_add_name(catalog, name);
    variable.symbol = catalog_add_name(catalog, symbol->name);
    variable.file = symbol->file ? catalog_add_name(catalog, symbol->file) : 0;
    uint32_t number = places_variable(variable);
    for (; is_seen(loading, number); number = places_variable(variable))
        variable.ordinal++;
    index_add(&loading->seen, index_hash(number), number);
    add_aliases(loading, symbol, variable);
    places_own(number, address, symbol->bytes);
}

static bool is_new(Addr code)
{
    for (size_t i = 0; i < loaded.count; i++)
        if (loaded.at[i] == code)
            return false;
    const NSegment *segment = VG_(am_find_nsegment)(code);
    return segment && segment->kind == SkFileC;
}

/* Valgrind may reorder its list when it is asked for a name, which is not done here. */
void symbols_catch_up(void)
{
    if (!options.setup.variables.are_kept)
        return;
    for (const DebugInfo *object = NULL; (object = VG_(next_DebugInfo)(object));) {
        const char *path = VG_(DebugInfo_get_filename)(object);
        if (!is_new(VG_(DebugInfo_get_text_avma)(object)))
            continue;
        *ARRAY_PUSH(loaded) = VG_(DebugInfo_get_text_avma)(object);
        struct loading loading = {catalog_add_name(names_catalog(), path),
                                  VG_(DebugInfo_get_text_bias)(object), .seen = {0}};
        loading.symbols = elf_symbols_read(path);
        for (size_t i = 0; i < loading.symbols.list.count; i++)
            take_symbol(&loading, &loading.symbols.list.at[i]);
        elf_symbols_free(&loading.symbols);
        index_free(&loading.seen);
        feed_drain(); /* the functions must be placed before their blocks come */
    }
}

void symbols_unmap(Addr first, SizeT bytes)
{
    for (size_t i = loaded.count; i--;)
        if (loaded.at[i] - first < bytes)
            loaded.at[i] = loaded.at[--loaded.count];
    heap_unmap(first, bytes);
    places_unmap(first, bytes);
}
