#include "tool/names.h"

#include "tool/options.h"
#include "tool/perf_map.h"
#include "tool/stripped.h"
#include "tool/text.h"

static struct catalog *catalog;
static struct text scratch;

struct catalog *names_catalog(void)
{
    if (!catalog)
        catalog = catalog_create();
    return catalog;
}

static uint32_t add_name(const char *name)
{
    return catalog_add_name(names_catalog(), name);
}

static void look_up_symbol(struct names_memo *memo, DiEpoch epoch, Addr address)
{
    const char *symbol = NULL;
    if (!VG_(get_fnname_raw)(epoch, address, &symbol))
        symbol = NULL;
    if (symbol == memo->symbol && (symbol || address == memo->next_address))
        return;
    const char *name;
    memo->symbol = symbol;
    memo->symbol_name = symbol && VG_(get_fnname)(epoch, address, &name) ? add_name(name) : 0;
    memo->object = VG_(get_objname)(epoch, address, &name) ? add_name(name) : 0;
}

static void look_up_line(struct names_memo *memo, DiEpoch epoch, Addr address)
{
    const char *file;
    const char *directory;
    UInt line;
    if (!VG_(get_filename_linenum)(epoch, address, &file, &directory, &line)) {
        memo->file = NULL;
        memo->location.file = memo->location.line = 0;
        return;
    }
    memo->location.line = line;
    if (memo->file && file == memo->file && directory == memo->directory)
        return;
    memo->file = file;
    memo->directory = directory;
    text_cut(&scratch, 0);
    if (*directory && *file != '/') {
        text_add_bytes(&scratch, directory, VG_(strlen)(directory));
        text_add_bytes(&scratch, "/", 1);
    }
    text_add_bytes(&scratch, file, VG_(strlen)(file));
    memo->location.file = add_name(text_string(&scratch));
}

/* A call graph has the outer frames in the location, and --callers has them in the path. */
static void look_up_inlined(struct names_memo *memo, Addr address)
{
    static inlined_frames frames;
    inlining_look_up(&memo->inlining, names_catalog(), address, &frames);
    for (size_t i = frames.count; i--;) {
        struct location frame = frames.at[i].at;
        frame.object = memo->location.object;
        frame.function = frame.function ? frame.function : memo->symbol_name;
        frame.inlined_at = memo->location.inlined_at;
        if (!i)
            memo->location.function = frame.function;
        else if (options.setup.has_call_graph)
            memo->location.inlined_at = catalog_add_location(catalog, frame);
        else if (options.callers)
            memo->inlined_into = catalog_add_path(
                catalog, (struct path){frame.function, .outer = memo->inlined_into});
    }
}

static void look_up_unnamed(struct names_memo *memo, Addr address)
{
    struct location *now = &memo->location;
    if (memo->object) {
        const struct stripped_place place =
            stripped_place(address, memo->object, catalog_name(catalog, memo->object));
        now->line = place.start;
        memo->is_unnamed_entry = place.is_entry;
    }
    if (now->line)
        return;
    if (!memo->next_address)
        perf_map_catch_up();
    const struct jit_function function = perf_map_find(address);
    if (!function.name)
        return;
    now->function = add_name(function.name);
    now->object = add_name("(JIT)");
    memo->is_unnamed_entry = function.start == address;
}

static void look_up_plainly(struct names_memo *memo, Addr address)
{
    DiEpoch epoch = VG_(current_DiEpoch)();
    struct location *now = &memo->location;
    look_up_symbol(memo, epoch, address);
    look_up_line(memo, epoch, address);
    now->function = memo->symbol_name;
    now->object = memo->object;
    memo->inlined_into = now->inlined_at = 0;
    memo->is_unnamed_entry = false;
    if (!now->function && !now->file)
        look_up_unnamed(memo, address);
}

uint32_t names_locate(struct names_memo *memo, Addr address, UInt bytes)
{
    const struct location last = memo->location, *now = &memo->location;
    look_up_plainly(memo, address);
    if (options.inlined_functions && memo->file)
        look_up_inlined(memo, address);
    memo->next_address = address + bytes;
    if (__builtin_memcmp(now, &last, sizeof last) != 0)
        memo->number = catalog_add_location(names_catalog(), *now);
    return memo->number;
}

struct location names_of_symbol_and_line(Addr address)
{
    struct names_memo memo = {0};
    look_up_plainly(&memo, address);
    return memo.location;
}

uint32_t names_outermost(uint32_t location)
{
    for (uint32_t outer; (outer = catalog_location(names_catalog(), location).inlined_at);)
        location = outer;
    return location;
}

uint32_t names_for_people(struct location location)
{
    if (location.function || !location.object)
        return location.function;
    text_cut(&scratch, 0);
    text_add(&scratch, "??? (%s", VG_(basename)(catalog_name(catalog, location.object)));
    if (location_is_stripped(location) && location.line)
        text_add(&scratch, "+0x%x", location.line);
    text_add(&scratch, ")");
    return add_name(text_string(&scratch));
}

uint32_t names_as_caller(struct location location)
{
    location.line = 0;
    return names_for_people(location);
}
