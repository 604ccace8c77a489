/* Finds the separate file that has an object's symbols and DWARF, by its build ID or its debug
 * link. Only local files are tried. */
#ifndef CACHEGRAMMAR_BASE_DEBUG_FILE_H
#define CACHEGRAMMAR_BASE_DEBUG_FILE_H

#include "base/elf_file.h"
#include "base/words.h"

/* Null if the object needs none, or has none. If then one of another build lay in its place, `why`
 * says so. The object's path is absolute. `extra` is null, or serves like /usr/lib/debug. */
struct elf_file *debug_file_find(const struct elf_file *object, const char *extra,
                                 struct message *why);

#endif
