#include "tool/counted.h"

#include "base/patterns.h"
#include "tool/elf_symbols.h"
#include "tool/object_files.h"
#include "tool/options.h"

struct counted counted;

static ARRAY(bool) toggle_matched;

static bool match_name(const char *function)
{
    ARRAY_RESERVE(toggle_matched, options.toggles.values.count);
    bool any = false;
    for (size_t i = 0; i < options.toggles.values.count; i++)
        if (pattern_matches_function(options.toggles.values.at[i], function))
            any = toggle_matched.at[i] = true;
    return any;
}

struct object {
    const struct elf_file *file;
    struct elf_symbols symbols;
};

static const struct elf_symbols *symbols_of(const char *path)
{
    static ARRAY(struct object) objects;
    const struct elf_file *file = object_files_of(path).own;
    for (size_t i = 0; i < objects.count; i++)
        if (objects.at[i].file == file)
            return &objects.at[i].symbols;
    struct object *object = ARRAY_PUSH(objects);
    *object = (struct object){file, elf_symbols_read(path)};
    return &object->symbols;
}

/* Valgrind gives only one name of functions that are aliases, or that the linker has folded. */
bool counted_match_toggles(const char *function, Addr entry)
{
    bool any = match_name(function);
    const char *path;
    if (!options.toggles.values.count || !VG_(get_objname)(VG_(current_DiEpoch)(), entry, &path))
        return any;
    const DebugInfo *info = object_files_info(entry, path);
    if (!info)
        return any;
    struct elf_symbol_search search =
        elf_symbols_at(symbols_of(path), entry - (Addr)VG_(DebugInfo_get_text_bias)(info));
    for (const struct elf_symbol *symbol; (symbol = elf_symbols_next(&search));)
        any |= match_name(elf_symbol_readable(symbol));
    return any;
}

bool counted_toggle_has_matched(size_t toggle)
{
    return toggle < toggle_matched.capacity && toggle_matched.at[toggle];
}
