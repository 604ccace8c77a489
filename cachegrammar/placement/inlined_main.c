#include "placement/inlined_main.h"

#include "placement/debug_entries.h"

#include <dwarf.h>
#include <string.h>

static void add_if_main(void *context, Dwarf_Die *entry)
{
    struct inlined_main *inlined = context;
    if (dwarf_tag(entry) != DW_TAG_inlined_subroutine ||
        strcmp(debug_entry_text(entry, DW_AT_name), "main") != 0)
        return;
    Dwarf_Addr base, first, end;
    for (ptrdiff_t at = 0; (at = dwarf_ranges(entry, at, &base, &first, &end)) > 0;)
        if (first < end)
            *ARRAY_PUSH(inlined->ranges) = (struct address_range){first, end - 1};
}

static void search_unit(void *inlined, Dwarf_Die *unit)
{
    debug_entries_visit(unit, add_if_main, inlined);
}

struct inlined_main inlined_main_find(struct image *image)
{
    struct inlined_main inlined = {0};
    debug_units_visit(image, search_unit, &inlined);
    return inlined;
}

bool inlined_main_holds(const struct inlined_main *inlined, uint64_t address)
{
    for (size_t i = 0; i < inlined->ranges.count; i++)
        if (address >= inlined->ranges.at[i].first && address <= inlined->ranges.at[i].last)
            return true;
    return false;
}
