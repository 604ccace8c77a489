/* Walks the DWARF of an image. */
#ifndef CACHEGRAMMAR_PLACEMENT_DEBUG_ENTRIES_H
#define CACHEGRAMMAR_PLACEMENT_DEBUG_ENTRIES_H

#include "symbols/image.h"

#include <elfutils/libdw.h>

typedef void debug_entry_visitor(void *context, Dwarf_Die *entry);

void debug_units_visit(struct image *image, debug_entry_visitor *visit, void *context);

/* Visits all that lies within the parent. */
void debug_entries_visit(Dwarf_Die *parent, debug_entry_visitor *visit, void *context);

/* "" if the entry lacks it. It lasts until debug_units_visit returns. */
const char *debug_entry_text(Dwarf_Die *entry, unsigned attribute);

#endif
