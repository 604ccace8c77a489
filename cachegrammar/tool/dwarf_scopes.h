/* How the functions, inlined calls, classes and namespaces of a unit nest. A unit is walked when it
 * is first asked about. */
#ifndef CACHEGRAMMAR_TOOL_DWARF_SCOPES_H
#define CACHEGRAMMAR_TOOL_DWARF_SCOPES_H

#include "tool/dwarf.h"
#include "tool/text.h"

/* The innermost inlined call, or else the function, that has this address of the file. */
struct dwarf_entry dwarf_code_at(struct dwarf_unit *unit, uint64_t address);

/* The scope that the entry lies in. For an inlined call that is a function or another such call. */
struct dwarf_entry dwarf_parent(const struct dwarf_entry *entry);

/* Of a function or an inlined call: "size". Null if it has none. */
const char *dwarf_name(const struct dwarf_entry *entry);

/* Its mangled name, or null. */
const char *dwarf_symbol(const struct dwarf_entry *entry);

/* Its name with its scopes: "std::vector<int>::size", or without arguments "std::vector::size". */
void dwarf_add_full_name(struct text *name, const struct dwarf_entry *entry, bool has_arguments);

/* Where an inlined call was made. */
void dwarf_add_call_file(struct text *path, const struct dwarf_entry *call);

#endif
