#include "tool/inlining.h"

#include "tool/dwarf_numbers.h"
#include "tool/dwarf_ranges.h"
#include "tool/dwarf_scopes.h"

struct inlining_object {
    const struct elf_file *file;
    struct dwarf *dwarf;
    struct range_map units; /* for each address, a place in the DWARF's list plus 1 */
};

static void warn_of_split(const char *path)
{
    struct text name = {0};
    text_add_printable(&name, path);
    VG_(umsg)("Warning: the inlined functions of %s are not known.\n", text_string(&name));
    VG_(umsg)("Compile it without -gsplit-dwarf.\n");
    text_free(&name);
}

static const struct inlining_object *object_of(const char *path)
{
    static ARRAY(struct inlining_object *) known;
    const struct object_files files = object_files_of(path);
    for (size_t i = 0; i < known.count; i++)
        if (known.at[i]->file == files.own)
            return known.at[i];
    struct inlining_object *object = *ARRAY_PUSH(known) = host_alloc(sizeof *object);
    object->file = files.own;
    object->dwarf = dwarf_read(files);
    range_map_init(&object->units);
    bool is_split = false;
    for (uint32_t i = 0; i < object->dwarf->units.count; i++) {
        const struct dwarf_entry *root = &object->dwarf->units.at[i]->root;
        is_split |= root->values[DWARF_DWO_NAME].form != 0;
        if (root->unit)
            dwarf_mark_ranges(root, &object->units, i + 1);
    }
    if (is_split)
        warn_of_split(path);
    return object;
}

static struct dwarf_entry code_at(struct inlining_memo *memo, Addr address)
{
    const char *path;
    const DebugInfo *loaded = VG_(get_objname)(VG_(current_DiEpoch)(), address, &path)
                                  ? object_files_info(address, path)
                                  : NULL;
    if (loaded != memo->loaded)
        *memo = (struct inlining_memo){loaded, loaded ? object_of(path) : NULL};
    if (!loaded)
        return (struct dwarf_entry){0};
    address -= (Addr)VG_(DebugInfo_get_text_bias)(loaded);
    const uint32_t unit = range_map_at(&memo->object->units, address).value;
    return unit ? dwarf_code_at(memo->object->dwarf->units.at[unit - 1], address)
                : (struct dwarf_entry){0};
}

void inlining_look_up(struct inlining_memo *memo, struct catalog *catalog, Addr address,
                      inlined_frames *frames)
{
    static struct text path;
    struct location at = {0};
    frames->count = 0;
    for (struct dwarf_entry entry = code_at(memo, address); entry.unit;
         entry = dwarf_parent(&entry)) {
        const bool is_inlined = entry.tag == TAG_INLINED_SUBROUTINE;
        const char *name = is_inlined ? dwarf_name(&entry) : NULL;
        at.function = name ? catalog_add_name(catalog, name) : 0;
        *ARRAY_PUSH(*frames) = (struct inlined_frame){at, entry};
        if (!is_inlined)
            return;
        text_cut(&path, 0);
        dwarf_add_call_file(&path, &entry);
        at.file = path.bytes.count ? catalog_add_name(catalog, text_string(&path)) : 0;
        at.line = (uint32_t)entry.values[DWARF_CALL_LINE].number;
    }
}

bool inlining_has_dwarf(const struct inlining_memo *memo)
{
    return memo->object && memo->object->dwarf->units.count;
}
