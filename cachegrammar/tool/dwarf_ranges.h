/* The addresses of a unit, a function or an inlined call. */
#ifndef CACHEGRAMMAR_TOOL_DWARF_RANGES_H
#define CACHEGRAMMAR_TOOL_DWARF_RANGES_H

#include "base/range_map.h"
#include "tool/dwarf.h"

/* Gives them this value in the map. False if there are none, as for code that the linker dropped.
 */
bool dwarf_mark_ranges(const struct dwarf_entry *entry, struct range_map *map, uint32_t value);

#endif
