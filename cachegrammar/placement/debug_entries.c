#include "placement/debug_entries.h"

#include "symbols/compressed.h"

enum {
    MOST_DEPTH = 64 /* so that a damaged file cannot exhaust the stack */
};

void debug_units_visit(struct image *image, debug_entry_visitor *visit, void *context)
{
    Dwarf *dwarf = dwarf_begin_elf(image_dwarf_file(image), DWARF_C_READ, NULL);
    Dwarf_Die root;
    uint8_t type;
    for (Dwarf_CU *unit = NULL;
         dwarf && !dwarf_get_units(dwarf, unit, &unit, NULL, &type, &root, NULL);)
        if (type)
            visit(context, &root);
    dwarf_end(dwarf);
}

static void descend(Dwarf_Die *parent, unsigned depth, debug_entry_visitor *visit, void *context)
{
    Dwarf_Die entry;
    for (bool is_there = depth < MOST_DEPTH && !dwarf_child(parent, &entry); is_there;
         is_there = !dwarf_siblingof(&entry, &entry)) {
        visit(context, &entry);
        descend(&entry, depth + 1, visit, context);
    }
}

void debug_entries_visit(Dwarf_Die *parent, debug_entry_visitor *visit, void *context)
{
    descend(parent, 0, visit, context);
}

const char *debug_entry_text(Dwarf_Die *entry, unsigned attribute)
{
    Dwarf_Attribute value;
    const char *text = dwarf_formstring(dwarf_attr_integrate(entry, attribute, &value));
    return text ? text : "";
}
