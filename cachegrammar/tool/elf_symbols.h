/* Reads the symbols of a program or library. Valgrind's own reader leaves out those of .data.rel.ro
 * and of sections that the program names itself. */
#ifndef CACHEGRAMMAR_TOOL_ELF_SYMBOLS_H
#define CACHEGRAMMAR_TOOL_ELF_SYMBOLS_H

#include "base/array.h"
#include "tool/valgrind_api.h"

struct elf_symbol {
    const char *name;
    const char *file; /* of a local symbol, if known; else null */
    Addr address;     /* as linked */
    SizeT bytes;
    bool is_function;
};

/* Of the full table, which may be in a debug file, or else the dynamic one. A file that cannot be
 * read has none. */
void elf_symbols_visit(const char *path, void (*visit)(void *context, struct elf_symbol symbol),
                       void *context);

typedef ARRAY(Addr) function_starts;

/* As linked and ascending, from the table by which the file is unwound. It may have none. */
function_starts elf_function_starts(const char *path);

#endif
